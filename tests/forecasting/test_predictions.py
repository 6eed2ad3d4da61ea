"""`predict`, `check` and `plan`, against points that the fit has not seen."""

import json
from pathlib import Path

import numpy as np
import pytest

import chirpcore
from chirpcore.forecasting import visits
from chirpcore.likelihood.gaussian_process import NoiseProcess

pytestmark = pytest.mark.slow


def test_predictions_have_the_moments_of_the_dense_conditional(candidate):
    fit, times = candidate[0]._predictive, candidate[0].lightcurve.time[-1] + np.array([0.5, 3.0, 30.0, 300.0])
    draws = fit.light(times, np.zeros(4, int), np.full(1500, 7), np.random.default_rng(0))
    dense = visits.forecast(fit, visits.Visits(times, 0, 1e-9), np.array([7]))
    spread = np.sqrt(np.diag(dense.covariances[0]))
    assert (draws.mean(axis=0) - dense.means[0]) / spread == pytest.approx(0, abs=0.1)
    assert draws.std(axis=0) == pytest.approx(spread, rel=0.07)


def test_the_dense_covariance_is_what_celerite_inverts(candidate):
    model, point = candidate[0]._model, candidate[0]._predictive.noise_points[:, 0]
    rows, terms = (model.row_loadings(point), model.offset_days), model.scaled_terms(point)
    dense = visits.cross_covariance(terms, rows, rows) + np.diag(model.white_variance(point) + terms[-1].variance)
    assert NoiseProcess(model, point).solve(dense) == pytest.approx(np.eye(len(dense)), abs=1e-6)


@pytest.mark.slow
def test_intervals_hold_unseen_points_and_checks_tell_a_signal_that_stopped(two_seasons):
    inside, going_on, stopped = [], [], []
    for seed in range(8):
        fit, later, quiet = two_seasons(seed)
        draws = fit.predict(later.time, draws=300)
        low, high = np.quantile(np.random.default_rng(seed).normal(draws, later.error), [0.05, 0.95], axis=0)
        inside.append(np.mean((later.magnitude > low) & (later.magnitude < high)))
        going_on.append(chirpcore.check(fit, later).ln_bayes_factor)
        stopped.append(chirpcore.check(fit, quiet).ln_bayes_factor)
    assert np.mean(inside) == pytest.approx(0.9, abs=0.07)
    assert min(going_on) > 0 > max(stopped)
    assert np.median(going_on) > 3 > -3 > np.median(stopped)


def test_a_check_is_the_growth_of_the_evidence(two_seasons):
    fit, later, _ = two_seasons(1, noise="drw", leading_order=True)
    prior = chirpcore.Prior(period=(20, 80), scale=fit.prior.scale)
    whole = chirpcore.search(fit.lightcurve + later, prior, noise="drw", precision="full").ln_bayes_factor
    assert chirpcore.check(fit, later).ln_bayes_factor == pytest.approx(whole - fit.evidence.ln_bayes_factor, abs=1.0)


def test_the_command_scores_only_what_is_new(candidate, command):
    fit, later, _ = candidate
    fit.save("fit")
    (fit.lightcurve + later).to_pandas().to_csv("all.csv", index=False)
    later.to_pandas().eval("magnitude = magnitude + 2").to_csv("other_survey.csv", index=False)
    found, other = (command("check", "fit", name, "--json").json for name in ("all.csv", "other_survey.csv"))
    assert (found["n_new"], found["verdict"], other["verdict"], other["groups"]) == (
        len(later),
        "Confirmed",
        "Confirmed",
        ["(new)"],
    )
    assert Path("fit/check.png").exists()
    fit.lightcurve.to_pandas().to_csv("old.csv", index=False)
    command("check", "fit", "old.csv").assert_refused("has not seen")
    command("check", "all.csv", "--period", 37).assert_refused("--until")
    for period, verdict in ((37.5, "Confirmed"), (55, "Undecided")):
        claim = command(
            "check", "all.csv", "--period", period, "--period-error", 1, "--until", "2028-11-25", "--json", "--no-plot"
        )
        assert (claim.json["n_new"], claim.json["ln_bayes_factor"] > 3) == (len(later), verdict == "Confirmed")


def test_a_plan_keeps_its_promise(two_seasons):
    fit = two_seasons(2, noise="drw")[0]
    plan, rng = chirpcore.plan(fit, 62120, 62300, visits=12), np.random.default_rng(0)
    errors = plan.error * np.median(fit.samples["error_scale"])
    trials = [
        fit.lightcurve[-1:] + chirpcore.Lightcurve(plan.mjd, rng.normal(each, errors), plan.error)
        for each in fit.predict(plan.mjd, draws=20)
    ]
    found = [chirpcore.check(fit, each).ln_bayes_factor for each in trials]
    assert np.mean(found) == pytest.approx(plan.gain_vs_noise["mean"], abs=3 * plan.gain_vs_noise["std"] / 20**0.5)
    assert plan.gain_vs_noise["mean"] > plan.gain_vs_rival["mean"] > 0


def test_a_plan_avoids_the_sun(candidate, command):
    candidate[0].save("fit")
    year = ("plan", "fit", "--from", "2029-01-01", "--to", "2029-12-31", "--visits", 30, "--position", 90, 23.4)
    months = {int(each["date"][5:7]) for each in command(*year, "--json").json["visits"]}
    assert months.isdisjoint({6, 7})  # the Sun is there at the June solstice
    command(*year, "--from", "2029-06-10", "--to", "2029-06-30").assert_refused("Sun")
    command(*year, "--to", "soon").assert_refused("2027-03-01")


def test_the_source_sheet(candidate):
    summary = json.loads(json.dumps(candidate[0].summary(), allow_nan=False))
    merger, source, last = summary["merger_mjd"], summary["source"], candidate[0].lightcurve.time[-1]
    middle = 61000 + np.median(np.random.default_rng(0).uniform(0, 1500, 220))  # of the whole mock
    assert merger["median"] == pytest.approx(middle + 12 * 365.25, abs=4 * merger["std"])
    assert summary["years_left"]["median"] == pytest.approx((merger["median"] - last) / 365.25)
    period = summary["period_at_last_point"]["median"]
    assert period == pytest.approx(37 * (1 - (last - middle) / (12 * 365.25)) ** 0.375, rel=0.007)
    circumference_km = 2 * np.pi * source["separation_pc"]["median"] * 3.0857e13
    assert circumference_km / source["speed_km_s"]["median"] == pytest.approx(period / 1.5 * 86400, rel=0.01)


@pytest.mark.slow
def test_a_slow_signal_that_trades_against_the_noise_gets_the_growth_of_the_evidence(real_file):
    """Each draw of PG 1302-102's signal needs a different noise, so one noise for all of them is off by up to 3."""
    files = [real_file(f"pg1302/PG1302_{name}.dat") for name in ("CRTS", "LINEAR", "ASAS-SN_DR9")]
    data, prior = chirpcore.read(files, bin_nightly=True), chirpcore.Prior(period=(1884 - 176, 1884 + 176))
    whole, early = (
        chirpcore.search(each, prior, harmonics=1).ln_bayes_factor for each in (data, data[data.time <= 56500])
    )
    for seed in range(2):
        assert chirpcore.check_claim(data, 1884, 88, 56500, seed=seed).ln_bayes_factor == pytest.approx(
            whole - early, abs=0.8
        )
