"""Write the catalogue's front page."""

import json
from pathlib import Path

from chirpcore.plots.catalogue_report import write_catalogue_report
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    given = snakemake.input
    overview, *fits = (json.loads(Path(path).read_text()) for path in (given.overview, *given.candidates))
    limits = (read_table(given.shares), Path(given.map).read_bytes()) if given.get("shares") else (None, b"")
    write_catalogue_report(snakemake.output[0], overview, [fit for fit in fits if fit], *limits)
