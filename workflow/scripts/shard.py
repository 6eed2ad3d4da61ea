"""Split the catalogue."""

from chirpcore.catalogue.inputs import input_files
from chirpcore.catalogue.shards import count_objects, write_shards
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.files import write_atomically
from chirpcore.study.provenance import script_job

if __name__ == "__main__":  # each worker imports this file again
    with script_job(snakemake) as settings:
        section, output = settings["catalogue"], snakemake.output
        files = input_files(section["inputs"]) or list(snakemake.input.mocks)
        options, most = ReadOptions(**section["read"]), section["trials"] * (section["false_alarm"] == "null-templates")
        write_shards(files, options, output.listings, output.stores, snakemake.threads)
        write_atomically(output.counted, str(count_objects(output.listings, output.stores, options, most)))
