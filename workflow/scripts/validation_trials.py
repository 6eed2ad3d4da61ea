"""Run one job of the validation."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.mocks import load_census
from chirpcore.study.provenance import script_job
from chirpcore.study.validation.trials import run_job

with script_job(snakemake):
    write_table(snakemake.output[0], run_job(snakemake.params.job, load_census(snakemake.input.census)))
