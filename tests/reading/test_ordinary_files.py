"""Files and notebook objects of the field open with no option."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable
from astropy.time import Time
from support import FAULTS

import chirpcore

FRAME = pd.read_csv(FAULTS / "files/plain.csv")


@pytest.mark.parametrize(
    ("pattern", "detections", "mean", "groups", "first"),
    [
        ("uvot/*", 12, 15.180, 1, 59116.544),
        ("flux_in_mag.ecsv", 24, 18.301, 1, 58007.371),
        ("is_ul.csv", 18, 19.952, 1, 58007.877),
        ("journal_table.txt", 24, 18.085, 2, 58040.165),
        ("times_by_band.csv", 31, 14.964, 3, 58003.958),
        ("records.json", 12, 18.326, 1, 58003.683),
    ],
)
def test_files(command, pattern, detections, mean, groups, first):
    found = command("inspect", *sorted((FAULTS / "files").glob(pattern)), "--json").json
    assert (found["n_observations"] - found["n_limits"], len(found["groups"])) == (detections, groups)
    assert [found["mean_magnitude"], found["first_time"]] == pytest.approx([mean, first], abs=1e-3)


def test_snana(tmp_path):
    means = [chirpcore.read(FAULTS / "files/snana_phot.fits", id=name).magnitude.mean() for name in (1, 2)]
    assert means == pytest.approx([21.012, 22.237], abs=1e-3)
    lines = [f"OBS: {row.mjd} {row.band} X1 {10 ** (0.4 * (27.5 - row.mag))} 90" for row in FRAME.itertuples()]
    (tmp_path / "a.DAT").write_text(
        "\n".join(["SNID: 77", "NOBS: 24", "VARLIST: MJD FLT FIELD FLUXCAL FLUXCALERR", *lines, "END:"])
    )
    found = chirpcore.read(tmp_path / "a.DAT", total_flux=True)
    assert (found.name, found.magnitude) == ("77", pytest.approx(FRAME.mag))


@pytest.mark.parametrize("layout", ["records", "columns", "index", "split", "table", "lines"])
def test_json(tmp_path, layout):
    FRAME.to_json(tmp_path / "a", **({"orient": "records", "lines": True} if layout == "lines" else {"orient": layout}))
    assert chirpcore.read(tmp_path / "a").magnitude.tolist() == FRAME.mag.tolist()
    (tmp_path / "a").write_text(json.dumps(FRAME.to_dict("records"))[:-30])
    with pytest.raises(chirpcore.InputError, match="truncated"):
        chirpcore.read(tmp_path / "a")


@pytest.mark.parametrize(
    ("name", "unit", "a_day"),
    [
        ("time (ks)", None, 86.4),
        ("time_s", None, 86400),
        ("t [Ms]", None, 0.0864),
        ("time", "h", 24),
        ("time", "yr", 1 / 365.25),
    ],
)
def test_units_of_time(name, unit, a_day):
    table = {name: (FRAME.mjd - 57000) * a_day, "mag": FRAME.mag, "magerr": FRAME.magerr}
    assert chirpcore.read(table, time_unit=unit, time_offset=57000).time == pytest.approx(FRAME.mjd, abs=1e-6)
    assert chirpcore.read(table, time_unit=unit).span == pytest.approx(np.ptp(FRAME.mjd))


def test_an_unknown_unit_is_refused():
    with pytest.raises(chirpcore.InputError, match="--time-unit"):
        chirpcore.read(QTable({"time (orbits)": FRAME.mjd, "mag": FRAME.mag, "magerr": FRAME.magerr}))


@pytest.mark.parametrize("name", ["mjd", "jd", "year"])
def test_a_century_of_plates(name):
    mjd = np.geomspace(9500, 47000, 24)
    times = {"mjd": mjd, "jd": mjd + 2400000.5, "year": 2000 + (mjd - 51544.5) / 365.25}[name]
    found = chirpcore.read({name: times, "mag": FRAME.mag, "magerr": FRAME.magerr}, FRAME)
    assert (len(found), found.time[:24], found.warnings) == (48, pytest.approx(mjd), ())


def test_a_search_says_how_it_read_what_could_be_otherwise(rows):
    assert "taken as MJD" in rows("time_in_hours.csv", "--period", 500, 5000)["said"]
    assert "taken as magnitudes" in rows("headerless_flux.dat", "--period", 20, 100)["warnings"][0]


def test_notebook_columns():
    assert len(chirpcore.read(FRAME.assign(band=[b"g ", b"r "] * 12), band="g")) == 12
    times = list(Time(FRAME.mjd, format="mjd"))
    for column in (pd.Series(times), np.array(times)):
        assert chirpcore.Lightcurve(column, FRAME.mag, FRAME.magerr).time == pytest.approx(FRAME.mjd)


def test_a_lightcurve_keeps_points_with_no_error_as_read_does():
    frame = pd.read_csv(FAULTS / "defaults/diff/truth.csv")
    frame.loc[10:, "magerr"] = np.nan
    built, read = chirpcore.Lightcurve(frame.mjd, frame.mag, frame.magerr), chirpcore.read(frame)
    assert (len(built), built.groups, built.error.tolist()) == (80, read.groups, read.error.tolist())


def test_ids_that_have_lost_digits_are_refused(faulty):
    faulty("inspect", "float_ids.parquet").assert_refused("lost digits")
    FRAME.assign(id="6.00001E+17").to_csv(Path("saved.csv"))
    faulty("inspect", "saved.csv").assert_refused("lost digits")
