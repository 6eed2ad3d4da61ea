"""Make one mock: simulate.py NAME SETTINGS CENSUS LIGHTCURVE TRUTH."""

import sys

from chirpcore.study.mocks import write_mock
from chirpcore.study.provenance import recorded_job

name, settings_path, census, *outputs = sys.argv[1:]
with recorded_job(settings_path, [census], outputs) as settings:
    write_mock(name, settings, census, *outputs)
