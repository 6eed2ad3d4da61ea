"""Fit one mock: infer.py NAME SETTINGS LIGHTCURVE TRUTH POSTERIOR SUMMARY USAGE."""

import sys
import time
from pathlib import Path

from chirpcore.runtime.process import collect_garbage_rarely, use_one_thread


def main() -> None:
    started = time.monotonic()
    use_one_thread()
    collect_garbage_rarely()
    from chirpcore.study.inference import fit_mock, record_usage
    from chirpcore.study.provenance import recorded_job

    name, settings_path, lightcurve, truth, posterior, summary, usage = sys.argv[1:]
    with recorded_job(settings_path, [lightcurve, truth], [posterior, summary, usage]) as settings:
        fit_mock(name, settings, lightcurve, truth, Path(posterior).parent)
        record_usage(usage, started)


main()
