"""Set the paper's claims beside our numbers."""

from chirpcore.population.census import load_census
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.plain_tables import read_joined, read_table
from chirpcore.study.pages.claims import claims_page
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    given = snakemake.input
    fits, runtimes, samplers = map(read_table, (given.fits, given.runtimes, given.samplers))
    page = claims_page(load_census(given.census), fits, runtimes, samplers, read_joined(given.verdicts), settings)
    write_atomically(snakemake.output[0], page)
