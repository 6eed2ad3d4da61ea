"""The default noise model: its evidence, its outliers, and real quasars."""

from dataclasses import replace

import numpy as np
import pytest
from oracles.extensions import colour_covariance, monte_carlo, quasar_covariance
from support import random_lightcurve, short_mock

import chirpcore
from chirpcore.likelihood.leave_one_out import leave_one_out
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in
from chirpcore.searching.search import Search
from chirpcore.simulation.mock import noise_like

DENSE_TIMES = 59000 + np.sort(np.random.default_rng(0).uniform(0, 1100, 400))


def two_bands(seed, size):
    data = random_lightcurve(seed, size, 2)
    return chirpcore.Lightcurve(data.time, data.magnitude, data.error, np.array(["g", "r"])[data.group_index])


def quiet(seed=0, **changes):
    return short_mock(seed, **{"time": DENSE_TIMES, "amplitude": 0.0, "error": 0.02, "tau": 400.0} | changes)


def changed(lightcurve, rows, by):
    magnitude = lightcurve.magnitude.copy()
    magnitude[rows] += by
    return chirpcore.Lightcurve(lightcurve.time, magnitude, lightcurve.error, lightcurve.band)


@pytest.mark.slow
@pytest.mark.parametrize("lightcurve", [random_lightcurve(3, 14), two_bands(4, 16)], ids=["one band", "two"])
def test_evidence_against_plain_monte_carlo(lightcurve):
    prior = chirpcore.Prior(period=(200, 1000), time_left=(1, 1e5))
    found = chirpcore.search(lightcurve, prior, errors="given", precision="full")
    assert found.down_weighted_times == ()
    (noise, noise_error), (chirp, chirp_error) = (
        monte_carlo(lightcurve, prior, 100_000, law, "quasar", amplitudes="scaled") for law in (None, "gw")
    )
    assert max(noise_error, chirp_error) < 0.07
    assert found.ln_evidence_noise == pytest.approx(noise, abs=0.15)
    assert found.ln_bayes_factor == pytest.approx(chirp - noise, abs=0.3)


def dense_noise(model, point):
    values, time = dict(zip(model.noise_prior.names, np.exp(point), strict=True)), model.lightcurve.time
    shared = quasar_covariance(time[:, None] - time, **values) + values["sigma_white"] ** 2 * np.eye(len(time))
    gain = model.noise_gains(point)[model.lightcurve.group_index]
    return np.outer(gain, gain) * (shared + colour_covariance(model.lightcurve, values["sigma_colour"]))


@pytest.mark.slow
def test_draws_have_the_covariance_of_the_likelihood():
    model, rng = (
        build_model(two_bands(1, 12), chirpcore.Prior(), ModelOptions(errors="given")),
        np.random.default_rng(0),
    )
    point = np.log([0.1, 200, 30, 0.2, 0.08, 0.08, 0.08, 1.0])
    draws = np.array([noise_like(model, point, rng) for _ in range(3000)])
    centring = np.eye(12) - 1 / 12
    expected = centring @ dense_noise(model, point) @ centring + np.diag(model.lightcurve.error**2)
    assert np.cov(draws.T) == pytest.approx(expected, abs=0.08 * expected.max())


def test_left_out_predictions_equal_dense_ones():
    model = build_model(two_bands(2, 40), chirpcore.Prior(), ModelOptions(errors="given"))
    point, group = model.noise_prior.draw(np.random.default_rng(0), 1)[:, 0], model.lightcurve.group_index
    matrix = (dense_noise(model, point) + np.diag(model.lightcurve.error**2)) / model.scale**2 + (
        group[:, None] == group
    )
    found = leave_one_out(model, point)
    for row in (0, 17, 39):
        others = np.arange(40) != row
        weights = np.linalg.solve(matrix[others][:, others], matrix[others, row])
        assert found.residuals[row] == pytest.approx(model.residual[row] - weights @ model.residual[others], abs=1e-7)
        assert 1 / found.precision[row] == pytest.approx(matrix[row, row] - weights @ matrix[others, row], rel=1e-6)


@pytest.mark.slow
def test_outliers_are_named_whatever_the_seed_and_cost_a_signal_little():
    clean, rows = quiet(amplitude=0.04), [5, 100, 101, 250, 399]
    spoilt = changed(clean, rows, np.array([1.0, -0.4, 0.6, 0.3, -0.5]))
    found = [chirpcore.search(spoilt, seed=seed) for seed in (0, 1)]
    assert found[0].down_weighted_times == found[1].down_weighted_times
    assert set(clean.time[rows]) <= set(found[0].down_weighted_times)
    assert len(found[0].down_weighted_times) <= len(rows) + 1
    assert found[0].ln_bayes_factor > 0.85 * chirpcore.search(clean).ln_bayes_factor > 10
    assert chirpcore.search(spoilt, noise="drw", harmonics=1).ln_bayes_factor < 0.5 * found[0].ln_bayes_factor


