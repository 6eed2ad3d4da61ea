"""Search one shard, resuming if an earlier try with the same code and settings was stopped."""

import json
from dataclasses import replace
from pathlib import Path

from chirpcore.catalogue.journal import journal_path
from chirpcore.catalogue.known import Known
from chirpcore.catalogue.run import run_into
from chirpcore.reading.objects import stored_items
from chirpcore.study.catalogue import search_settings
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    given, out = snakemake.input, Path(snakemake.output[0])
    if (journal := journal_path(out)).exists() and journal.stat().st_mtime <= Path(given.settings).stat().st_mtime:
        journal.unlink()
    files = list(json.loads(Path(given.listing).read_text()))
    search = replace(search_settings(settings, int(Path(given.counted).read_text())), known=Known.open(given.known))
    with run_into(out) as run:
        run.search(files, stored_items(Path(given.store)), search, workers=1, progress=False)
