"""Write the validation's numbers."""

from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import script_job
from chirpcore.study.validation.page import validation_page

with script_job(snakemake):
    tables = {Path(path).stem: read_table(path) for path in snakemake.input}
    write_atomically(snakemake.output[0], validation_page(tables, snakemake.config["seed"]))
