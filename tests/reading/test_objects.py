"""What is one object, one band and one point, however the table is held, ordered or cut."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from astropy import units as u
from astropy.table import QTable, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, rows_of, short_mock, write_csv

import chirpcore
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import Pieces, objects_in

FRAME = pd.read_csv(ROOT / "tests/faults/field/plain.csv")
T, M, E = (FRAME[name].to_numpy() for name in ("mjd", "mag", "magerr"))
DATES, FLUX = pd.to_datetime(T, unit="D", origin="1858-11-17"), (M * u.ABmag).to(u.mJy)
ARRAYS = {"mjd": T, "mag": M, "magerr": E}
PRIOR = chirpcore.Prior(period=(20, 100))
NOTEBOOK = {
    "times in the index": lambda: chirpcore.read(FRAME.set_index(["band", "mjd"])),
    "bands in the index": lambda: chirpcore.read(FRAME.set_index("band")),
    "dates in the index": lambda: chirpcore.read(
        TimeSeries(time=Time(T, format="mjd"), data={"mag": M, "magerr": E}).to_pandas()
    ),
    "unnamed dates": lambda: chirpcore.read(pd.DataFrame({"mag": M, "magerr": E}, DATES.tz_localize("UTC"))),
    "a row of arrays": lambda: chirpcore.read(pd.DataFrame([ARRAYS])),
    "a row of lists": lambda: chirpcore.read(pd.DataFrame([{key: list(each) for key, each in ARRAYS.items()}])),
    "nested": lambda: chirpcore.read(pa.table({"lc": [ARRAYS]}).to_pandas(types_mapper=pd.ArrowDtype)),
    "a row of astropy's": lambda: chirpcore.read(Table({key: [each] for key, each in ARRAYS.items()})),
    "dates": lambda: chirpcore.Lightcurve(DATES, M, E),
    "dates with a zone": lambda: chirpcore.Lightcurve(
        pd.Series(DATES).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"), M, E
    ),
    "datetimes": lambda: chirpcore.Lightcurve(list(DATES.round("us").to_pydatetime()), M, E),
    "millimagnitudes": lambda: chirpcore.Lightcurve(T * 24 * u.h, M * u.ABmag, 1000 * E * u.mmag),
    "two units of flux": lambda: chirpcore.read(
        QTable({"mjd": T, "flux": FLUX, "flux_err": (E / 1.085736 * FLUX).to(u.uJy)})
    ),
}


@pytest.mark.parametrize("form", NOTEBOOK)
def test_notebook_objects(form):
    lightcurve = NOTEBOOK[form]()
    assert np.array([lightcurve.time, lightcurve.magnitude, lightcurve.error]) == pytest.approx(
        np.array([T, M, E]), abs=1e-4
    )
    assert lightcurve.warnings == ()
    assert lightcurve.groups == (("g", "r") if form in ("times in the index", "bands in the index") else ("",))


@pytest.mark.parametrize(
    "times", [pd.Series(DATES - DATES[0]), Time(T, format="mjd") - Time(T[0], format="mjd")], ids=["pandas", "astropy"]
)
def test_time_differences(times):
    for lightcurve in (chirpcore.Lightcurve(times, M, E), chirpcore.read({"time": times, "mag": M, "magerr": E})):
        assert [lightcurve.time[0], lightcurve.span] == pytest.approx([0, 1415.640], abs=1e-3)


def test_a_flux_is_no_magnitude_and_ids_may_be_the_index():
    with pytest.raises(chirpcore.InputError, match=r"mJy.*flux"):
        chirpcore.Lightcurve(T, FLUX, 0.02 * FLUX)
    with pytest.raises(chirpcore.InputError, match="more than one object"):
        chirpcore.read(FRAME.assign(id=["a"] * 12 + ["b"] * 12).set_index("id"))


def objects_of(source):
    return {
        name: rows_of(assemble([("", table)], ReadOptions(), "")) for name, table in objects_in(source, ReadOptions())
    }


@pytest.mark.slow
@given(seed=st.integers(0, 10**6), n_objects=st.sampled_from([0, 1, 3, 40]), n_files=st.integers(1, 4))
def test_order_and_files_never_change_the_objects(tmp_path_factory, seed, n_objects, n_files):
    """With no objects, the ids only number the rows."""
    rng, folder, size = np.random.default_rng(seed), tmp_path_factory.mktemp("pieces"), 12 * max(n_objects, 4)
    ids = np.arange(size) % (n_objects or size) + 7
    columns = {"id": ids, "mjd": rng.uniform(58000, 60000, size), "mag": rng.normal(19, 0.2, size), "magerr": 0.1}
    frame = pd.DataFrame(columns | {"band": rng.choice(["g", "r"], size)}).round(4)
    expected = objects_of(frame)
    assert set(expected) == ({str(name) for name in ids} if n_objects else {None})
    pieces = [folder / f"{index}.csv" for index in range(n_files)]
    for path, rows in zip(pieces, np.array_split(rng.permutation(size), n_files), strict=True):
        frame.iloc[rows, rng.permutation(5)].to_csv(path, index=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("chirpcore.reading.containers.text.CELLS_A_CHUNK", int(rng.choice([40, 10**6])))
        assert objects_of(Pieces(pieces)) == expected


@pytest.mark.slow
def test_a_search_joins_an_object_that_lies_in_several_files(tmp_path):
    rows = [(name, *row) for name, seed in (("a", 0), ("b", 1)) for row in rows_of(short_mock(seed))]
    (tmp_path / "cut").mkdir()
    for index in range(2):
        write_csv(
            tmp_path / "cut" / f"{index}.csv",
            rows[: 120 * (index + 1)][index::2] + rows[120::2] * index,
            "id,mjd,mag,magerr",
        )
    chirpcore.search_catalogue(tmp_path / "cut", tmp_path / "found.csv", PRIOR, workers=1, noise="drw")
    table = chirpcore.load_search_table(tmp_path / "found.csv")
    assert (table["id"].tolist(), table["n_observations"].tolist()) == (["a", "b"], [120, 120])
    assert table["ln_bayes_factor"][0] == chirpcore.search(short_mock(0), PRIOR, noise="drw").ln_bayes_factor
    assert ["joined from 2 files" in each for each in table["notes"]] == [True, False]


def test_mocks_that_share_an_id_and_their_times_stay_apart(tmp_path):
    time = short_mock().time
    files = [
        write_csv(
            tmp_path / f"{seed}.csv", [("a", *row) for row in rows_of(short_mock(seed, time=time))], "id,mjd,mag,magerr"
        )
        for seed in range(2)
    ]
    chirpcore.search_catalogue(files, tmp_path / "found.csv", PRIOR, workers=1, noise="drw")
    assert chirpcore.load_search_table(tmp_path / "found.csv")["n_observations"].tolist() == [120, 120]


def test_ids_that_differ_only_by_their_spaces():
    ids = ["PG 1302", "PG\u00a01302", " PG  1302", "PG\u20091302\u200b"] * 6
    assert list(objects_of(FRAME.assign(id=ids))) == ["PG 1302"]
    assert len(chirpcore.read(FRAME.assign(id=ids), id="PG\u00a01302")) == 24


def test_positions_that_differ_are_never_merged():
    apart = FRAME.assign(ra=150 + 8 / 3600 * (np.arange(24) % 2), dec=0.0)
    for tables, words in (([apart], "more than one object"), ([apart[::2], apart[1::2]], "different sources")):
        with pytest.raises(chirpcore.InputError, match=words):
            chirpcore.read(*tables)
        assert len(chirpcore.read(*tables, id_column="none")) == 24
    assert len(chirpcore.read(FRAME.assign(ra=(np.arange(24) % 2 - 0.5) * 1e-4 % 360, dec=0.0))) == 24


@pytest.mark.parametrize(
    "header",
    [
        "V,Verr,R,Rerr",
        "v,verr,r_,r_err",
        "Vmag,e_Vmag,Rmag,e_Rmag",
        "mag_V,magerr_V,mag_R,magerr_R",
        "V,err,R,err",
        "V (mag),V error,R (mag),R error",
    ],
)
def test_wide_tables(tmp_path, header):
    rows = [
        (time, *((mag, 0.02) if index % 4 else (-99.0, -99.0)), mag - 1, 0.03)
        for index, (time, mag) in enumerate(zip(T, M, strict=True))
    ]
    lightcurve = chirpcore.read(write_csv(tmp_path / "wide.csv", rows, f"mjd,{header}"))
    assert [name.upper() for name in sorted(lightcurve.groups, key=str.upper)] == ["R", "V"]
    assert lightcurve.dropped == {"sentinel magnitude": 6}
    assert lightcurve.magnitude[lightcurve.error == 0.03] == pytest.approx(M - 1)
    assert lightcurve.band[lightcurve.error == 0.02].tolist() == ["V"] * 18


def test_macho(data):
    for path in (data / "macho").iterdir():
        lightcurve, raw = chirpcore.read(path), np.loadtxt(path, skiprows=2)
        for band, column in (("V", 1), ("R", 3)):
            usable = raw[
                (raw[:, column] > 0) & (raw[:, column] < 50) & (raw[:, column + 1] > 0) & (raw[:, column + 1] < 9)
            ]
            assert set(lightcurve.magnitude[lightcurve.band == band]) == set(usable[:, column])
        (warning,) = lightcurve.warnings
        assert "unknown zero" in warning


@pytest.mark.parametrize("errors", ["fit", "given"])
def test_points_with_no_error_bar_get_a_fitted_scatter(errors):
    mock, is_visual = short_mock(), np.arange(120) % 2 == 0
    magnitude = mock.magnitude + is_visual * np.random.default_rng(0).normal(0, 0.3, 120)
    lightcurve = chirpcore.read({"mjd": mock.time, "mag": magnitude, "magerr": np.where(is_visual, np.nan, mock.error)})
    assert (len(lightcurve), lightcurve.groups) == (120, ("", "(no errors)"))
    assert "60 points have no error bar" in lightcurve.warnings[0]
    names = build_model(lightcurve, PRIOR, ModelOptions(errors=errors)).noise_prior.names
    assert ("error_scale_0" in names, "error_scale_1" in names) == (errors == "fit", True)
    samples = chirpcore.fit(lightcurve, PRIOR, errors=errors, noise="drw", draws=200).samples
    assert np.median(samples["error_scale_1"]) * lightcurve.error.max() == pytest.approx(0.3, rel=0.25)


def test_a_spare_column_may_be_the_errors():
    assert len(chirpcore.read({"mjd": T, "mag": M})) == 24
    with pytest.raises(chirpcore.InputError, match="--error-column none"):
        chirpcore.read({"mjd": T, "mag": M, "plus_minus": E})
    assert len(chirpcore.read({"mjd": T, "mag": M, "plus_minus": E}, error_column="none")) == 24
