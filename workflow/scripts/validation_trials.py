"""Run one job of the validation."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.provenance import script_job
from chirpcore.study.validation.trials import run_job

with script_job(snakemake) as settings:
    write_table(snakemake.output[0], run_job(settings))
