"""With every option, both fast likelihoods and the noise process equal dense linear algebra."""

from dataclasses import replace

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import extensions
from oracles.extensions import GW, evolve, noise_covariance, oscillator_covariance
from support import binary_factors, random_lightcurve

import chirpcore
from chirpcore.fitting import jax_likelihood
from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.laws import Braking, Drift
from chirpcore.hypotheses.problem import Problem
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.gaussian_process import Covariance, NoiseProcess
from chirpcore.likelihood.leave_one_out import leave_one_out
from chirpcore.model.calendar import Line
from chirpcore.model.chirp import ChirpLaw
from chirpcore.model.gains import by_law
from chirpcore.model.model import build_model, main_group
from chirpcore.model.noise import NOISE_MODELS
from chirpcore.model.options import NOISE_NAMES, ModelOptions

SINUSOID = ModelOptions(noise="dho", harmonics=1, amplitudes="scaled")
OPTIONS = st.builds(
    ModelOptions,
    errors=st.sampled_from(["fit", "given"]),
    noise=st.sampled_from(NOISE_NAMES),
    harmonics=st.sampled_from([1, 2, 8]),
    doppler=st.booleans(),
    amplitudes=st.sampled_from(["free", "scaled", "shared", "law"]),
)
pytestmark = pytest.mark.usefixtures("jax_in_double_precision")
_jax_value = jax.jit(jax_likelihood.ln_likelihood, static_argnums=0)


def case(seed, options, n_groups=3):
    """A model; a draw from the binary's prior by name; its noise as a point; and a frequency and rate."""
    rng = np.random.default_rng(seed)
    data = random_lightcurve(seed, 45, n_groups)
    labels = np.array(["g", "CRTS", "ZTF r", "i", "u", "z"])[data.group_index]
    lightcurve = chirpcore.Lightcurve(data.time, data.magnitude, data.error, labels)
    model = build_model(lightcurve, chirpcore.Prior(time_left=(1, 1e5)), options)
    prior = Problem(Binary(), Likelihood(model), Case()).prior
    point = prior.draw(rng, 1)
    values = {name: each[0] for name, each in prior.values(point).items()}
    values |= {name: rng.uniform(0.1, 2) for name in ("overtone_scale", "colour_scale") if name in values}
    point = point[: len(model.noise_prior)]
    if model.noise.tolerates_outliers:
        values["added_error"] = rng.uniform(0, 1, len(data)) * (rng.random(len(data)) < 0.1)
        values["calendar"] = (Line(29.530589, 0.03), Line(1.0, 0.02, n_groups > 1))[: seed % 3]
        model = replace(model, added_error=values["added_error"]).with_calendar(values["calendar"])
    return model, values, point, np.exp(rng.uniform(-7, -1)), model.chirp_prior.rate(rng.random() ** 0.3)


def dense(lightcurve, values, *arguments):
    """With the law's gain for each group, which tests/catalogue/test_surveys.py checks against mocks."""
    law = by_law(lightcurve.groups, main_group(lightcurve)) if "noise_gain_slope" in values else ()
    gains = np.prod([values[each.name] ** np.array(each.powers) for each in law], axis=0) if law else ()
    return extensions.dense(lightcurve, values | {f"noise_gain_{n}": each for n, each in enumerate(gains)}, *arguments)


def fast(model, values, point, frequency, rate, binary=None, double=True):
    numbers = {name: each for name, each in values.items() if isinstance(each, float)}
    likelihood = Likelihood(model, double=double)
    return binary_factors(model, frequency, rate, point, binary, likelihood, **numbers).ln_likelihood[0]


@given(seed=st.integers(0, 10**6), options=OPTIONS, n_groups=st.sampled_from([1, 2, 6]))
def test_numba_likelihood(seed, options, n_groups):
    model, values, point, frequency, rate = case(seed, options, n_groups)
    expected = dense(model.lightcurve, values, frequency, 0.375 * rate, GW, options.harmonics, options.doppler)
    assert fast(model, values, point, frequency, rate) == pytest.approx(expected, abs=1e-3)
    assert fast(model, values, point, frequency, rate, double=False) == pytest.approx(expected, abs=0.05)
    quiet = Likelihood(model, double=True)(point)[0]
    assert quiet == pytest.approx(dense(model.lightcurve, values), abs=1e-5)


