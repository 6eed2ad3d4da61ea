"""The samplers against brute force, and against each other."""

import os
import shutil
import sys

import jax
import numpy as np
import pytest
from numpyro.infer.util import log_density
from scipy import stats
from support import EXPECTED, PAPER, REFERENCE, YEARS_LEFT, binary_factors, run, short_mock

import chirpcore
from chirpcore.fitting import jax_likelihood
from chirpcore.fitting.comb_axes import CombAxes
from chirpcore.fitting.numpyro_models import comb_model
from chirpcore.fitting.prior_draws import draw_comb_prior
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.runtime import cache

pytestmark = pytest.mark.slow

PARAMETERS = ("frequency", "frequency_derivative", "amplitude", "sigma", "tau", "mean")


@pytest.mark.parametrize("sampler", ["guided", "comb"])
@pytest.mark.parametrize("name", EXPECTED)
def test_reference_posterior(name, sampler):
    entry, prior = EXPECTED[name], chirpcore.Prior(period=EXPECTED[name]["period_prior"], time_left=YEARS_LEFT)
    result = chirpcore.fit(REFERENCE / name, prior, **PAPER, sampler=sampler, leading_order=True)
    summary = result.summary()
    assert result.converged
    assert summary["diverged_fraction"] < 0.01
    assert result.evidence == chirpcore.search(REFERENCE / name, prior, **PAPER, precision="full")
    if "main_mode" in entry:
        (low, high), period = entry["main_mode"]["period_range"], result.samples["period"]
        assert np.mean((period > low) & (period < high)) == pytest.approx(entry["main_mode"]["probability"], abs=0.06)
    else:
        for key in ("frequency", "frequency_derivative"):
            assert summary["parameters"][key]["mean"] == pytest.approx(entry[key]["mean"], abs=0.2 * entry[key]["std"])
            assert summary["parameters"][key]["std"] == pytest.approx(entry[key]["std"], rel=0.15)


def assert_agree(first, second):
    for name in PARAMETERS:
        a, b = np.log(first[name]), np.log(second[name])
        assert a.mean() == pytest.approx(b.mean(), abs=0.2 * b.std()), name
        assert a.std() == pytest.approx(b.std(), rel=0.15), name


@pytest.mark.parametrize(
    "prior",
    [chirpcore.Prior.paper(1 / 37, 0.375 / 37 / (11 * 365.25)), chirpcore.Prior(period=(36, 38), time_left=(7, 12))],
    ids=["paper", "blind"],
)
def test_comb_and_guided_agree(prior):
    mock = short_mock(time_to_merger=11.0)
    fits = [chirpcore.fit(mock, prior, **PAPER, sampler=each, draws=500) for each in ("comb", "guided")]
    assert fits[0].converged
    assert_agree(*(each.samples for each in fits))


@pytest.mark.usefixtures("jax_in_double_precision")
def test_comb_model_summed_over_its_teeth_is_the_blind_posterior():
    model = build_model(short_mock(), chirpcore.Prior(period=(30, 45)), PAPER_OPTIONS)
    prior, axes = model.chirp_prior, CombAxes.of(model.chirp_prior, model.lightcurve.span)
    fixed = (*jax_likelihood.prepare(model), axes)

    @jax.jit
    def ln_joint(teeth, places):
        sites = {"anchors": places - teeth, "noise_0": 0.0, "noise_1": 0.0}
        return log_density(comb_model, (*fixed, teeth), {}, sites)[0]

    differences = []
    for frequency, rate in ((1 / 37, 3.5e-4), (1 / 44, 1e-6), (1 / 31, 9e-4)):
        values = frequency, prior.rate_unit(rate)
        places = np.array([(value - each.low) / each.spacing for value, each in zip(values, axes.combs, strict=True)])
        terms = [ln_joint(np.array(teeth, float), places) for teeth in np.ndindex(*(places.astype(int) + 1))]
        noise = model.noise_prior.centre[:, None]
        ln_likelihood = binary_factors(model, frequency, rate, noise).ln_likelihood[0]
        ln_prior = prior.ln_density(np.log(frequency), values[1]) - np.log(frequency)
        differences.append(np.logaddexp.reduce(terms) - ln_likelihood - ln_prior)
    assert np.ptp(differences) < 1e-4


