"""Make the table behind one figure."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study import figure_tables
from chirpcore.study.provenance import script_job
from chirpcore.study.validation import extension_tables
from chirpcore.study.validation import tables as validation_tables

with script_job(snakemake):
    inputs = dict(snakemake.input.items(), example_folder=snakemake.params.example_folder)
    make_table = (figure_tables.TABLES | validation_tables.TABLES | extension_tables.TABLES)[snakemake.wildcards.figure]
    write_table(snakemake.output[0], make_table(inputs, snakemake.config))
