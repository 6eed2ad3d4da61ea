"""Write the validation's numbers."""

from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import script_job
from chirpcore.study.validation.noise_page import noise_page
from chirpcore.study.validation.page import validation_page

with script_job(snakemake):
    tables = {Path(path).stem: read_table(path) for path in snakemake.input}
    page = {"validation": validation_page, "noise-validation": noise_page}[snakemake.wildcards.page]
    write_atomically(snakemake.output[0], page(tables, snakemake.config["seed"]))
