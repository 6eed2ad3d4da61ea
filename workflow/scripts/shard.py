"""Split the catalogue."""

from chirpcore.catalogue.shards import write_shards
from chirpcore.reading.options import ReadOptions
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    write_shards(
        list(snakemake.input), ReadOptions(**snakemake.params.read), snakemake.output.listings, snakemake.output.stores
    )
