"""Fit the object of one rank."""

import json
from pathlib import Path

from chirpcore.runtime.files import file_name, write_atomically
from chirpcore.study.candidates import fit_candidate
from chirpcore.study.provenance import record, script_job

with script_job(snakemake) as settings:
    overview, rank, found = Path(snakemake.input.overview), int(snakemake.wildcards.index), None
    for row in json.loads(overview.read_text())["best"][rank - 1 : rank]:
        folder = overview.parent / "fits" / file_name(row["id"])
        found = {"folder": f"fits/{folder.name}", "summary": fit_candidate(row, settings, folder)}
        record(files := [folder / "posterior.h5", folder / "summary.json"], settings)
        snakemake.input.extend(map(str, files))  # the output stands for them
    write_atomically(snakemake.output[0], json.dumps(found))
