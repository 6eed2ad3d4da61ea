"""`check` confirms only what it should, `plan` keeps to the night, and every date is read in one way."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_sun
from astropy.time import Time
from astropy.utils import iers
from support import FAULTS, short_mock

import chirpcore
from chirpcore.model.dates import time_in

pytestmark = pytest.mark.slow
HINTS = FAULTS / "hints"


@cache
def fitted(folder):
    return chirpcore.fit(HINTS / folder / "old.csv", draws=300, max_draws=300)


@pytest.mark.parametrize(
    "given", [60676, "60676", 2460676.5, 2025, "2025", "2025-01-01", 20250101, date(2025, 1, 1), Time("2025-01-01")]
)
def test_every_form_of_a_date(given):
    assert time_in(short_mock(), given) == 60676


@pytest.mark.parametrize("given", [11002, 250101, "1/2/2025", "2025-13-01", np.nan, 1e7, 15])
def test_a_date_that_is_ambiguous_or_far_is_refused(given):
    with pytest.raises(chirpcore.InputError, match="MJD"):
        time_in(short_mock(), given)


def test_days_from_an_unknown_zero_take_no_calendar_date():
    undated = short_mock(time=np.arange(0.0, 3000.0, 20.0))
    assert time_in(undated, 2025) == 2025
    with pytest.raises(chirpcore.InputError, match="--time-offset"):
        time_in(undated, "2025-01-01")


def test_a_year_ends_a_claim():
    assert chirpcore.check_claim(HINTS / "until_as_year/lc.csv", 47, 0.5, 2025).verdict == "Refuted"


def test_a_prediction_takes_a_jd():
    fit = fitted("check_wrong_data")
    assert np.array_equal(fit.predict([2461100.5], draws=20), fit.predict([61100.0], draws=20))


@pytest.mark.parametrize(
    ("name", "said"),
    [("other_object", "another"), ("same_points_as_flux", "no point"), ("new_jd_minus_2450000", "different zeros")],
)
def test_wrong_data_are_refused(name, said):
    with pytest.raises(chirpcore.InputError, match=said):
        chirpcore.check(fitted("check_wrong_data"), HINTS / f"check_wrong_data/{name}.csv")


def test_another_id_is_refused_without_a_position():
    frame = pd.read_csv(HINTS / "check_wrong_data/other_object.csv").drop(columns=["ra", "dec"])
    with pytest.raises(chirpcore.InputError, match="is of 'B', and the fit is of 'A'"):
        chirpcore.check(fitted("check_wrong_data"), frame)


@pytest.mark.parametrize(
    ("name", "count", "verdict"),
    [("new", 60, "Confirmed"), ("only_limits", 60, None), ("second_telescope_same_nights", 200, None)],
)
def test_new_data_are_scored(name, count, verdict):
    found = chirpcore.check(fitted("check_wrong_data"), HINTS / f"check_wrong_data/{name}.csv")
    assert (len(found.new), np.isfinite(found.ln_bayes_factor)) == (count, True)
    assert verdict in (None, found.verdict)


@pytest.mark.parametrize("folder", ["check_confirms_non_binary", "check_after_merger"])
def test_beating_noise_is_not_enough(folder):
    assert chirpcore.check(fitted(folder), HINTS / folder / "new.csv").verdict != "Confirmed"


def test_a_plan_keeps_to_the_night_and_spaces_its_visits():
    fit = chirpcore.fit(short_mock(period=3.0), chirpcore.Prior(period=(2, 5)), draws=100, max_draws=100)
    plan = chirpcore.plan(fit, "2027-02-01", "2027-03-01", band="g", position=(150.0, 2.0), site="rubin")
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        times = Time(plan.mjd - 7 * 365.25 // 1, format="mjd")  # nearly the same sky, within the bundled tables
        frame = AltAz(obstime=times, location=EarthLocation(-70.749, -30.245))
        assert get_sun(times).transform_to(frame).alt.deg.max() < -17.5
        assert SkyCoord(150 * units.deg, 2 * units.deg).transform_to(frame).alt.deg.min() > 29
    assert (np.diff(plan.mjd).min() > 0.8, plan.band) == (True, "g")


def test_an_interval_is_the_exact_one_when_most_points_are_limits():
    """A dense Gibbs sampler, which draws each hidden magnitude in turn, gives 0.232 to 0.294 for this file."""
    path = HINTS / "limits_shrink_amplitude/lc.csv"
    amplitude = chirpcore.fit(path, draws=300, max_draws=300).summary()["parameters"]["amplitude"]
    found = amplitude["q05"], amplitude["q95"], chirpcore.search(path).amplitude_upper_limit
    assert found == pytest.approx([0.232, 0.294, 0.294], abs=0.012)


def test_nothing_rests_on_an_unmeasured_chirp(tmp_path):
    fit = chirpcore.fit(short_mock(time_to_merger=1e5), redshift=0.5, draws=100, max_draws=100)
    summary = fit.summary()
    assert (summary["binary_verdict"], summary["is_mass_measured"]) == ("Yes", False)
    assert [key for key, each in summary["source"].items() if each] == ["redshift", "gravitational_wave_frequency"]
    chirpcore.write_report(fit, tmp_path)
    assert "LISA's signal" not in (tmp_path / "report.html").read_text()


def test_a_mass_that_disagrees_is_named():
    found = chirpcore.search(short_mock(), chirpcore.Prior(mass=1e5, redshift=0.1))
    assert (found.verdict, "other_mass" in found.warning_codes) == ("Not established", True)


def test_a_parameter_may_have_a_slash(tmp_path):
    class Flare(chirpcore.Hypothesis):
        def parameters(self, model):
            return [chirpcore.Parameter.uniform("rise/fall", -100, 100)]

        def columns(self, values, model):
            return [0.3 * np.exp(-0.5 * ((model.offset_days[:, None] - values["rise/fall"]) / 30) ** 2)]

    chirpcore.fit(short_mock(amplitude=0.0), hypothesis=Flare(), draws=50, max_draws=50).save(tmp_path)
    assert "rise/fall" in chirpcore.FitResult.load(tmp_path).samples
