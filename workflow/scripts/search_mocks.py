"""Search some of the study's mocks blindly, as a user would."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.blind_searches import verdict_table
from chirpcore.study.provenance import script_job
from chirpcore.study.results import Results

with script_job(snakemake) as settings:
    results = Results.holding(snakemake.input.settings)
    write_table(snakemake.output[0], verdict_table(settings["names"], results, settings["seed"]))
