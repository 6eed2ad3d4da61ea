"""Gather every fit beside its truth."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.collect import fits_table
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    params = snakemake.params
    write_table(snakemake.output[0], fits_table(params.names, params.truths, params.summaries))
