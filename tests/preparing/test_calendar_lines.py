"""Errors that follow the airmass or the time of night are noise, and neither make a signal nor hide one."""

import numpy as np
import pytest

import chirpcore

pytestmark = pytest.mark.slow

SIDEREAL_DAY = 0.99726957


def observed(day, size, amplitude=0.0):
    rng = np.random.default_rng(2)
    time = 59000.3 + np.sort(rng.choice(1500, 500, replace=False)) + rng.uniform(-0.17, 0.17, 500)
    signal = {"period": 9.3, "time_to_merger": 300, "amplitude": amplitude}
    data = chirpcore.simulate(**signal, sigma=0.08, tau=400, error=0.015, time=time, seed=3)
    return chirpcore.Lightcurve(data.time, data.magnitude + size * np.cos(2 * np.pi * data.time / day + 1), data.error)


@pytest.mark.parametrize("day", [1.0, SIDEREAL_DAY])
def test_they_are_no_signal(day):
    data, prior = observed(day, 0.035), chirpcore.Prior(period=(0.9, 500))
    assert chirpcore.search(data, prior, noise="drw").ln_bayes_factor > 10
    found = chirpcore.search(data, prior)
    assert (found.verdict != "Yes", found.ln_bayes_factor < 1) == (True, True)


def test_a_binary_beneath_them_is_found_and_its_fit_keeps_them(tmp_path):
    fit = chirpcore.fit(observed(SIDEREAL_DAY, 0.03, amplitude=0.02), draws=100, max_draws=100)
    assert (fit.evidence.verdict, fit.evidence.period) == ("Yes", pytest.approx(9.3, abs=0.01))
    fit.save(tmp_path / "fit")
    stored = chirpcore.FitResult.load(tmp_path / "fit")
    assert np.std(stored._predictive.innovations(stored._predictive.best)) == pytest.approx(1, abs=0.1)


def test_a_lightcurve_without_them_pays_nothing():
    assert chirpcore.fit(observed(1.0, 0.0), draws=50, max_draws=50).summary()["calendar"] == []


@pytest.mark.parametrize("name", ["ZTF18aahxvdh", "ZTF18aampabj", "ZTF18aamhnti"])
def test_real_quasars_that_show_them(real_file, name):
    assert chirpcore.search(chirpcore.read(real_file("dense/ztf_agn.parquet"), id=name)).ln_bayes_factor < 3
