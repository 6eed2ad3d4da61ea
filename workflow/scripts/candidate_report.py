"""Draw the report of one candidate's fit."""

import json
from pathlib import Path

from chirpcore.plots.report import write_report
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.fit_result import FitResult
from chirpcore.study.provenance import record, record_of, require_whole, script_job

with script_job(snakemake) as settings:
    candidate, files = Path(snakemake.input.candidate), []
    if found := json.loads(candidate.read_text()):
        require_whole(record_of(candidate)["inputs"])
        folder = candidate.parents[1] / found["folder"]
        write_report(FitResult.load(folder), folder, overwrite=True)
        files = sorted(str(path) for kind in ("html", "png", "csv") for path in folder.glob(f"*.{kind}"))
        record(files, settings)
        snakemake.input.extend(files)  # the output stands for them
    write_atomically(snakemake.output[0], json.dumps(files))