@given(seed=st.integers(0, 10**6), options=OPTIONS, n_groups=st.sampled_from([1, 3]))
def test_templates_that_share_their_noise(seed, options, n_groups):
    model, values, point, frequency, rate = case(seed, options, n_groups)
    frequencies, widths = frequency * np.linspace(0.5, 1.5, 37), np.append(1, 0.5 / np.arange(2, options.harmonics + 1))
    shared = Likelihood(model, double=True).of_templates(frequencies, rate, widths, point[:, 0]).ln_likelihood
    plain = {name: each for name, each in values.items() if not name.startswith(("colour", "signal_gain"))}
    for index in (0, 17, 36):
        expected = dense(
            model.lightcurve, plain | {"overtone_scale": 0.5}, frequencies[index], 0.375 * rate, GW, len(widths)
        )
        assert shared[index] == pytest.approx(expected, abs=1e-5)


@given(
    seed=st.integers(0, 10**6),
    index=st.sampled_from([-0.5, 0.0, 1.0, 2.0, 2.01, 3.5, 8.0]),
    sign=st.sampled_from([1, -1]),
)
def test_other_laws(seed, index, sign):
    sign = sign if index == 0 else 1
    model, values, point, frequency, rate = case(seed, ModelOptions(noise="drw", harmonics=2, doppler=True))
    law, growth = ChirpLaw(index, sign), sign * rate / max(index - 1, 8 / 3)
    binary, values = Braking() if index else Drift(), values | {"braking_index": index, "sign": float(sign)}
    expected = dense(model.lightcurve, values, frequency, growth, index, 2, True)
    assert fast(model, values, point, frequency, rate, binary) == pytest.approx(expected, abs=1e-3)
    scanned = Likelihood(replace(model, law=law)).of_templates(np.array([frequency]), rate, np.ones(1), point[:, 0])
    plain = {name: each for name, each in values.items() if not name.startswith("colour")}
    assert scanned.ln_likelihood[0] == pytest.approx(dense(model.lightcurve, plain, frequency, growth, index), abs=0.05)
    offsets = model.offset_days
    found = law.frequency_growth(offsets, rate), law.warped_time(offsets, rate)
    assert np.array(found) == pytest.approx(evolve(offsets, growth, index), abs=1e-5)


