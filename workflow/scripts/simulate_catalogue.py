"""Simulate one file of the catalogue."""

from chirpcore.study.mock_catalogue import write_mock_catalogue
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    write_mock_catalogue(snakemake.output[0], settings, range(*settings["objects"]))
