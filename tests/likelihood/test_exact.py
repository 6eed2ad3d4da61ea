"""Both fast likelihoods against dense linear algebra and the reference values."""

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles.dense import YEAR, dense_ln_likelihood, phase
from scipy import integrate
from support import EXPECTED, REFERENCE, binary_factors, random_lightcurve

import chirpcore
from chirpcore.fitting import jax_likelihood
from chirpcore.hypotheses.base import signal_of
from chirpcore.hypotheses.binary import Chirp
from chirpcore.hypotheses.predictive import linear_parameters
from chirpcore.likelihood.exact import NO_SIGNAL, Likelihood
from chirpcore.model.arrays import quantile
from chirpcore.model.chirp import chirp_rate, frequency_growth, unwarped_time, warped_time
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions

pytestmark = pytest.mark.usefixtures("jax_in_double_precision")
_jax_value = jax.jit(jax_likelihood.ln_likelihood, static_argnums=0)


def both(model, frequency, rate, noise):
    """A hypothesis's columns are in float32, and the scan's are not."""
    in_numba = (
        Likelihood(model, double=True).of_templates(np.array([frequency]), rate, np.ones(1), noise).ln_likelihood[0]
    )
    of_binary = binary_factors(model, frequency, rate, noise[:, None]).ln_likelihood[0]
    assert of_binary == pytest.approx(in_numba, rel=1e-5, abs=1e-4, nan_ok=True)
    return in_numba, float(_jax_value(*jax_likelihood.prepare(model), frequency, rate, noise))


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_likelihood(name):
    truth = EXPECTED[name]["injected"]
    model = build_model(chirpcore.read(REFERENCE / name), chirpcore.Prior(), PAPER_OPTIONS)
    rate = chirp_rate(truth["frequency"], truth["frequency_derivative"])
    values = both(model, truth["frequency"], rate, np.log([truth["sigma"], truth["tau"]]))
    assert values == pytest.approx([EXPECTED[name]["ln_likelihood_at_injected"]] * 2, abs=1e-6)


@given(
    seed=st.integers(0, 10**6),
    size=st.integers(12, 70),
    n_groups=st.sampled_from([1, 3]),
    ln_period=st.floats(-0.5, 8),
    ln_left=st.floats(-3, 12),
)
def test_dense_likelihood(seed, size, n_groups, ln_period, ln_left):
    lightcurve, rng = random_lightcurve(seed, size, n_groups), np.random.default_rng(seed)
    model = build_model(lightcurve, chirpcore.Prior(), ModelOptions(noise="drw", harmonics=1))
    noise = np.concatenate([[rng.normal(-2, 2), rng.uniform(0, 8)], rng.normal(0, 1, n_groups)])
    frequency, merger = np.exp(-ln_period), model.offset_days[-1] + np.exp(ln_left) * YEAR
    sigma, tau, *scales = np.exp(noise)
    expected = dense_ln_likelihood(lightcurve, frequency, merger, sigma, tau, scales)
    assert both(model, frequency, 1 / merger, noise) == pytest.approx([expected] * 2, abs=1e-6)
    single = binary_factors(model, frequency, 1 / merger, noise[:, None], likelihood=Likelihood(model))
    assert single.ln_likelihood[0] == pytest.approx(expected, abs=0.05)
    quiet = Likelihood(model, double=True)(noise[:, None])[0]
    assert quiet == pytest.approx(dense_ln_likelihood(lightcurve, 0, 0, sigma, tau, scales), abs=1e-6)


@pytest.mark.parametrize("size", [63, 64, 65])
def test_padding_changes_neither_value_nor_gradient(size):
    lightcurve = random_lightcurve(1, size, span=900.0)
    assert len(lightcurve) == size
    arguments = jax_likelihood.prepare(build_model(lightcurve, chirpcore.Prior(), PAPER_OPTIONS))
    point = np.log([0.02, 1e-4, 0.2, 80.0])

    def dense(x):
        return dense_ln_likelihood(lightcurve, np.exp(x[0]), np.exp(-x[1]), *np.exp(x[2:]))

    def fast(x):
        return jax_likelihood.ln_likelihood(*arguments, jax.numpy.exp(x[0]), jax.numpy.exp(x[1]), x[2:])

    value, gradient = jax.jit(jax.value_and_grad(fast))(point)
    assert value == pytest.approx(dense(point), abs=1e-8)
    assert np.asarray(gradient) == pytest.approx(
        [(dense(point + step) - dense(point - step)) / 2e-6 for step in 1e-6 * np.eye(4)], abs=1e-4
    )


def test_few_padded_lengths():
    lengths = {jax_likelihood.padded_length(size) for size in range(10, 20_001)}
    assert len(lengths) <= 30
    assert all(size <= jax_likelihood.padded_length(size) <= 1.25 * size + 64 for size in range(10, 20_001))


def test_single_precision_gives_way_for_a_very_loud_signal():
    lightcurve = chirpcore.simulate(
        period=1.7, time_to_merger=20, amplitude=0.5, sigma=1e-3, error=1e-3, leading_order=True
    )
    model, point = build_model(lightcurve, chirpcore.Prior(), PAPER_OPTIONS), (1 / 1.7, 20 * YEAR, 1e-3, 100.0)
    expected, noise = dense_ln_likelihood(lightcurve, *point), np.log(point[2:])
    scanned = Likelihood(model).of_templates(np.array(point[:1]), 1 / point[1], np.ones(1), noise)
    assert scanned.ln_likelihood[0] == pytest.approx(expected, abs=1e-3)
    of_binary = binary_factors(model, point[0], 1 / point[1], noise[:, None], likelihood=Likelihood(model))
    assert of_binary.ln_likelihood[0] == pytest.approx(expected, abs=5e-3)


