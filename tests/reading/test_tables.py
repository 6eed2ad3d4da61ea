"""Binary containers, tables in memory, fluxes and cleaning."""

import gzip

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from support import short_mock, write_csv

import chirpcore

MOCK = short_mock()
COLUMNS = {"mjd": MOCK.time, "mag": MOCK.magnitude, "magerr": MOCK.error}


def assert_is_mock(lightcurve, tolerance=1e-9):
    assert np.array([lightcurve.time, lightcurve.magnitude, lightcurve.error]) == pytest.approx(
        np.array(list(COLUMNS.values())), abs=tolerance
    )


@pytest.mark.parametrize("kind", ["fits", "votable", "ascii.ecsv", "ascii.ipac", "parquet"])
def test_containers_are_known_by_content(tmp_path, kind):
    path = tmp_path / "download"
    Table(COLUMNS).write(path, format=kind)
    content = path.read_bytes()
    assert_is_mock(chirpcore.read(path))
    path.write_bytes(gzip.compress(content))
    assert_is_mock(chirpcore.read(path))
    if kind in ("fits", "votable", "parquet"):
        path.write_bytes(content[: 2 * len(content) // 3])
        with pytest.raises(chirpcore.InputError, match="truncated"):
            chirpcore.read(path)


@pytest.mark.parametrize(
    "make",
    [
        dict,
        Table,
        pd.DataFrame,
        pa.table,
        lambda columns: Table(columns).as_array(),
        lambda columns: np.array(list(columns.values())).T,
    ],
)
def test_tables_in_memory(make):
    assert_is_mock(chirpcore.read(make(COLUMNS)))


def test_time_objects_and_units():
    times = Time(MOCK.time, format="mjd")
    assert_is_mock(chirpcore.read(Table([times, MOCK.magnitude, MOCK.error], names=("time", "mag", "magerr"))))
    assert_is_mock(
        chirpcore.read(pd.DataFrame({"date": times.datetime64, "mag": MOCK.magnitude, "magerr": MOCK.error})), 1e-7
    )
    assert_is_mock(chirpcore.Lightcurve(times, MOCK.magnitude, MOCK.error))
    seconds = Table(
        [(MOCK.time - 59000) * 86400, MOCK.magnitude, MOCK.error],
        names=("TIME", "MAG", "MAG_ERR"),
        units={"TIME": "s"},
        meta={"MJDREF": 59000},
    )
    assert_is_mock(chirpcore.read(seconds))


@pytest.mark.slow
def test_any_kind_of_array():
    expected = chirpcore.search(MOCK)
    block = np.array(list(COLUMNS.values())).T.repeat(2, axis=0)
    for columns in (
        block[::2].T,
        [column.astype(">f8") for column in COLUMNS.values()],
        [column.tolist() for column in COLUMNS.values()],
    ):
        assert chirpcore.search(chirpcore.Lightcurve(*columns)) == expected
    mixed = chirpcore.Lightcurve(MOCK.time.astype(int), MOCK.magnitude.astype(">f4"), 0.05)
    assert chirpcore.search(mixed).period == pytest.approx(37, abs=0.3)


@pytest.mark.parametrize("name", COLUMNS)
def test_masked_and_missing_values(name):
    is_bad = np.arange(len(MOCK)) < 2
    for bad in (
        np.ma.array(COLUMNS[name], mask=is_bad),
        MaskedColumn(COLUMNS[name], mask=is_bad),
        np.where(is_bad, np.inf, COLUMNS[name]),
    ):
        for lightcurve in (
            chirpcore.Lightcurve(*(COLUMNS | {name: bad}).values()),
            chirpcore.read(COLUMNS | {name: bad}),
        ):
            assert (len(lightcurve), sum(lightcurve.dropped.values())) == (118, 2)
    with pytest.raises(chirpcore.InputError, match="too few points: 0 usable"):
        chirpcore.search(tuple((COLUMNS | {name: np.full(120, np.inf)}).values()))


@pytest.mark.parametrize(("name", "shift", "step"), [("mjd", 0, "0.0039"), ("jd", 2400000.5, "0.25")])
def test_float32_times_are_warned_of(tmp_path, name, shift, step):
    Table({name: (MOCK.time + shift).astype("f4"), "mag": MOCK.magnitude, "magerr": MOCK.error}).write(
        tmp_path / "lc.fits"
    )
    lightcurve = chirpcore.read(tmp_path / "lc.fits")
    assert lightcurve.time == pytest.approx(MOCK.time, abs=float(step))
    assert f"rounds them to {step} d" in lightcurve.warnings[0]


def test_bright_fluxes_become_magnitudes():
    flux = 10 ** (0.4 * (23.9 - MOCK.magnitude))
    assert_is_mock(
        chirpcore.read({"mjd": MOCK.time, "flux (uJy)": flux, "flux_err": flux * MOCK.error * 0.4 * np.log(10)})
    )


def test_faint_fluxes_are_kept_without_bias():
    flux = np.random.default_rng(0).normal(1.0, 1.0, 120)
    with np.errstate(invalid="ignore"):
        columns = {
            "mjd": MOCK.time,
            "mag": -2.5 * np.log10(flux) + 23.9,
            "magerr": 1 / flux,
            "flux": flux,
            "fluxerr": np.ones(120),
        }
    lightcurve = chirpcore.read(columns)
    assert (len(lightcurve), flux.min() < 0) == (120, True)
    pulls = (lightcurve.magnitude - lightcurve.magnitude.mean()) / lightcurve.error
    assert pulls == pytest.approx(flux.mean() - flux)


def test_difference_fluxes_with_a_reference():
    flux = 10 ** (0.4 * (31.4 - MOCK.magnitude))
    columns = {
        "midpointMjdTai": MOCK.time,
        "band": ["r"] * 120,
        "psfDiffFlux": flux - 10 ** (0.4 * (31.4 - 19)),
        "psfDiffFluxErr": flux * MOCK.error * 0.4 * np.log(10),
    }
    assert not chirpcore.read(columns).in_magnitudes
    assert_is_mock(chirpcore.read(columns, reference_mag=19))


@pytest.mark.parametrize("as_records", [False, True])
def test_nested_parquet(tmp_path, as_records):
    def nest(rows):
        lists = {name: column[rows].tolist() for name, column in COLUMNS.items()}
        return (
            [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)] if as_records else lists
        )

    ids = [2**62 + 1, 2**62 + 2, 2**62 + 3]
    pq.write_table(
        pa.table({"objectId": ids, "lc": [nest(slice(20)), nest(slice(0)), nest(slice(None))]}),
        tmp_path / "nested.parquet",
    )
    assert_is_mock(chirpcore.read(tmp_path / "nested.parquet", id=ids[2]))
    assert len(chirpcore.read(tmp_path / "nested.parquet", id=ids[1])) == 0


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.dictionary(pa.int8(), pa.string())])
def test_text_in_arrow_keeps_each_rows_own(kind):
    bands = [("g", None, "r", "é")[row % 4] for row in range(len(MOCK))]
    lightcurve = chirpcore.read(pa.table(COLUMNS | {"band": pa.array(bands).cast(kind)}))
    assert lightcurve.band.tolist() == [band or "" for band in bands]
    assert_is_mock(chirpcore.read(pa.table(COLUMNS | {"band": pa.nulls(len(MOCK), kind)})))