@pytest.mark.parametrize("flare", [[0.3] * 5, [0.15, 0.3, 0.45, 0.3, 0.15]])
def test_a_flare_of_several_points_is_no_outlier(flare):
    found = chirpcore.search(changed(quiet(), slice(200, 205), -np.array(flare)))
    assert not set(found.down_weighted_times) & set(DENSE_TIMES[199:206])


def test_a_flare_that_rises_at_once_keeps_all_but_its_first_point():
    found = chirpcore.search(changed(quiet(), slice(200, 205), -np.array([0.5, 0.4, 0.3, 0.2, 0.1])))
    assert set(found.down_weighted_times) & set(DENSE_TIMES[199:206]) <= {DENSE_TIMES[200]}


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["sinusoid", "lensing"])
def test_a_loud_signal_keeps_its_weight(shape):
    lightcurve = quiet(amplitude=0.4, period=60.0, shape=shape)
    found = chirpcore.search(lightcurve, chirpcore.Prior(period=(45, 200)), harmonics=4 if shape == "lensing" else 1)
    assert len(found.down_weighted_times) <= 2
    assert found.period == pytest.approx(60, abs=0.3)


def test_the_moon_is_not_a_binary():
    lightcurve = quiet(amplitude=0.02, period=29.53, time_to_merger=1e5, sigma=0.03)
    assert chirpcore.search(lightcurve, noise="drw").ln_bayes_factor > 10
    assert chirpcore.search(lightcurve).ln_bayes_factor < 3


def test_a_mode_in_which_the_noise_imitates_the_signal_is_not_missed():
    """Without the second look, two seeds in five miss a large middle term, and overstate ln B by 0.8."""
    lightcurve = chirpcore.simulate(period=30, time_to_merger=50, amplitude=0.2)
    model = build_model(lightcurve, chirpcore.Prior(period=(20, 50), tau=(50, 500)), ModelOptions())
    assert np.ptp([Search(model, seed).ln_bayes_factor for seed in range(5)]) < 0.5


def test_a_range_for_tau_replaces_its_prior():
    model = build_model(quiet(), chirpcore.Prior(tau=(20, 50)), ModelOptions())
    assert 20 < Search(model, 0).result().tau < 50
    default = build_model(quiet(), chirpcore.Prior(), ModelOptions())
    again = build_model(quiet(), replace(default.prior), ModelOptions())  # as a stored fit is opened
    assert again.noise_prior.parameters == default.noise_prior.parameters


@pytest.mark.slow
def test_the_worst_alarms_of_a_random_walk_in_ztf(real_file):
    alarms = {
        "ZTF19aanelnp",
        "ZTF18aaisnbh",
        "ZTF18abbpwdn",
        "ZTF18aacbjcx",
    }  # fast scatter, the moon, a steep spectrum
    tables = (each for each in objects_in(real_file("dense/ztf_agn.parquet"), ReadOptions()) if each.id in alarms)
    lightcurves = [assemble([("", table)], ReadOptions(), name) for name, table in tables]
    assert len(lightcurves) == 4
    scores = sorted(chirpcore.search(lightcurve).ln_bayes_factor for lightcurve in lightcurves)
    assert scores[2] < 3
    assert scores[3] < 6  # ZTF18aacbjcx, the highest of all 710
    for lightcurve in lightcurves:
        assert Search(build_model(lightcurve, chirpcore.Prior(), ModelOptions(noise="drw")), 0).ln_bayes_factor > 10


@pytest.mark.parametrize("noise", ["drw", "dho"])
def test_a_pulse_does_not_stand_in_for_the_colour_and_scatter_that_a_plainer_noise_lacks(real_file, noise):
    ordinary = {"ZTF17aabwqhs", "ZTF18aacddjc"}
    tables = (each for each in objects_in(real_file("dense/ztf_agn.parquet"), ReadOptions()) if each.id in ordinary)
    found = [chirpcore.search(assemble([("", table)], ReadOptions(), name), noise=noise) for name, table in tables]
    assert [each.ln_bayes_factor < 3 for each in found] == [True, True]