@given(seed=st.integers(0, 10**6), noise=st.sampled_from(["dho", "quasar"]))
def test_jax_likelihood(seed, noise):
    model, values, point, frequency, rate = case(seed, replace(SINUSOID, noise=noise))
    expected = dense(model.lightcurve, values, frequency, 0.375 * rate)
    assert _jax_value(*jax_likelihood.prepare(model), frequency, rate, point[:, 0]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("n_groups", [1, 3])
def test_gradient_under_many_terms(n_groups):
    """celerite2's own is wrong at these ranks."""
    model, values, point, frequency, rate = case(1, ModelOptions(harmonics=1), n_groups)
    gradient = jax.jit(jax.grad(jax_likelihood.ln_likelihood, 4), static_argnums=0)(
        *jax_likelihood.prepare(model), frequency, rate, point[:, 0]
    )
    for name, found in zip(model.noise_prior.names, gradient, strict=True):
        up, down = (
            dense(model.lightcurve, values | {name: values[name] * np.exp(step)}, frequency, 0.375 * rate)
            for step in (1e-4, -1e-4)
        )
        assert found == pytest.approx((up - down) / 2e-4, abs=1e-3, rel=1e-4)


def test_value_and_gradient_on_both_sides_of_critical_damping():
    model, values, point, frequency, rate = case(1, SINUSOID)
    arguments = *jax_likelihood.prepare(model), frequency, rate
    with_gradient = jax.jit(jax.value_and_grad(jax_likelihood.ln_likelihood, 4), static_argnums=0)

    def expected(ln_ratio):
        return dense(model.lightcurve, values | {"damping_ratio": np.exp(ln_ratio)}, frequency, 0.375 * rate)

    for ln_ratio in (-1.0, -1e-4, -1e-13, 0.0, 1e-13, 1e-4, 1.0):
        point[2] = ln_ratio
        value, gradient = with_gradient(*arguments, point[:, 0])
        in_numba = fast(model, values, point, frequency, rate)
        assert [value, in_numba] == pytest.approx([expected(ln_ratio)] * 2, abs=1e-5)
        assert np.isfinite(gradient).all()
        if abs(ln_ratio) > 1e-6:
            assert gradient[2] == pytest.approx(
                (expected(ln_ratio + 1e-5) - expected(ln_ratio - 1e-5)) / 2e-5, abs=1e-3
            )


@pytest.mark.parametrize(
    ("coefficients", "rms", "published"),
    [
        ((0.04, 0.0027941, 0.004672, 0.0257), 0.325433, (0.02591833, -0.00229077)),
        ((0.05, 0.0002, 0.0006, 0.03), 0.164317, (0.01866749, 0.01231202)),
    ],
)
def test_oscillator_matches_the_examples_of_eztao(coefficients, rms, published):
    a1, a2, b0, b1 = coefficients
    xi, lags = a1 / (2 * np.sqrt(a2)), np.array([30.0, 100.0])
    assert oscillator_covariance(lags, *coefficients) == pytest.approx(published, abs=1e-8)
    terms = NOISE_MODELS["dho"].terms(np.log([rms, (2 * xi + 1 / xi) / np.sqrt(a2), xi, b1 / b0]))
    process = Covariance(terms, np.ones((1, 1)), np.zeros(1), 0.0)
    assert process.predict(np.array([rms**2]), lags, np.ones(1)) == pytest.approx(published, abs=1e-6)


@given(seed=st.integers(0, 10**6), noise=st.sampled_from(NOISE_NAMES))
def test_covariance(seed, noise):
    model, values, point, *_ = case(seed, ModelOptions(noise=noise), n_groups=1)
    rng, time, model = np.random.default_rng(seed), model.offset_days, model.with_calendar(())
    gain, data, later = rng.uniform(0.5, 2, len(time)), rng.normal(size=len(time)), np.linspace(-900, 900, 7)
    process = Covariance(model.noise.terms(point[:, 0]), np.outer(model.loadings[:, 0], gain), time, 0.01)
    matrix = np.outer(gain, gain) * noise_covariance(time[:, None] - time, values)
    matrix += np.diag(0.01 + (gain * values.get("sigma_white", 0.0)) ** 2)
    assert process.innovations(np.linalg.cholesky(matrix) @ data) == pytest.approx(data, abs=1e-6)
    expected = gain * noise_covariance(later[:, None] - time, values) @ np.linalg.solve(matrix, data)
    assert process.predict(data, later, model.loadings[:, 0]) == pytest.approx(expected, abs=1e-6)


def test_every_noise_model_can_be_asked_for():
    assert tuple(NOISE_MODELS) == NOISE_NAMES
    for noise in NOISE_MODELS.values():
        assert noise.names[:2] == ("sigma", "tau")


def dense_covariance(model, point):
    """Of the noise, by celerite2, which `test_covariance` checks; and of the offsets. In units of the scale."""
    group = model.lightcurve.group_index
    return np.linalg.inv(NoiseProcess(model, point).solve(np.eye(len(group)))), group[:, None] == group


@given(seed=st.integers(0, 10**6), noise=st.sampled_from(NOISE_NAMES), n_groups=st.sampled_from([1, 6, 15, 16, 20]))
def test_left_out(seed, noise, n_groups):
    """Sixteen groups and the data are one column more than a vector holds."""
    data = random_lightcurve(seed, 60, 1)
    data = chirpcore.Lightcurve(data.time, data.magnitude, data.error, np.arange(len(data)) % n_groups)
    model = build_model(data, chirpcore.Prior(), ModelOptions(noise=noise))
    point = model.noise_prior.draw(np.random.default_rng(seed), 1)[:, 0]
    inverse, found = np.linalg.inv(sum(dense_covariance(model, point))), leave_one_out(model, point)
    assert found.precision == pytest.approx(inverse.diagonal(), rel=1e-4)
    assert found.weighted_residual == pytest.approx(inverse @ model.residual, abs=1e-4 * np.abs(inverse).max())


@pytest.mark.parametrize("noise", ["quasar", "drw"])
def test_information_is_fishers_on_average(noise):
    """For zero-mean Gaussian data it is half the trace of C⁻¹ ∂C C⁻¹ ∂C. The fitted offsets take a few rows' share."""
    rng = np.random.default_rng(0)
    time, band = np.sort(rng.uniform(0, 2000, 400)), rng.choice(["g", "r"], 400)

    def model_of(magnitude):
        data = chirpcore.Lightcurve(time, magnitude, 0.03, band)
        return build_model(data, chirpcore.Prior(scale=0.1, tau=(5, 500)), ModelOptions(noise=noise))

    model = model_of(rng.normal(size=400))
    centre = model.noise_prior.centre[:, None]
    points = centre + 0.01 * np.eye(len(centre), len(centre) + 1, 1)
    first, *others = (dense_covariance(model, point)[0] for point in points.T)
    changes = np.array([np.linalg.solve(first, each - first) for each in others])
    expected = 0.5 * np.einsum("aij,bji->ab", changes, changes)
    mocks = model.scale * np.linalg.cholesky(first) @ rng.standard_normal((400, 30))
    found = np.mean([Likelihood(model_of(each)).information(points)[1] for each in mocks.T], axis=0)
    sizes = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert found / sizes == pytest.approx(expected / sizes, abs=0.15)
