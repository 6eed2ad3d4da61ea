# Snakemake applies this unasked.
scheduler: greedy  # the default solver takes longer to choose among hundreds of short jobs than they take to run
keep-going: true  # a failed fit is named at the end, and does not stop the others
rerun-incomplete: true
max-checksum-file-size: 0  # an input that was written again counts as changed
