"""Gather what each fit cost."""

from chirpcore.storage.plain_tables import write_table
from chirpcore.study.collect import runtime_table
from chirpcore.study.provenance import require_whole, script_job
from chirpcore.study.results import Results

with script_job(snakemake) as settings:
    require_whole(usages := Results.holding(snakemake.input.settings).fits(settings["names"], ["usage.json"]))
    write_table(snakemake.output[0], runtime_table(settings["names"], usages))
