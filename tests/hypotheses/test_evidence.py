"""Each evidence against an independent integral, and by every route."""

import numpy as np
import pytest
from oracles import rivals as rival_oracles
from support import PAPER, short_mock

import chirpcore
from chirpcore.model.options import ModelOptions


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "period", "amplitude"),
    [
        *((name, 120.0, 0.15) for name in ("binary", "oscillation", "slowing", "season", "wander", "flares")),
        ("star", 2.0, 0.15),
        ("star", 300.0, 1.5),
    ],
)
def test_each_evidence_is_that_of_plain_monte_carlo(name, period, amplitude, monkeypatch):
    monkeypatch.setattr(ModelOptions, "has_shapes", True)  # a random walk has few enough parameters for the oracle
    prior = chirpcore.Prior(period=(0.75 * period, 1.3 * period), time_left=(0.3, 30), tau=(20, 600))
    time = 59000 + np.random.default_rng(3).uniform(0, (3 if name == "star" else 7.5) * period, 14)
    signal = {"period": period, "amplitude": amplitude, "sigma": 0.2 * amplitude, "error": 0.5 * amplitude}
    mock = short_mock(time=time, band=list("gr" * 7), **signal)
    first, second = (
        chirpcore.compare(mock, prior, [name], seed=each, **PAPER | {"harmonics": 3})[name] for each in (0, 1)
    )
    found, found_error = 0.5 * (float(first) + float(second)), 0.5 * np.hypot(first.error, second.error)
    expected, error = rival_oracles.ln_evidence(name, mock, prior, 100_000)
    assert max(error, found_error) < 0.13
    assert found == pytest.approx(expected, abs=3.5 * np.hypot(error, found_error))


@pytest.mark.slow
@pytest.mark.parametrize(
    "signal", [{"amplitude": 0.0}, {"amplitude": 0.06}, {"amplitude": 0.1, "shape": "sawtooth"}], ids=str
)
def test_search_compare_and_fit_give_one_bayes_factor(signal):
    """Each has a seed of its own."""
    mock = short_mock(band=list("gri" * 40), **signal)
    searched, weighed = chirpcore.search(mock, precision="full", seed=1), chirpcore.compare(mock, seed=2)
    fitted = chirpcore.fit(mock, hypothesis="binary", seed=3, draws=50, max_draws=50).summary()
    found = float(weighed["binary"]) - float(weighed["noise"]), fitted["ln_bayes_factor"]
    assert searched.ln_bayes_factor_error < 0.16
    assert found == pytest.approx([searched.ln_bayes_factor] * 2, abs=3 * np.sqrt(2) * searched.ln_bayes_factor_error)
    assert fitted["hypothesis"]["ln_bayes_factor"] == fitted["ln_bayes_factor"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_an_empty_hypothesis_is_noise(seed):
    class Empty(chirpcore.Hypothesis):
        pass

    mock = chirpcore.simulate(period=30, time_to_merger=50, amplitude=0, band=list("ugrizy"), noise="quasar", seed=seed)
    weighed = chirpcore.compare(mock, hypotheses=[Empty])
    error = np.hypot(weighed["Empty"].error, weighed["noise"].error)
    assert abs(float(weighed["Empty"]) - float(weighed["noise"])) < 3 * error < 0.4
