"""Draw the report of one candidate's fit."""

import json
from pathlib import Path

from chirpcore.plots.report import write_report
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.fit_result import FitResult
from chirpcore.study.provenance import record, record_of, require_whole, script_job

with script_job(snakemake) as settings:
    candidate = Path(snakemake.input.candidate)
    if json.loads(candidate.read_text()):
        require_whole(record_of(candidate)["inputs"])
        write_report(FitResult.load(candidate.parent), candidate.parent, overwrite=True)
        record([*candidate.parent.glob("*.png"), *candidate.parent.glob("*.csv")], settings)
    else:
        write_atomically(snakemake.output[0], "<!doctype html><p>The catalogue has no object of this rank.</p>")
