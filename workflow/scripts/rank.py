"""Merge the shards and rank their objects."""

import json

from chirpcore.catalogue.ranking import merge_and_rank
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.search_table import write_search_table
from chirpcore.study.catalogue import search_settings
from chirpcore.study.provenance import script_job

FEWEST_LISTED = 20

with script_job(snakemake) as settings:
    output, n_best = snakemake.output, max(settings["catalogue"]["top_candidates"], FEWEST_LISTED)
    overview = merge_and_rank(list(snakemake.input.tables), output.ranked, n_best, snakemake.threads)
    write_search_table(output.best, overview["best"], search_settings(settings).extra_columns)
    write_atomically(output.overview, json.dumps(overview))
