"""False-alarm probabilities and false-discovery rates."""

from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from astropy.timeseries import LombScargle
from hypothesis import given
from hypothesis import strategies as st
from oracles.dense import noise_model, phase
from scipy import stats
from support import binary_factors, random_lightcurve, rows_of, short_mock, write_catalogue, write_csv

import chirpcore
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.null_templates import null_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.searching.search import Search
from chirpcore.searching.significance.counting import DiscoveryRates, pooled_estimate, sequential_estimate
from chirpcore.searching.significance.false_alarm import null_scores, simulated_scores

PRIOR = chirpcore.Prior(period=(20, 700))


def test_sequential_estimate_is_uniform_and_cheap():
    rng = np.random.default_rng(0)
    estimates = [sequential_estimate(rng.random(), rng.random(199).tolist(), 199) for _ in range(20_000)]
    for level in (0.005, 0.01, 0.05, 0.2, 0.5):
        count = sum(each.probability <= level + 1e-12 for each in estimates)
        assert stats.binomtest(count, len(estimates), level).pvalue > 0.001
    assert np.mean([each.trials for each in estimates]) < 30


def test_the_floor():
    for estimate in (sequential_estimate(9.0, [0.0] * 500, 99), pooled_estimate(9.0, np.zeros(99))):
        assert (estimate.probability, estimate.trials, estimate.is_at_floor) == (0.01, 99, True)
    assert pooled_estimate(2.0, np.array([1.0, 2.0, 3.0])).probability == 0.75


@given(st.lists(st.sampled_from([0.001, 0.01, 0.02, 0.3, 1.0]) | st.floats(1e-6, 1), min_size=1, max_size=40))
def test_discovery_rates_match_scipy(probabilities):
    rates = DiscoveryRates(np.array(probabilities))
    assert list(map(rates, probabilities)) == pytest.approx(stats.false_discovery_control(probabilities))


@given(seed=st.integers(0, 1000), size=st.integers(10, 400))
def test_null_clock_keeps_the_ends_and_the_order_and_has_unequal_cycles(seed, size):
    model = build_model(random_lightcurve(seed, size), PRIOR, PAPER_OPTIONS)
    clock, steps = null_model(model, np.random.default_rng(seed)).clock_days, np.diff(model.offset_days)
    assert clock[[0, -1]] == pytest.approx(model.offset_days[[0, -1]])
    assert not np.diff(clock)[steps == 0].any()
    speed = np.diff(clock)[steps > 0] / steps[steps > 0]
    assert 1.5 < speed.max() / speed.min() <= 3.0001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("time", "period", "most"),
    [
        (np.linspace(0, 3000, 300), 500.0, 0.5),
        (np.linspace(0, 3000, 300), 30.0, 0.15),
        (np.append(np.linspace(0, 3000, 10), np.linspace(1001, 1100, 300)), 6.0, 0.5),
    ],
    ids=["six cycles", "a hundred cycles", "one campaign"],
)
def test_null_templates_recover_little_of_a_sinusoid(time, period, most):
    """By least squares, at the best of all frequencies."""
    model, rng = build_model(short_mock(time=59000 + time), PRIOR, PAPER_OPTIONS), np.random.default_rng(0)
    signal, frequency = np.sin(2 * np.pi * model.offset_days / period), np.linspace(0.3, 3.0, 4000) / period
    shares = [
        LombScargle(null_model(model, rng).clock_days, signal).power(frequency, method="cython").max() for _ in range(9)
    ]
    assert np.median(shares) < most


