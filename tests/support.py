"""What several test files share."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import chirpcore
from chirpcore.hypotheses.base import signal_of
from chirpcore.hypotheses.binary import Binary
from chirpcore.likelihood.exact import Likelihood

ROOT = Path(__file__).parents[1]
FAULTS = ROOT / "tests" / "faults"
REFERENCE = ROOT / "tests" / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
EXPECTED_REAL = json.loads((REFERENCE / "real.json").read_text())
PAPER = {"errors": "given", "noise": "drw", "harmonics": 1}  # the model of the reference values
YEARS_LEFT = (1, 1e5)  # and their prior
RUBIN = {"band": list("ugrizy"), "mean": 21.5, "sigma": 0.15, "tau": 300.0}
CHIRPCORE = [sys.executable, "-m", "chirpcore"]


def random_lightcurve(seed, size=60, n_groups=1, span=1500.0):
    """Clustered times, some of them equal, and groups that overlap in time."""
    rng = np.random.default_rng(seed)
    time = 59000 + rng.choice(rng.uniform(0, span, size // 2 + 3), size) + rng.choice([0.0, 0.01, 0.3], size)
    group = np.arange(size) % n_groups
    magnitude = 19 + group + 0.2 * np.sin(time / 90) + rng.normal(0, 0.1, size)
    return chirpcore.Lightcurve(time, magnitude, rng.uniform(0.02, 0.2, size), group)


def short_mock(seed=0, **changes):
    """120 points over three years."""
    rng = np.random.default_rng(seed)
    settings = {
        "period": 37.0,
        "time_to_merger": 8.0,
        "amplitude": 0.2,
        "sigma": 0.1,
        "tau": 100.0,
        "mean": 19.0,
        "error": 0.05,
    }
    return chirpcore.simulate(**{"time": 59000 + rng.uniform(0, 1100, 120), **settings, **changes}, seed=seed)


def binary_factors(model, frequency, rate, noise, binary=None, likelihood=None, **values):
    """The likelihood's factors under the binary, at these points of the noise. The default is double precision."""
    values |= {"period": 1 / frequency, "time_left": (1 / rate - model.offset_days[-1]) / 365.25}
    values = {name: each + np.zeros(noise.shape[1]) for name, each in values.items()}
    return (likelihood or Likelihood(model, double=True)).factors(noise, signal_of(binary or Binary(), values, model))


def rows_of(lightcurve):
    return list(zip(lightcurve.time.tolist(), lightcurve.magnitude.tolist(), lightcurve.error.tolist(), strict=True))


def write_csv(path, rows, header="mjd,mag,magerr"):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def write_catalogue(path, count):
    rows = [
        (f"q{index:03d}", *row)
        for index in range(count)
        for row in rows_of(short_mock(index, amplitude=0.2 * (index == 3)))
    ]
    return write_csv(path, rows, "id,mjd,mag,magerr")


def run(*arguments, check=True, timeout=1800, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, timeout=timeout, **options)
    assert not check or done.returncode == 0, done.stdout[-3000:] + done.stderr[-6000:]
    return done


def wait_until(condition, seconds=900):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return found
