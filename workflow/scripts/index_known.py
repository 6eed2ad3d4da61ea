"""Index the metadata and the earlier search, for every shard to look its objects up in."""

from chirpcore.catalogue.known import write_known
from chirpcore.reading.options import ReadOptions
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    section = settings["catalogue"]
    write_known(
        snakemake.output[0],
        section["metadata"],
        section["previous"],
        ReadOptions(**section["read"]),
        section["metadata_column"],
    )
