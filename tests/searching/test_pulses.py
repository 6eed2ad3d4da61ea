"""A pulse that is too faint for the sinusoid is still found by default, and nothing else passes for one."""

import numpy as np
import pytest

import chirpcore
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.searching.search import Search

pytestmark = pytest.mark.slow

PRIOR = chirpcore.Prior(period=(8, 700))


def mock(seed, amplitude=0.05):
    time = 59000 + np.random.default_rng(seed).uniform(0, 2000, 600)
    noise = {"sigma": 0.25, "tau": 300.0, "error": 0.015}
    return chirpcore.simulate(
        period=60.0, time_to_merger=1e3, amplitude=amplitude, shape="sawtooth", **noise, time=time, seed=seed
    )


def sinusoid(data):
    return Search(build_model(data, PRIOR, ModelOptions()), 0).ln_bayes_factor


def test_faint_sawtooths_are_found_at_their_own_period():
    faint = [data for data in map(mock, range(12)) if sinusoid(data) < 5]
    pulses = [(data, found) for data in faint if "pulse" in (found := chirpcore.search(data, PRIOR)).warning_codes]
    assert len(pulses) >= max(3, len(faint) / 2)
    assert [found.period for _, found in pulses] == pytest.approx([60] * len(pulses), abs=0.5)
    assert sum(found.verdict == "Yes" for _, found in pulses) >= len(pulses) - 1

    data, found = pulses[0]
    fit = chirpcore.fit(data, PRIOR, draws=100, max_draws=100)
    assert (fit.settings["harmonics"], fit.evidence.ln_bayes_factor) == (3, found.ln_bayes_factor)
    assert np.median(fit.samples["period"]) == pytest.approx(60, abs=0.5)
    assert "pulse" not in chirpcore.search(data, PRIOR, noise="drw").warning_codes


def test_noise_is_no_pulse():
    assert not any("pulse" in chirpcore.search(mock(seed, 0.0), PRIOR).warning_codes for seed in range(40))
