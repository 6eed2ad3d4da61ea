"""Fit the object of one rank."""

import json
from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.study.candidates import fit_candidate
from chirpcore.study.provenance import record, script_job

with script_job(snakemake) as settings:
    best, rank = json.loads(Path(snakemake.input.overview).read_text())["best"], int(snakemake.wildcards.index)
    folder = Path(snakemake.output[0]).parent
    for earlier in folder.glob("[!.]*"):  # they may be another object's
        if earlier.name in ("posterior.h5", "summary.json", "corner.png", "fit.png", "limits.csv"):
            earlier.unlink()
    summary = fit_candidate(best[rank - 1], settings, folder) if rank <= len(best) else None
    if summary:
        record(files := [folder / "posterior.h5", folder / "summary.json"], settings)
        snakemake.input.extend(map(str, files))  # the output stands for them
    write_atomically(snakemake.output[0], json.dumps(summary))
