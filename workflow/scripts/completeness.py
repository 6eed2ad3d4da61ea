"""Count the injected signals that were found, and turn the counts into limits."""

from chirpcore.catalogue.completeness import completeness_table, shares_table
from chirpcore.storage.plain_tables import read_joined, write_table
from chirpcore.study.catalogue import injection_section
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    trials, section = read_joined(snakemake.input.trials), injection_section(settings)
    write_table(snakemake.output.completeness, table := completeness_table(trials, section))
    write_table(snakemake.output.shares, shares_table(snakemake.input.ranked, trials, table, section["threshold"]))