def test_asas_sn_web_file(tmp_path):
    rows = [
        (2458000.47009, "2017-09-03.9710173", "be", 1.77, 15.5, 14.839, 0.117, 4.448, 0.477, "V"),
        (2458000.47009, "2017-09-03.9710173", "bm", 1.76, 15.7, 14.760, 0.090, 4.789, 0.392, "g"),
        (2458002.51020, "2017-09-06.0112978", "be", 2.03, 14.8, ">14.814", 99.990, -0.2, 0.911, "V"),
        (2458003.51020, "2017-09-07.0112978", "be", 2.03, 14.8, 99.990, 99.990, 99.990, 99.990, "V"),
    ]
    path = write_csv(tmp_path / "lc.csv", rows, "HJD,UT Date,Camera,FWHM,Limit,mag,mag_err,flux(mJy),flux_err,Filter")
    lightcurve = chirpcore.read(path)
    assert (lightcurve.groups, lightcurve.dropped) == (
        ("ASAS-SN V", "ASAS-SN g"),
        {"sentinel magnitude": 1},
    )
    assert lightcurve.time == pytest.approx([57999.97009] * 2 + [58002.0102])
    assert lightcurve.magnitude[lightcurve.is_limit].tolist() == [14.814]
    assert chirpcore.read(path, flux_column="flux").dropped == {"sentinel flux": 1}


def test_gaia_wide_file(tmp_path):
    header = "source_id,g_transit_time,g_transit_flux,g_transit_flux_error,g_transit_mag,"
    header += "bp_obs_time,bp_flux,bp_flux_error,bp_mag,variability_flag_g_reject"
    rows = [
        (7, 1700.1, 1000, 10, 18.2, 1700.2, 500, 20, 18.6, "false"),
        (7, 1730.1, 900, 10, 18.3, "", "", "", "", "true"),
    ]
    lightcurve = chirpcore.read(write_csv(tmp_path / "lc.csv", rows, header))
    assert lightcurve.band.tolist() == ["Gaia G", "Gaia BP"]
    assert [*lightcurve.time, *lightcurve.error] == pytest.approx([56897.1, 56897.2, 0.010857, 0.043429], rel=1e-4)


def test_a_cone_search_with_two_sources_is_refused():
    columns = COLUMNS | {
        "catflags": np.zeros(120),
        "ra": 10 + 0.01 * (np.arange(120) % 2),
        "dec": np.zeros(120),
        "oid": np.arange(120) % 2,
    }
    with pytest.raises(chirpcore.InputError, match="more than one object"):
        chirpcore.read(columns)
    assert len(chirpcore.read(columns, id_column="oid", id=1)) == 60


def test_clipping_takes_the_outliers_and_leaves_the_signal():
    clipped = chirpcore.read(COLUMNS | {"mag": MOCK.magnitude + 2.0 * np.isin(np.arange(120), [0, 70])}, clip=5)
    assert clipped.time.tolist() == np.delete(MOCK.time, [0, 70]).tolist()
    assert clipped.dropped == {"outlier past 5 sigma": 2}


def test_nightly_binning():
    columns = {
        "mjd": 59000 + np.array([0.9, 1.1, 1.0, 3.0]),
        "mag": [19, 20, 18, 17],
        "magerr": [0.1, 0.2, 0.1, 0.1],
        "band": list("ggrg"),
    }
    binned = chirpcore.read(columns, bin_nightly=True)
    assert [*binned.time, *binned.magnitude, *binned.error] == pytest.approx(
        [59000.94, 59001, 59003, 19.2, 18, 17, 125**-0.5, 0.1, 0.1]
    )
    assert "4 points became 3" in binned.notes[-1]
