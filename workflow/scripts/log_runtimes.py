"""Gather what each fit cost."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.collect import runtime_table
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    write_table(snakemake.output[0], runtime_table(snakemake.params.names, snakemake.params.usages))
