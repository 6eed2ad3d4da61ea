"""Count the quasars over mass and redshift."""

from chirpcore.population.census import Assumptions, save_census, take_census
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    save_census(snakemake.output[0], take_census(Assumptions(**settings["population"])))
