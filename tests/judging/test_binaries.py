"""With no option, a binary of any kind that the prior allows is a Yes, and no rival wins by knowing more."""

import numpy as np
import pandas as pd
import pytest
from support import RUBIN, short_mock

import chirpcore

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("period", "years"), [(149, 100), (200, 50), (200, 1000), (400, 1e4)])
def test_the_papers_binaries_are_no_stars(period, years):
    found = chirpcore.search(chirpcore.simulate(period=period, time_to_merger=years, amplitude=0.5, seed=3))
    assert (found.verdict, found.explanation) == ("Yes", "binary")


@pytest.mark.parametrize(
    "values",
    [
        {"period": 1.7, "time_to_merger": 30.0},
        {"period": 20.0, "time_to_merger": 5.4},
        {"period": 9.0, "lag": 4.0},
        {"period": 40.0, "time_to_merger": np.inf, "shape": "sawtooth"},
        {"period": 160.0, "amplitude": 1.0, "time_to_merger": 50.0},
        {"period": 15.0, "absent_years": 4.0},
        {"period": 28.0, "amplitude": 0.05, "colour_index": 2.8},
        {"period": 33.0, "amplitude": 0.35, "shape": "lensing", "einstein_radius": 0.1},
    ],
    ids=["short", "merging soon", "lagging", "steady sawtooth", "a magnitude", "absent", "blue", "narrow flares"],
)
def test_each_kind_is_found(values):
    found = chirpcore.search(chirpcore.simulate(**RUBIN | {"amplitude": 0.12, "time_to_merger": 500.0} | values))
    assert (found.verdict, found.explanation) == ("Yes", "binary")
    assert found.period == pytest.approx(values["period"], rel=0.003)
    assert "winning" not in [each["standing"] for each in found.rivals.values()]


def test_bursts_of_uneven_height_are_a_binarys():
    data, rng = chirpcore.simulate(period=1, time_to_merger=np.inf, amplitude=0, **RUBIN), np.random.default_rng(0)
    cycles = (data.time - data.time[0]) / 45.0
    bursts = -0.3 * rng.lognormal(0, 0.5, 100)[cycles.astype(int)] * np.sin(np.pi * cycles) ** 4
    found = chirpcore.search(chirpcore.Lightcurve(data.time, data.magnitude + bursts, data.error, data.band))
    assert (found.verdict, found.period) == ("Yes", pytest.approx(45, abs=0.1))


def test_faint_sawtooths_are_found_at_their_own_period_and_fitted_as_they_were_searched():
    def mock(seed):
        time, signal = 59000 + np.random.default_rng(seed).uniform(0, 2000, 600), {"period": 60.0, "amplitude": 0.05}
        return short_mock(
            seed, **signal, time_to_merger=1e3, shape="sawtooth", time=time, sigma=0.25, tau=300, error=0.015
        )

    prior = chirpcore.Prior(period=(8, 700))
    faint = [data for data in map(mock, range(12)) if chirpcore.search(data, prior, harmonics=1).ln_bayes_factor < 5]
    found = [(data, each) for data in faint if (each := chirpcore.search(data, prior)).verdict == "Yes"]
    assert len(found) >= max(3, len(faint) / 2)
    assert [each.period for _, each in found] == pytest.approx([60] * len(found), abs=0.5)
    fit = chirpcore.fit(found[0][0], prior, draws=100, max_draws=100)
    assert fit.evidence.ln_bayes_factor == found[0][1].ln_bayes_factor
    assert np.median(fit.samples["period"]) == pytest.approx(60, abs=0.5)


def test_an_overtone_that_outshines_its_fundamental_does_not_halve_the_period():
    data = short_mock(amplitude=0.0, time=59000 + np.random.default_rng(1).uniform(0, 1100, 240), error=0.02)
    angle = 2 * np.pi * data.time / 31
    mock = chirpcore.Lightcurve(data.time, data.magnitude + 0.1 * np.cos(angle) + 0.13 * np.sin(2 * angle), data.error)
    found, fit = chirpcore.search(mock), chirpcore.fit(mock, draws=100, max_draws=100)
    assert (found.period, found.amplitude) == (pytest.approx(31, abs=0.1), pytest.approx(0.1, abs=0.015))
    assert np.median(fit.samples["period"]) == pytest.approx(31, abs=0.1)
    assert fit.prior.period == (found.shortest_period, found.longest_period)


@pytest.mark.parametrize("harmonics", [1, 4])
def test_loud_overtones_do_not_hide_the_binarys_own_period(harmonics):
    mock = short_mock(period=60, time_to_merger=30, amplitude=0.3, sigma=0.02, error=0.02, shape="eccentric")
    found = chirpcore.search(mock, chirpcore.Prior(period=(30, 130)), harmonics=harmonics, errors="given", noise="drw")
    assert (found.explanation, found.period) == ("binary", pytest.approx(60, abs=0.2))


def test_a_redshift_leaves_only_a_blended_star():
    mock = short_mock(period=15.0, time_to_merger=np.inf, sigma=0.002)
    assert chirpcore.search(mock).explanation == "star"
    assert chirpcore.search(mock, chirpcore.Prior(redshift=1.0)).verdict == "Yes"


@pytest.mark.parametrize(("period", "amplitude"), [(200, 0.5), (300, 2.0), (2.5, 0.3)])
def test_differences_of_flux_never_get_a_surer_yes(period, amplitude):
    mock = short_mock(period=period, time_to_merger=np.inf, amplitude=amplitude, sigma=0.1 * amplitude * (period > 9))
    flux = 10 ** (-0.4 * (mock.magnitude - 23.9))
    differences = pd.DataFrame({"mjd": mock.time, "flux": flux - flux.mean(), "fluxerr": 0.921 * flux * mock.error})
    whole, less = chirpcore.search(mock), chirpcore.search(differences)
    assert less.amplitude is None
    assert whole.verdict == "Yes" or less.verdict != "Yes"


@pytest.mark.parametrize("periods", [(10, 35), (39, 300)])
def test_a_signal_just_outside_the_range_is_said_to_be_there(periods):
    found = chirpcore.search(short_mock(time_to_merger=300.0), chirpcore.Prior(period=periods))
    assert (found.verdict, "outside_range" in found.warning_codes) == ("Not established", True)
    assert any("near 37" in each or "near 36.9" in each for each in found.warnings)


def test_a_fit_holds_the_truth_of_simulate_in_nine_intervals_of_ten():
    truth = {"period": 150.0, "time_to_merger": 7.0, "amplitude": 0.3}
    mocks = (chirpcore.simulate(**truth, sigma=0.1, error=0.05, seed=seed) for seed in range(10))
    fits = [chirpcore.fit(mock, chirpcore.Prior(period=(50, 500))).summary()["parameters"] for mock in mocks]
    for name, value in truth.items():
        assert sum(each[name]["q05"] < value < each[name]["q95"] for each in fits) >= 7
