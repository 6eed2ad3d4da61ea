"""Score mocks by every method."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.power import run_trials
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    params = snakemake.params
    write_table(
        snakemake.output[0], run_trials(snakemake.config, params.merger_years, params.amplitudes, range(*params.trials))
    )
