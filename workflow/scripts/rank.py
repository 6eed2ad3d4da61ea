"""Merge the shards and rank their objects."""

import json
from dataclasses import replace

from chirpcore.catalogue.known import Known
from chirpcore.catalogue.ranking import merge_and_rank
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.search_table import write_search_table
from chirpcore.study.catalogue import search_settings
from chirpcore.study.provenance import script_job

FEWEST_LISTED = 20

with script_job(snakemake) as settings:
    output, n_best = snakemake.output, max(settings["catalogue"]["top_candidates"], FEWEST_LISTED)
    overview = merge_and_rank(list(snakemake.input.tables), output.ranked, n_best, snakemake.threads)
    search = replace(search_settings(settings), known=Known.open(snakemake.input.known))
    write_search_table(output.best, overview["best"], search.extra_columns)
    write_atomically(output.overview, json.dumps(overview))
