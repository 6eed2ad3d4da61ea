"""Write one page of the validation's numbers."""

from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import named_function, script_job

with script_job(snakemake) as settings:
    tables = {Path(path).stem: read_table(path) for path in snakemake.input.tables}
    write_atomically(snakemake.output[0], named_function(settings)(tables, settings["seed"]))
