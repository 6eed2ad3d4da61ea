"""Each thing that fools period searches is warned of, and a clean signal draws no warning."""

import numpy as np
import pytest
from support import PAPER, short_mock

import chirpcore


def warnings_of(lightcurve, prior=None, **options):
    return " ".join(chirpcore.fit(lightcurve, prior, draws=500, **PAPER | options).warnings)


def test_a_clean_signal():
    result = chirpcore.fit(short_mock(tau=40.0), errors="given")
    assert result.warnings == ()
    assert [answer[:3] for answer in result.summary()["verdict"].values()] == ["Yes", "Yes"]


@pytest.mark.slow
def test_noise_and_a_steady_period_are_not_called_chirps():
    noise = chirpcore.fit(short_mock(amplitude=0.0), errors="given").summary()["verdict"]
    assert noise["signal"].startswith("No.")
    assert "no chirp to measure" in noise["chirp"]
    steady = chirpcore.fit(short_mock(time_to_merger=np.inf), errors="given").summary()["verdict"]
    assert steady["signal"].startswith("Yes")
    assert steady["chirp"].startswith(("Cannot tell", "No."))


def test_few_cycles():
    assert "weak evidence" in warnings_of(short_mock(period=550.0, sigma=0.02))


@pytest.mark.parametrize(("period", "rhythm"), [(0.99727, "a day"), (29.53, "a month"), (182.6, "a year")])
def test_aliases(period, rhythm):
    mock = short_mock(period=period, time_to_merger=3.0 * max(1, 100 / period), sigma=0.03)
    assert f"harmonic of {rhythm}" in warnings_of(mock, chirpcore.Prior(period=(0.9, 400)))


def test_prior_edges():
    assert "period lies against the upper edge" in warnings_of(short_mock(), chirpcore.Prior(period=(20, 36.95)))
    assert "time-left lies against the lower edge" in warnings_of(short_mock(), chirpcore.Prior(time_left=(7.5, 100)))


def test_a_signal_made_by_three_nights():
    rng = np.random.default_rng(0)
    time = np.concatenate([rng.uniform(0, 1100, 30), np.repeat([100.0, 150.0, 700.0], 4) + rng.uniform(0, 0.1, 12)])
    is_precise = np.arange(42) >= 30
    error = np.where(is_precise, 0.002, 1.0)
    magnitude = 19 + 0.3 * np.cos(2 * np.pi * time / 100) + error * rng.standard_normal(42)
    prior = chirpcore.Prior(period=(99, 101), time_left=(1e4, 1e5), tau=(1e5, 1e6))
    assert "rests on a few points" in warnings_of(chirpcore.Lightcurve(59000 + time, magnitude, error), prior)


def test_a_signal_in_one_survey():
    loud, quiet = short_mock(), short_mock(1, amplitude=0.0, time=60200 + np.linspace(0, 300, 25), error=0.3)
    columns = (np.append(getattr(loud, name), getattr(quiet, name)) for name in ("time", "magnitude", "error"))
    assert "one survey or band: without A" in warnings_of(chirpcore.Lightcurve(*columns, ["A"] * 120 + ["B"] * 25))


@pytest.mark.slow
def test_residuals():
    mock = short_mock(time=59000 + np.random.default_rng(0).uniform(0, 1100, 240))
    spiked = mock.magnitude + 0.9 * (np.arange(240) == 50)
    assert "outliers past 5 sigma" in warnings_of((mock.time, spiked, mock.error))
    assert "Try --errors fit" in warnings_of((mock.time, mock.magnitude, 4 * mock.error))
    noise = short_mock(time=mock.time, amplitude=0.0, tau=10.0)
    assert "correlated in time" in warnings_of(noise, chirpcore.Prior(period=(2, 3), tau=(0.001, 0.002)))
