"""Limits on the amplitude, whether a signal keeps time, and signals added to real data."""

from pathlib import Path

import numpy as np
import pytest
from oracles import dense as oracles
from scipy import stats
from support import PAPER, random_lightcurve, rows_of, short_mock, write_csv

import chirpcore
from chirpcore.judging.evidence_growth import evidence_growth
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.searching.search import Search
from chirpcore.searching.significance.limits_by_period import limits_by_period
from chirpcore.storage.plain_tables import write_lightcurve
from chirpcore.study.validation.prior_mocks import prior_mock

pytestmark = pytest.mark.slow

NOTHING = np.empty(0)


def small_mock(amplitude):
    time = 59000 + np.cumsum(np.random.default_rng(0).uniform(4, 16, 50))
    return short_mock(1, time=time, period=70.0, time_to_merger=30.0, amplitude=amplitude)


@pytest.mark.parametrize("amplitude", [0.0, 0.06, 0.15])
def test_limits_equal_brute_force(amplitude):
    mock, prior = small_mock(amplitude), chirpcore.Prior(period=(40, 300), time_left=(1, 1e5))
    expected = oracles.brute_force_limit(mock, prior.period)
    for precision, tolerance in (("full", 0.04), ("adaptive", 0.08)):
        found = chirpcore.search(mock, prior, precision=precision, **PAPER)
        assert found.amplitude_upper_limit == pytest.approx(expected, rel=tolerance)


def test_limits_by_period_equal_brute_force():
    mock = small_mock(0.0)
    limits = limits_by_period(
        build_model(mock, chirpcore.Prior(period=(25, 190), time_left=(1, 1e5)), PAPER_OPTIONS), 0, NOTHING, NOTHING
    )
    for index in (0, 3, 6):
        expected = oracles.brute_force_limit(mock, limits.period_edges[index : index + 2])
        assert limits.amplitude[index] == pytest.approx(expected, rel=0.08)


def test_limits_cover_signals_drawn_from_the_prior():
    rng, prior = (
        np.random.default_rng(0),
        chirpcore.Prior(period=(40, 700), time_left=(1, 1e5), tau=(10, 1000), mean=20.0, scale=0.05),
    )
    mocks = (
        prior_mock({"years": 3, "cadence_days": 12, "band": "i"}, prior, PAPER_OPTIONS, True, rng) for _ in range(300)
    )
    covered = [
        chirpcore.search(mock, prior, **PAPER).amplitude_upper_limit > truth["amplitude"] for mock, truth in mocks
    ]
    assert stats.binomtest(sum(covered), len(covered), 0.95).pvalue > 0.005


def test_a_fit_gives_the_limit_of_its_own_draws(command):
    write_csv(Path("lc.csv"), rows_of(short_mock(amplitude=0.0)))
    summary = command("fit", "lc.csv", "--out", "fit", "--json", "--noise", "drw").json
    assert summary["amplitude_upper_limit"] == pytest.approx(summary["parameters"]["amplitude"]["q95"], rel=0.1)
    assert "nothing to test" in Path("fit/report.html").read_text()
    limits = np.loadtxt("fit/limits.csv", delimiter=",", skiprows=1)
    assert limits[[0, -1], [0, 1]] == pytest.approx(summary["prior"]["period"])
    assert limits[0, 2] < 0.5 * limits[-1, 2]  # the noise is red


@pytest.mark.parametrize(("lasts_days", "answer"), [(np.inf, "So far"), (1200, "No.")])
def test_a_signal_that_stops_does_not_keep_time(lasts_days, answer):
    time = 59000 + np.sort(np.random.default_rng(0).uniform(0, 3600, 360))
    noise, signal = (short_mock(time=time, time_to_merger=500, amplitude=each) for each in (0.0, 0.08))
    mock = chirpcore.Lightcurve(time, np.where(time < 59000 + lasts_days, signal.magnitude, noise.magnitude), 0.05)
    found = Search(build_model(mock, chirpcore.Prior(), PAPER_OPTIONS), 0)
    kept = evidence_growth(found.best, 0, found.ln_bayes_factor)
    assert kept.answer.startswith(answer)
    is_inside = (kept.expected[0] < kept.ln_bayes_factor) & (kept.ln_bayes_factor < kept.expected[2])
    assert (is_inside[1:].mean() > 0.7) == (answer == "So far")


def test_a_signal_is_added_to_real_data_and_nothing_else_changes(command):
    data = random_lightcurve(0, n_groups=2)
    write_lightcurve("real.csv", data)
    signal = "--period", 50, "--amplitude", 0.1, "--phase", 0.5, "--into", "real.csv", "--leading-order"
    assert command("simulate", *signal, "--time-to-merger", 20, "--out", "with.csv").status == 0
    written = chirpcore.read("with.csv")
    before, after = (np.lexsort((each.error, each.time)) for each in (data, written))
    for name in ("time", "error", "band"):
        assert np.array_equal(getattr(written, name)[after], getattr(data, name)[before])
    expected = 0.1 * np.cos(oracles.phase(data.time, 1 / 50, 20 * 365.25)[:, 0] - 0.5)
    assert written.magnitude[after] - data.magnitude[before] == pytest.approx(expected[before], abs=1e-9)

    command("simulate", *signal, "--time-to-merger", 1, "--out", "x.csv").assert_refused("merge inside the data")
    command("simulate", *signal, "--time-to-merger", 20, "--sigma", 0.1, "--out", "x.csv").assert_refused("sigma")
    command("simulate", *signal, "--time-to-merger", 20, "--out", "real.csv").assert_refused("overwritten")
    command("simulate", *signal[:6], "--time-to-merger", 20, "--clip", "--out", "x.csv").assert_refused("--into")