def test_null_likelihood_is_the_dense_one_with_the_template_on_its_own_clock():
    lightcurve = short_mock(time=59000 + np.random.default_rng(0).uniform(0, 1100, 61))
    null = null_model(build_model(lightcurve, PRIOR, PAPER_OPTIONS), np.random.default_rng(0))
    residual, covariance, scale = noise_model(lightcurve, 0.1, 80.0)
    padded = np.concatenate([null.clock_days, -null.clock_days])  # so that the oracle's median time is zero
    angle = phase(padded, 0.01, 4000.0)[:61]
    expected = stats.multivariate_normal.logpdf(residual, cov=covariance + scale**2 * np.cos(angle - angle.T))
    noise = np.log([[0.1], [80.0]])
    scanned = Likelihood(null, double=True).of_templates(np.array([0.01]), 1 / 4000, np.ones(1), noise[:, 0])
    assert scanned.ln_likelihood[0] == pytest.approx(expected, abs=1e-6)
    assert binary_factors(null, 0.01, 1 / 4000, noise).ln_likelihood[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("trial_scores", [simulated_scores, null_scores])
def test_trials_score_like_noise_and_below_a_signal(trial_scores):
    quiet = [Search(build_model(short_mock(seed, amplitude=0.0), PRIOR, PAPER_OPTIONS), 0) for seed in range(150)]
    assert (
        stats.ks_2samp([each.ln_bayes_factor for each in quiet], [next(trial_scores(each)) for each in quiet]).pvalue
        > 0.01
    )
    loud = Search(build_model(short_mock(), PRIOR, PAPER_OPTIONS), 0)
    assert max(islice(trial_scores(loud), 10)) < loud.ln_bayes_factor / 2


@pytest.mark.slow
@pytest.mark.parametrize(("harmonics", "band"), [(1, None), (6, None), (1, list("ugrizy") * 20)])
def test_a_trial_with_the_true_templates_scores_as_the_search_does(monkeypatch, harmonics, band):
    """If a trial's cheaper integral ran low, the probabilities would be too hopeful."""
    monkeypatch.setattr("chirpcore.searching.significance.false_alarm.null_model", lambda model, rng: model)
    options = ModelOptions(noise="drw", harmonics=harmonics)
    mocks = (short_mock(seed, amplitude=0.0, band=band) for seed in range(60))
    quiet = (Search(build_model(mock, PRIOR, options), seed) for seed, mock in enumerate(mocks))
    shifts = [score - each.ln_bayes_factor for each in quiet for score in islice(null_scores(each), 3)]
    assert np.mean(shifts) == pytest.approx(0.0, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["simulate", "null"])
def test_command(command, method):
    options = ["--false-alarm", method, "--trials", 19, "--period", 20, 700, "--errors", "given"]
    summary = command("fit", write_csv(Path("lc.csv"), rows_of(short_mock())), "--out", "fit", "--json", *options).json
    assert (summary["false_alarm_probability"], summary["false_alarm_trials"]) == (0.05, 19)
    assert summary["verdict"]["signal"].startswith("Not established")  # however loud, 19 trials cannot establish it
    assert "the floor of 19 trials" in Path("fit/report.html").read_text()
    assert chirpcore.FitResult.load("fit").evidence.false_alarm_probability == 0.05

    write_catalogue(Path("many.csv"), 8)
    write_csv(Path("few.csv"), rows_of(short_mock())[:3])
    for workers, name in ((1, "one.csv"), (2, "two.parquet")):
        assert command("search", "many.csv", "few.csv", "--out", name, "--workers", workers, *options).status == 0
    one, two = map(chirpcore.load_search_table, ("one.csv", "two.parquet"))
    np.testing.assert_equal(one, two)
    assert np.isnan(one["false_alarm_probability"][0])
    probabilities = one["false_alarm_probability"][1:]
    assert probabilities[3] == probabilities.min() == 1 / (one["false_alarm_trials"][4] + 1)
    assert one["false_discovery_rate"][1:] == pytest.approx(stats.false_discovery_control(probabilities))


def test_a_dull_object_earns_few_trials():
    result = chirpcore.search(short_mock(amplitude=0.0), PRIOR, false_alarm="simulate")
    assert result.false_alarm_trials < 100
    assert result.false_alarm_probability > 0.05
