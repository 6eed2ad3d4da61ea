"""Merge the shards and rank their objects."""

import json

from chirpcore.catalogue.ranking import merge_and_rank
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.search_table import write_search_table
from chirpcore.study.catalogue import search_settings
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    extra_columns = search_settings(snakemake.config).extra_columns
    overview = merge_and_rank(snakemake.input, snakemake.output.ranked, snakemake.params.n_best, extra_columns)
    write_search_table(snakemake.output.best, overview["best"], extra_columns)
    write_atomically(snakemake.output.overview, json.dumps(overview))