def test_prior_draws_reach_every_tooth_and_the_amplitude_is_rayleigh():
    spacings, amplitude = draw_comb_prior(short_mock(), 0.02, 5, 4000, 0)
    assert stats.kstest(spacings, lambda x: stats.halfnorm.cdf(x[:, None] - np.arange(5)).mean(axis=1)).pvalue > 0.001
    assert stats.kstest(amplitude, stats.rayleigh.cdf).pvalue > 0.001


def test_offsets_and_error_scales_of_overlapping_surveys_are_recovered():
    mock, rng = short_mock(time=59000 + np.random.default_rng(1).uniform(0, 1100, 240)), np.random.default_rng(0)
    is_second = rng.random(240) < 0.5
    joined = chirpcore.Lightcurve(
        mock.time, mock.magnitude + 0.7 * is_second, np.where(is_second, 0.2, 0.05), np.where(is_second, "b", "a")
    )
    samples = chirpcore.fit(joined).samples
    assert np.median(samples["mean_1"] - samples["mean_0"]) == pytest.approx(0.7, abs=0.03)
    assert [np.median(samples[f"error_scale_{index}"]) for index in (0, 1)] == pytest.approx([1.0, 0.25], rel=0.25)


def test_a_short_fit_runs_longer_and_a_capped_one_says_so():
    longer = chirpcore.fit(short_mock(), **PAPER, draws=20, max_draws=2000)
    assert longer.converged
    assert longer.summary()["n_draws"] > 20
    capped = chirpcore.fit(short_mock(), **PAPER, draws=20, max_draws=30)
    assert (capped.converged, capped.summary()["n_draws"]) == (False, 30)
    assert "has not converged" in capped.warnings[0]


def test_the_seed_decides_the_draws():
    first, again, other = (
        chirpcore.fit(short_mock(), **PAPER, draws=200, seed=seed).samples["period"] for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_forecast_finds_the_next_maxima():
    time = 59000 + np.random.default_rng(0).uniform(0, 1100, 120)
    summary = chirpcore.fit(short_mock(time=time, phase=1.0), **PAPER).summary()
    future, merger = np.arange(time.max(), time.max() + 300, 0.01), 8 * 365.25
    signal = np.cos(2 * np.pi / 37 * 1.6 * merger * (1 - (1 - (future - np.median(time)) / merger) ** 0.625) - 1.0)
    brightest = future[1:-1][(signal[1:-1] < signal[:-2]) & (signal[1:-1] < signal[2:])]
    assert len(summary["next_maxima"]) == 5
    for peak, truth in zip(summary["next_maxima"], brightest, strict=False):
        assert peak["median"] == pytest.approx(truth, abs=3 * peak["std"])
        assert peak["std"] < 2


@pytest.mark.slow
def test_the_comb_is_in_float64_and_leaves_jax_in_float32():
    program = (
        "import jax.numpy as jnp; assert jnp.ones(1).dtype == 'float32'\n"
        f"import chirpcore; lightcurve = chirpcore.read({str(REFERENCE / 'example.csv')!r})\n"
        f"fit = chirpcore.fit(lightcurve, sampler='comb', draws=50, max_draws=50, **{PAPER})\n"
        "period = fit.samples['period']; assert (period.astype('float32') != period).all()\n"
        "assert jnp.ones(1).dtype == 'float32'"
    )
    run(sys.executable, "-c", program)


@pytest.mark.system
@pytest.mark.lengthy
def test_jaxs_own_cache_does_not_break_ours(tmp_path):
    """An executable that JAX loaded from its cache can be stored and loaded again, but then cannot run."""
    program = (
        "import chirpcore\n"
        "mock = chirpcore.simulate(period=300, time_to_merger=30, amplitude=0.5, time=range(0, 1500, 30))\n"
        "chirpcore.fit(mock, chirpcore.Prior.paper(1 / 300, 1e-7), noise='drw', sampler='comb', max_draws=200)"
    )
    shutil.copytree(next(cache._folders()), ours := tmp_path / "ours")  # so that the kernels need not be compiled
    for path in ours.iterdir():
        if b"jax" in path.read_bytes():
            path.unlink()
    plain = os.environ | {"CHIRPCORE_CACHE": str(ours)}
    jaxs = {"JAX_COMPILATION_CACHE_DIR": str(tmp_path / "jax"), "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0"}
    for environment in (plain | jaxs, plain | jaxs, plain):
        run(sys.executable, "-c", program, env=environment)
    assert list((tmp_path / "jax").iterdir())