def test_single_precision_returns_after_a_far_point():
    model = build_model(random_lightcurve(0, 200, 1), chirpcore.Prior(), ModelOptions(noise="drw"))
    likelihood, near = Likelihood(model), model.noise_prior.centre[:, None]
    far = near - np.array([[9.0], [0.0], [7.0]])  # almost no noise, and tiny errors
    types = [likelihood.factors(each).cholesky.dtype for each in (near, far, near, near)]
    assert types == [np.float32, np.float64, np.float64, np.float32]


@pytest.mark.parametrize("has_signal", [False, True])
def test_a_few_wild_draws_are_done_again_alone(has_signal):
    """Noise hundreds of times the data's scatter leaves float32 no digits, and its ln L may then come out highest."""
    rng = np.random.default_rng(0)
    mock = chirpcore.simulate(period=30, time_to_merger=50, amplitude=0, mean=19, band=list("gri"), noise="quasar")
    model = build_model(mock, chirpcore.Prior(), ModelOptions())
    prior, frequency, likelihood = model.noise_prior, rng.uniform(0.001, 0.1, 16), Likelihood(model)
    ordinary, n_spoilt = prior.centre[:, None] + 0.1 * prior.width[:, None] * rng.normal(size=(len(prior), 16)), 0
    values = {"period": 1 / frequency, "time_left": np.full(16, 300.0)}
    signal = signal_of(Chirp(), values, model) if has_signal else NO_SIGNAL
    for _ in range(400):
        noise = ordinary.copy()
        noise[:, 5] = prior.draw(rng, 1)[:, 0]
        noise[0, 5] = prior.centre[0] + rng.uniform(6.0, 8.0)
        found, exact = (each.factors(noise, signal) for each in (likelihood, Likelihood(model, double=True)))
        matters = np.maximum(found.ln_likelihood, exact.ln_likelihood) > exact.ln_likelihood.max() - 25
        np.testing.assert_allclose(found.ln_likelihood[matters], exact.ln_likelihood[matters], atol=0.03)
        np.testing.assert_allclose(found.power[matters], exact.power[matters], atol=0.03)
        assert found.cholesky.dtype == np.float32
        single = likelihood._of_signal(noise, signal, False, np.float32)[0].ln_likelihood
        n_spoilt += not single[5] < exact.ln_likelihood.max() - 25
    assert n_spoilt >= 10


@given(values=st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=30), share=st.floats(0, 1))
def test_quantile_is_numpys(values, share):
    assert quantile(np.array(values), share) == pytest.approx(np.quantile(values, share), abs=1e-5)


@pytest.mark.parametrize("error", [1e-7, 0.1])
def test_corners_of_the_prior_are_never_nan(error):
    base = random_lightcurve(2)
    model = build_model(chirpcore.Lightcurve(base.time, base.magnitude, error), chirpcore.Prior(), PAPER_OPTIONS)
    for ln_sigma in (model.noise_prior.low[0], model.noise_prior.high[0]):
        for ln_tau in (model.noise_prior.low[1], model.noise_prior.high[1]):
            assert all(value < np.inf for value in both(model, 0.01, 1e-4, np.array([ln_sigma, ln_tau])))


def test_linear_parameters_are_drawn_from_their_conditional():
    lightcurve = random_lightcurve(3, n_groups=2)
    model = build_model(lightcurve, chirpcore.Prior(), PAPER_OPTIONS)
    time, angle = lightcurve.time, phase(lightcurve.time, 0.01, 1 / model.chirp_prior.rate(0.7))
    design = np.hstack([np.eye(2)[lightcurve.group_index], np.cos(angle), np.sin(angle)])
    inverse = np.linalg.inv(0.04 * np.exp(-np.abs(time[:, None] - time) / 50) + np.diag(lightcurve.error**2))
    covariance = np.linalg.inv(design.T @ inverse @ design + np.eye(4) / model.scale**2)
    mean = covariance @ (
        design.T @ inverse @ lightcurve.magnitude + np.append(model.group_means, [0, 0]) / model.scale**2
    )
    factors = binary_factors(model, 0.01, model.chirp_prior.rate(0.7), np.tile(np.log([[0.2], [50]]), 40_000))
    found, draws = (
        np.vstack([offsets, model.scale * amplitudes])
        for offsets, amplitudes in (linear_parameters(model, factors, rng) for rng in (None, np.random.default_rng(0)))
    )
    assert found[:, 0] == pytest.approx(mean, abs=1e-6)
    assert np.cov(draws) == pytest.approx(covariance, abs=0.03 * covariance.max())


@given(offset=st.floats(-2000, 2000), rate=st.floats(1e-14, 4.9e-4))
def test_warped_time_integrates_the_frequency(offset, rate):
    warped = warped_time(offset, rate)
    assert warped == pytest.approx(integrate.quad(frequency_growth, 0, offset, (rate,))[0], abs=1e-7)
    assert unwarped_time(warped, rate) == pytest.approx(offset, abs=1e-7)
    assert warped_time(offset, 0.0) == pytest.approx(offset, rel=1e-14)
