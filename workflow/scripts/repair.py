"""Set damaged results aside, so that the next run makes them again."""

from chirpcore.study.damage import repair
from chirpcore.study.results import Results

for path in repair(Results(snakemake.params.folder)):
    print(f"{path} will be made again.")
