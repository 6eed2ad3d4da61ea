"""One row for each object, with an id of its own; and a user's table stays the user's."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import short_mock

import chirpcore
from chirpcore.catalogue.joining import named_objects
from chirpcore.model.bands import WAVELENGTHS_NM
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.reading.options import ReadOptions

NARROW = ("--period", 20, 100)
# The bands, first MJD, years, visits, error and the quasar's share of the light.
SURVEYS = {
    "Rubin": ("ugrizy", 61000, 2, 180, 0.01, 1.0),
    "ZTF": ("gri", 58200, 7, 300, 0.04, 0.8),
    "PS1": ("grizy", 55100, 4, 60, 0.03, 0.9),
    "CRTS": ([""], 53500, 8, 200, 0.08, 0.5),
}


def gain(survey, band):
    return SURVEYS[survey][-1] * (WAVELENGTHS_NM.get(band, 600.0) / 623.0) ** -0.5


def quasar(seed, amplitude, ra):
    """One table for each survey."""
    rng = np.random.default_rng(seed)
    days = np.arange(53500.0, 61800.0)
    light = short_mock(seed, time=days, amplitude=amplitude, period=63.0, time_to_merger=60.0, sigma=0.1, error=1e-4)
    for survey, (bands, start, years, count, error, _) in SURVEYS.items():
        time, band = start + np.sort(rng.uniform(0, 365 * years, count)), rng.choice(list(bands), count)
        change = (np.interp(time, days, light.magnitude) - light.magnitude.mean()) * [
            gain(survey, each) for each in band
        ]
        columns = {"mjd": time, "mag": 19 + rng.normal() + change + rng.normal(0, error, count), "magerr": error}
        place = {"ra": ra + rng.normal(0, 0.1 / 3600), "dec": 2.0}
        yield pd.DataFrame({"id": f"{survey}{seed}", "survey": survey, "band": band, **columns, **place})


@pytest.mark.slow
def test_surveys_are_joined_by_position_on_every_route(rows):
    tables = [pd.concat(each) for each in zip(quasar(0, 0.06, 150.0), quasar(1, 0.0, 150.1), strict=True)]
    Path("in").mkdir()
    for number, table in enumerate(tables):
        table.to_parquet(f"in/table{number}.parquet")
    pd.concat(tables).to_parquet("all.parquet")
    found, prior = rows("in", *NARROW), chirpcore.Prior(period=(20, 100))
    assert json.loads(found["ids"][0]) == ["CRTS0", "PS10", "Rubin0", "ZTF0"]
    assert (found["verdict"][0], found["ln_bayes_factor"][1] < 3) == ("Yes", True)
    assert len(named_objects(found["source"][0], {"CRTS0"}, ReadOptions())["CRTS0"].tables) == 4
    for other in (rows("all.parquet", *NARROW), chirpcore.search_table(tables, prior)):
        assert list(other["ln_bayes_factor"]) == found["ln_bayes_factor"].tolist()
    apart = rows("in", *NARROW, "--match-radius", 0)
    assert (len(apart["id"]), apart["ln_bayes_factor"].max() < found["ln_bayes_factor"][0]) == (8, True)


@pytest.mark.slow
def test_the_law_holds_each_groups_amplitude():
    lightcurve = chirpcore.read(pd.concat(quasar(2, 0.1, 150.0)), id_column="none")
    assert (len(lightcurve.groups), len(build_model(lightcurve, chirpcore.Prior(), ModelOptions()).layout.gains)) == (
        15,
        8,
    )
    found = chirpcore.fit(lightcurve, chirpcore.Prior(period=(20, 100)), draws=300, max_draws=300).samples
    for index, label in enumerate(lightcurve.groups):
        draws = found[f"amplitude_{index}"]
        assert draws.mean() == pytest.approx(0.1 * gain(*label.partition(" ")[::2]), abs=3 * draws.std())


def test_the_images_of_a_lens_stay_apart_and_the_doubt_is_reported():
    (first, ztf, *_), (second, *_) = quasar(0, 0.0, 150.0), quasar(1, 0.0, 150.0 + 0.6 / 3600)
    found = chirpcore.search_table(pd.concat([first, second, ztf]), chirpcore.Prior(period=(20, 100)))
    assert found["id"].tolist() == ["Rubin0", "Rubin1", "ZTF0"]
    assert found["warnings"].str.contains("doubtful match").all()


def test_differences_take_a_level_or_lose_only_their_own_amplitudes():
    ztf = list(quasar(0, 0.1, 150.0))[1]
    flux = 10 ** (-0.4 * (ztf.mag - 23.9))
    atlas = pd.DataFrame({"MJD": ztf.mjd + 0.3, "uJy": flux - 50, "duJy": 3.0, "F": ztf.band.replace("i", "o")})
    found = chirpcore.read(ztf, atlas[atlas.MJD > 58900])
    assert found.in_magnitudes
    assert found.magnitude[found.band == "ATLAS r"].mean() == pytest.approx(
        ztf.mag[ztf.band == "r"][ztf.mjd > 58900].mean(), abs=0.01
    )
    (marked,) = (index for index, label in enumerate(found.groups) if "no level" in label)
    named = chirpcore.fit(found, chirpcore.Prior(period=(20, 100)), draws=50, max_draws=50).summary()["parameters"]
    assert ("amplitude" in named, f"amplitude_{marked}" in named) == (True, False)


def test_x_rays_are_not_another_band():
    mock = short_mock()
    with pytest.raises(chirpcore.InputError, match="X-rays"):
        chirpcore.search((mock.time, mock.magnitude, mock.error, ["r", "Swift XRT"] * 60))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "folder", "ids", "counts"),
    [
        ("hints/one_id_several_rows", "bands", ["X"], [480]),
        ("hints/one_id_several_rows", "positions", ["X@10.00000+2.00000", "X@200.00000+2.00000"], [80, 80]),
        ("hints/numbered_objects_merged", "in", [f"{n}@in/field{each}.csv" for n in "12" for each in "AB"], [160] * 4),
        ("packets", "07_folders", ["QSO-A", "QSO-B"], [56, 62]),
    ],
)
def test_each_object_has_one_row_and_its_own_id(among, rows, case, folder, ids, counts):
    shutil.rmtree(folder, ignore_errors=True)
    among(case)
    table = rows(folder, *NARROW)
    assert (table["id"].tolist(), table["n_observations"].tolist()) == (ids, counts)
    assert list(named_objects(table["source"][0], {ids[0]}, ReadOptions())) == ids[:1]


@pytest.mark.slow
def test_an_update_keeps_the_users_columns_and_objects(among, command):
    among("hints/annotated_table_lost")
    before = pd.read_csv("annotated.csv")
    command("search", "one.csv", "--out", "annotated.csv").assert_refused("--previous annotated.csv")
    assert command("search", "one.csv", "--previous", "annotated.csv", "--out", "annotated.csv").status == 0
    after, (added,) = (
        pd.read_csv("annotated.csv"),
        before.columns.difference(chirpcore.search_table(pd.DataFrame()).columns),
    )
    pd.testing.assert_frame_equal(after[["id", added]], before[["id", added]])
    assert (after.ln_bayes_factor == before.ln_bayes_factor).tolist() == [True, False, True, True]


@pytest.mark.slow
def test_a_change_is_given_only_between_like_settings(among, rows):
    among("hints/annotated_table_lost")
    rows("cat.csv", *NARROW)
    assert np.isfinite(rows("one.csv", *NARROW, "--previous", "found.csv")["ln_bayes_factor_change"]).sum() == 1
    assert np.isnan(
        rows("cat.csv", *NARROW, "--previous", "found.csv", "--noise", "drw")["ln_bayes_factor_change"]
    ).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "chosen", "said", "redshift"),
    [
        ("row_numbers", (), "0 of 4 objects matched", None),
        ("row_numbers", ("id=name", "redshift=z", "log_mass=log_mass"), "mass in the metadata's 'log_mass'", 0.5),
        ("zphot", (), "No column became a prior", None),
        ("zphot", ("redshift=z",), "redshift in the metadata's 'z'", 0.5),
        ("z_band", (), "1 of 4 objects matched", None),
        ("host_mass", ("redshift=z", "mass=MBH"), "mass in the metadata's 'MBH'", 0.5),
        ("two_lines", (), "2 of 4 objects matched", None),
    ],
)
def test_metadata_say_what_they_did(among, rows, name, chosen, said, redshift):
    among("hints/metadata_silent")
    table = rows("cat.csv", *NARROW, "--metadata", f"{name}.csv", *(["--metadata-column", *chosen] * bool(chosen)))
    assert said in " ".join(table["said"].split())
    assert table.get("redshift", [None])[0] == redshift
