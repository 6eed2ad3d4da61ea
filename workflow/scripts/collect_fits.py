"""Gather every fit beside its truth."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.collect import fits_table
from chirpcore.study.provenance import require_whole, script_job
from chirpcore.study.results import Results

with script_job(snakemake) as settings:
    names, results = settings["names"], Results.holding(snakemake.input.settings)
    truths, summaries = results.mocks(names, ["truth.json"]), results.fits(names, ["summary.json"])
    require_whole(truths + summaries)
    write_table(snakemake.output[0], fits_table(names, truths, summaries))
