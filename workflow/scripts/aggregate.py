"""Make the table behind one figure."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.provenance import named_function, script_job

with script_job(snakemake) as settings:
    inputs = dict(snakemake.input.items(), example_folder=snakemake.params.example_folder)
    write_table(snakemake.output[0], named_function(settings)(inputs, settings))
