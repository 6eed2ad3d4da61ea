"""The samplers against brute force, and against each other."""

import sys

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpyro.infer.util import log_density
from scipy import stats
from support import EXPECTED, PAPER, REFERENCE, run, short_mock

import chirpcore
from chirpcore.fitting import comb, convergence, guided, jax_internals, jax_likelihood, nuts
from chirpcore.fitting.coordinates import Coordinates
from chirpcore.fitting.numpyro_models import comb_model
from chirpcore.fitting.prior_draws import draw_comb_prior
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.searching.search import Search

PARAMETERS = ("frequency", "frequency_derivative", "amplitude", "sigma", "tau", "mean")


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_posterior(name):
    entry, prior = EXPECTED[name], chirpcore.Prior(period=EXPECTED[name]["period_prior"])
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
        differences.append(np.logaddexp.reduce(terms) - ln_likelihood - np.log(unit_per_rate / frequency))
    assert np.ptp(differences) < 1e-4


def test_prior_draws_reach_every_tooth_and_the_amplitude_is_rayleigh():
    spacings, amplitude = draw_comb_prior(short_mock(), 0.02, 5, 4000, 0)
    assert stats.kstest(spacings, lambda x: stats.halfnorm.cdf(x[:, None] - np.arange(5)).mean(axis=1)).pvalue > 0.001
    assert stats.kstest(amplitude, stats.rayleigh.cdf).pvalue > 0.001


def test_nuts_alone_samples_the_same_posterior(monkeypatch):
    """The jumps would hide a fault in the transitions, so switch them off once the chains are in the mode."""
    mock, prior = short_mock(), chirpcore.Prior(period=(30, 45))
    expected = chirpcore.fit(mock, prior, **PAPER)
    real_jump, calls = guided.GuidedSampler._jump, iter(range(30))
    monkeypatch.setattr(
        guided.GuidedSampler, "_jump", lambda *arguments: next(calls, None) is not None and real_jump(*arguments)
    )
    monkeypatch.setattr(guided, "_JUMPS_A_TERM", 1)
    monkeypatch.setattr(guided, "MANY_PARAMETERS", 0)
    monkeypatch.setattr(nuts, "MAX_TREE_DEPTH", 4)  # deep enough to cross the ridge between σ and τ
    # Only a jump leads into a region of other widths, and the noise's posterior spans several. So make them one.
    local_widths = Coordinates.widths

    def widths(coordinates, positions):
        return local_widths(coordinates, positions * (np.arange(positions.shape[1]) < 2))

    monkeypatch.setattr(Coordinates, "widths", widths)
    assert_agree(chirpcore.fit(mock, prior, **PAPER, draws=1500, max_draws=1500).samples, expected.samples)


@pytest.mark.parametrize("prior", [chirpcore.Prior(), chirpcore.Prior.paper(1 / 37, 3e-6)], ids=["blind", "paper"])
def test_numpyro_model_is_the_posterior_that_the_search_weighs(prior):
    model = build_model(short_mock(), prior, PAPER_OPTIONS)
    sample, likelihood = Search(model, 0).chirp, Likelihood(model, double=True)
    points = sample.points[:, np.flatnonzero(np.isfinite(sample.ln_weights))[::150][:4]]
    coordinates = Coordinates(model, likelihood, sample)
    positions = coordinates.positions(points)
    slopes = (coordinates.points(positions + 1e-5) - coordinates.points(positions - 1e-5)) / 2e-5
    potential = nuts.Nuts(model, 4).step(np.random.default_rng(0), positions, np.full_like(positions, 1e-14)).potential
    ln_likelihood = likelihood.ln_with_signal(np.exp(points[0]), model.chirp_prior.rate(points[1]), points[2:])
    assert -potential == pytest.approx(model.ln_prior(points) + ln_likelihood + np.log(slopes).sum(axis=0), abs=1e-5)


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


def test_lengths_share_compiled_samplers():
    for size in range(121, 128):
        mock = short_mock(time=59000 + np.random.default_rng(size).uniform(0, 1100, size))
        nuts.Nuts(build_model(mock, chirpcore.Prior(), PAPER_OPTIONS), 4)
        count = len(jax_internals._loaded) if size == 121 else count  # noqa: F821
    assert len(jax_internals._loaded) == count


def test_nuts_joins_only_when_the_jumps_do_not_converge(monkeypatch):
    mock, prior, steps, real_step = short_mock(), chirpcore.Prior(period=(30, 45)), [], nuts.Nuts.step
    monkeypatch.setattr(nuts.Nuts, "step", lambda *arguments: steps.append(1) or real_step(*arguments))
    by_jumps = chirpcore.fit(mock, prior, **PAPER)
    assert by_jumps.converged
    assert not steps
    with_nuts = chirpcore.fit(mock, prior, **PAPER, draws=40, max_draws=5120)  # 160 draws are too few for an ESS of 400
    assert with_nuts.converged
    assert len(steps) > 30
    assert_agree(with_nuts.samples, by_jumps.samples)


def test_a_fit_is_in_float64_and_leaves_jax_in_float32():
    program = (
        "import jax.numpy as jnp; assert jnp.ones(1).dtype == 'float32'\n"
        "from chirpcore.fitting import guided; guided.MANY_PARAMETERS = 0\n"
        f"import chirpcore; result = chirpcore.fit({str(REFERENCE / 'example.csv')!r}, **{PAPER}, draws=200)\n"
        "assert result.summary()['diverged_fraction'] == 0 and abs(result.samples['period'].mean() - 28.5707) < 1e-3\n"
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
