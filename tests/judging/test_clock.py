"""A chirp's Yes means an inspiral, and the masses follow the most probable orbit."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import RUBIN, short_mock

import chirpcore
from chirpcore.storage.plain_tables import write_lightcurve

pytestmark = pytest.mark.slow


def mock(**values):
    return chirpcore.simulate(**RUBIN | values)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("values", [{"wander": 0.02}, {"wander": 0.1, "levelling": 0.4}], ids=["walks", "levels off"])
def test_a_clock_that_is_no_inspirals_does_not_chirp(values, seed):
    found = chirpcore.search(mock(hypothesis="wander", period=40.0, amplitude=0.18, seed=seed, **values))
    assert found.ln_bayes_factor > 5
    assert found.chirp_verdict in ("No", "Cannot tell")


def test_repeating_flares_are_no_yes_and_the_verdict_says_what_would_tell():
    data = mock(hypothesis="flares", period=114.0, amplitude=0.3, period_derivative=-0.0026)
    fit = chirpcore.fit(data, draws=50, max_draws=50)
    summary = fit.summary()
    assert summary["ln_bayes_factor_chirp"] > 10
    assert (summary["explanation"], summary["binary_verdict"]) == ("flares", "No")
    assert (summary["chirp_verdict"], summary["readings"], summary["merger_mjd"]) == ("No", [], None)
    rivals = {"flares": fit.evidence.rivals["flares"] | {"binary_lead": -5.0}}
    closer = replace(fit, evidence=replace(fit.evidence, ln_bayes_factor_vs_rivals=-5.0, rivals=rivals)).summary()
    assert (closer["binary_verdict"], closer["chirp_verdict"]) == ("Not established", "Cannot tell")
    assert "Ultraviolet" in closer["verdict"]["signal"]


def test_bursts_that_come_early_or_late_about_an_inspiral_still_chirp():
    found = chirpcore.search(mock(period=20.0, time_to_merger=25.0, amplitude=0.2, jitter=0.1, height_scatter=0.3))
    assert (found.verdict, found.chirp_verdict) == ("Yes", "Yes")


def locked_lump():
    """It repeats every five orbits of 6 d, and has a weaker line at half an orbit."""
    chirp = {"time_to_merger": 60.0, "leading_order": True}
    return chirpcore.simulate(into=mock(period=30.0, amplitude=0.2, **chirp), period=3.0, amplitude=0.03, **chirp)


@pytest.mark.parametrize(
    ("make", "orbit"),
    [
        (lambda: mock(period=30.0, time_to_merger=60.0, amplitude=0.15), 30.0),
        (lambda: mock(period=30.0, time_to_merger=60.0, amplitude=0.2, shape="sawtooth"), 30.0),
        (lambda: mock(period=11.0, time_to_merger=100.0, amplitude=0.06, lump=0.15), 11.0),
        (lambda: mock(period=13.0, time_to_merger=100.0, amplitude=0.4, shape="lensing", second_flare=0.5), 13.0),
        (locked_lump, 6.0),
    ],
    ids=["sinusoid", "sawtooth", "beside a wandering lump", "unequal flares", "a lump that keeps step"],
)
def test_the_orbit_is_found(make, orbit):
    found = chirpcore.search(make())
    assert (found.verdict, found.orbital_period) == ("Yes", pytest.approx(orbit, rel=0.02))
    assert found.orbital_period == pytest.approx(found.period * found.cycles_per_orbit)
    assert sum(each["probability"] for each in found.readings) == pytest.approx(1)


def test_two_flares_an_orbit_get_one_evidence_whether_or_not_their_own_clock_is_in_the_range():
    flares = {"shape": "lensing", "einstein_radius": 0.1, "second_flare": 0.75}
    data = mock(period=37.0, time_to_merger=600.0, amplitude=0.43, seed=2, **flares)
    wide, narrow = (chirpcore.search(data, chirpcore.Prior(period=each)) for each in ((10, 100), (35, 39)))
    assert wide.period == pytest.approx(37, abs=0.1)
    ln_share_of_prior = np.log(np.log(39 / 35) / np.log(10))
    assert wide.ln_bayes_factor == pytest.approx(narrow.ln_bayes_factor + ln_share_of_prior, abs=2)


def test_masses_and_strains_follow_the_reading_and_the_date_does_not(command):
    write_lightcurve("lc.csv", short_mock(time_to_merger=30.0, leading_order=True))
    options = "fit", "lc.csv", "--redshift", 1, "--leading-order", "--no-report", "--json", "--out", "fit"
    once, twice = (command(*options, "--cycles-per-orbit", each).json for each in (1, 2))
    assert twice["readings"] == [
        {
            "cycles_per_orbit": 2.0,
            "probability": 1.0,
            "orbital_period": pytest.approx(2 * once["orbital_period"]),
            "chirp_mass": pytest.approx(2**1.6 * once["readings"][0]["chirp_mass"]),
        }
    ]
    for key, power in (("chirp_mass", 1.6), ("strain", 2), ("gravitational_wave_frequency", -1)):
        assert twice["source"][key]["median"] == pytest.approx(2**power * once["source"][key]["median"])
    assert twice["parameters"]["time_to_merger"] == once["parameters"]["time_to_merger"]
    assert twice["next_maxima"][0] == pytest.approx(once["next_maxima"][0])
    assert json.loads(json.dumps(chirpcore.FitResult.load("fit").summary())) == twice
    command(*options, "--cycles-per-orbit", 0).assert_refused("--cycles-per-orbit")


def test_a_post_newtonian_fit_of_a_lump_keeps_its_phase():
    result = chirpcore.fit(locked_lump(), draws=200, max_draws=200)
    first, *others = (summary := result.summary())["readings"]
    assert (first["cycles_per_orbit"], len(others)) == (pytest.approx(0.2, rel=0.02), 2)
    assert first["chirp_mass"] == pytest.approx(summary["parameters"]["chirp_mass"]["median"], rel=0.01)
    assert np.std(result.residuals(standardised=True)) == pytest.approx(1, abs=0.1)
    assert "once in 5 orbits" in result._repr_html_()


def test_a_known_mass_moves_the_readings():
    """Once an orbit, the redshifted chirp mass is 10⁸ M☉."""
    data = short_mock(time_to_merger=30.0, amplitude=0.4)

    def chance_of_a_lump(mass):
        found = chirpcore.search(data, chirpcore.Prior(mass=mass, redshift=1.0, mass_error=0.2))
        return next(each["probability"] for each in found.readings if each["cycles_per_orbit"] < 1)

    assert chance_of_a_lump(1e7) > 0.6 > 0.05 > chance_of_a_lump(5e8)


def test_a_row_has_its_reading(command):
    write_lightcurve("lc.csv", short_mock())
    assert command("search", "lc.csv", "--out", "found.csv").status == 0
    table = chirpcore.load_search_table(Path("found.csv"))
    assert (table["cycles_per_orbit"][0], table["orbital_period"][0]) == (1.0, table["period"][0])
    assert len(json.loads(table["readings"][0])) == 3
