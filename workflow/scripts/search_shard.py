"""Search one shard, resuming if an earlier try with the same code and settings was stopped."""

import json
from pathlib import Path

from chirpcore.catalogue.journal import journal_path
from chirpcore.catalogue.run import run_search
from chirpcore.study.catalogue import search_settings
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    given, out = snakemake.input, Path(snakemake.output[0])
    if (journal := journal_path(out)).exists() and journal.stat().st_mtime <= Path(given.settings).stat().st_mtime:
        journal.unlink()
    files = list(json.loads(Path(given.listing).read_text()))
    run_search(files, out, search_settings(settings), workers=1, progress=False, prepared=Path(given.store))
