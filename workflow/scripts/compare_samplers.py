"""Fit some of the mocks again with the other sampler."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.provenance import script_job
from chirpcore.study.results import Results
from chirpcore.study.samplers import agreement_table

with script_job(snakemake) as settings:
    posteriors = Results.holding(snakemake.input.settings).fits(settings["names"], ["posterior.h5"])
    write_table(snakemake.output[0], agreement_table(posteriors))
