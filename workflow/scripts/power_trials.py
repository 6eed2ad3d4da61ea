"""Score mocks by every method."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.power import run_trials
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    trials = run_trials(settings, settings["merger_years"], settings["amplitudes"], range(*settings["trials"]))
    write_table(snakemake.output[0], trials)
