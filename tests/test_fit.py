"""The samplers against brute force, and against each other."""

import sys

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpyro.infer.util import log_density
from scipy import stats
from support import EXPECTED, PAPER, REFERENCE, YEARS_LEFT, run, short_mock

import chirpcore
from chirpcore.fitting import comb, convergence, jax_likelihood
from chirpcore.fitting.numpyro_models import comb_model
from chirpcore.fitting.prior_draws import draw_comb_prior
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS

PARAMETERS = ("frequency", "frequency_derivative", "amplitude", "sigma", "tau", "mean")


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_posterior(name):
    entry, prior = EXPECTED[name], chirpcore.Prior(period=EXPECTED[name]["period_prior"], time_left=YEARS_LEFT)
    result = chirpcore.fit(REFERENCE / name, prior, **PAPER)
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
    """A chain of the comb can stick in a false mode, as the manual says. Most must not, and those must be right."""
    mock = short_mock(time_to_merger=11.0)
    slow = chirpcore.fit(mock, prior, **PAPER, sampler="comb", chains=5, warmup=300, draws=400, max_draws=400).samples
    fast = chirpcore.fit(mock, prior, **PAPER).samples
    is_free = np.all(
        [abs(slow[name].mean(axis=1) - fast[name].mean()) < 3 * fast[name].std() for name in PARAMETERS[:2]], axis=0
    )
    assert is_free.sum() >= 3
    assert_agree({name: values[is_free] for name, values in slow.items()}, fast)


@jax_likelihood.in_double_precision
def test_comb_model_summed_over_its_teeth_is_the_blind_posterior():
    model = build_model(short_mock(), chirpcore.Prior(period=(30, 45)), PAPER_OPTIONS)
    prior, combs = model.chirp_prior, comb._combs(model.chirp_prior, model.lightcurve.span)
    arguments = (*jax_likelihood.prepare(model), prior, combs)
    ln_joint = jax.jit(lambda sites: log_density(comb_model, arguments, {}, sites)[0])
    differences = []
    for frequency, rate in ((1 / 37, 3.5e-4), (1 / 44, 1e-6), (1 / 31, 9e-4)):
        places = [(value - each.low) / each.spacing for value, each in zip((frequency, rate), combs, strict=True)]
        terms = [
            ln_joint(
                {
                    "frequency_tooth": i,
                    "frequency_anchor": places[0] - i,
                    "chirp_tooth": j,
                    "chirp_anchor": places[1] - j,
                    "noise_0": 0.0,
                    "noise_1": 0.0,
                }
            )
            for i in range(int(places[0]) + 1)
            for j in range(int(places[1]) + 1)
        ]
        unit_per_rate = (prior.rate_unit(rate * 1.000001) - prior.rate_unit(rate)) / (rate * 1e-6)
        ln_likelihood = Likelihood(model, double=True).ln_with_signal(
            frequency, rate, model.noise_prior.centre[:, None]
        )[0]
        ln_prior = prior.ln_density(np.log(frequency), prior.rate_unit(rate)) + np.log(unit_per_rate / frequency)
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


def test_the_comb_is_in_float64_and_leaves_jax_in_float32():
    program = (
        "import jax.numpy as jnp; assert jnp.ones(1).dtype == 'float32'\n"
        "from chirpcore.fitting.prior_draws import draw_comb_prior\n"
        f"import chirpcore; lightcurve = chirpcore.read({str(REFERENCE / 'example.csv')!r})\n"
        "assert draw_comb_prior(lightcurve, 0.02, 5, 10, 0)[0].dtype == 'float64'\n"
        "assert jnp.ones(1).dtype == 'float32'"
    )
    run(sys.executable, "-c", program)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@given(
    seed=st.integers(0, 1000),
    memory=st.floats(-0.3, 0.95),
    shift=st.sampled_from([0.0, 1.0]),
    length=st.integers(200, 700),
)
def test_diagnostics_match_arviz(seed, memory, shift, length):
    import arviz
    from scipy.signal import lfilter

    draws = lfilter([1], [1, -memory], np.random.default_rng(seed).standard_t(3, (4, length))).round(1)
    draws[0] += shift
    assert convergence.r_hat(draws) == pytest.approx(float(arviz.rhat(draws)), abs=1e-3)
    assert convergence.effective_sample_size(draws) == pytest.approx(float(arviz.ess(draws)), rel=0.03)


def test_stuck_chains_have_not_converged():
    assert convergence.r_hat(np.repeat([[1.0], [2.0]], 100, axis=1)) > 10
    assert convergence.effective_sample_size(np.ones((4, 100))) < 10
