"""Split the catalogue."""

from chirpcore.catalogue.inputs import input_files
from chirpcore.catalogue.shards import write_shards
from chirpcore.reading.options import ReadOptions
from chirpcore.study.provenance import script_job

if __name__ == "__main__":  # each worker imports this file again
    with script_job(snakemake) as settings:
        section, output = settings["catalogue"], snakemake.output
        files = input_files(section["inputs"]) or list(snakemake.input.mocks)
        write_shards(files, ReadOptions(**section["read"]), output.listings, output.stores, snakemake.threads)
