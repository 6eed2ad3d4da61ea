"""Real archive files. The counts and values were checked in the raw files."""

import numpy as np
import pytest
from fetch_data import fetch, sources

import chirpcore

# path: rows kept, rows dropped, groups, and one (MJD, magnitude, error) that must be there
FILES = {
    "pg1302/PG1302_CRTS.dat": (290, 0, 1, (53496.20498, 15.05, 0.06)),
    "pg1302/PG1302_LINEAR.dat": (626, 0, 1, (52668.508947, 14.91063, 0.01316)),
    "pg1302/PG1302_LINEAR_binned1.dat": (138, 0, 1, None),
    "pg1302/PG1302_ASAS-SN_DR9.dat": (232, 0, 1, None),
    "ticktock_ztf/SDSS_J1430+2303_ztf.csv": (550, 70, 1, (58202.3768056, 17.309664, 0.021218318)),
    "crts/PGC3096192.txt": (430, 0, 1, (56422.19575, 17.14, 0.07)),
    "crts/231408.02-011355.4.dat": (362, 1, 1, (53532.41999, 19.41, 0.22)),
    "crts/231444.74-011554.5.dat": (365, 24, 1, None),
    "crts/231445.10+000837.0.dat": (371, 0, 1, None),
    "stripe82/QSO_S82/1001531": (330, 15, 5, (51075.362885, 19.921, 0.022)),
    "oj287/aavsodata_5edb18a6a27dd.txt": (13750, 3, 19, None),
    "formats/TimeSeriesZTF.xml": (280, 17, 2, None),
    "formats/gaia_multiband.xml": (249, 2, 3, (56902.943736, 15.216575, 1.085736 * 44.15126 / 15442.456)),
    "formats/skypatrol_vxmen.csv": (1065, 0, 1, (58515.1215074, 12.9328395, 0.0039766)),
    "formats/atlas_job65902.txt": (1859, 0, 6, None),
    "formats/ztf_forcedphotometry_req00012244_lc.txt": (1858, 3, 5, None),
    "formats/kepler_zw229_Q7.fits": (4226, 149, 1, None),
    "formats/rubin_mock_dp1_data_thumbnail.parquet": (
        1,
        24,
        1,
        (60638.655324, 31.4 - 2.5 * np.log10(10731816.0), 1.085736 * 4620.32421875 / 10731816.0),
    ),  # its flags are random
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_file_reads_with_no_option(data, name):
    kept, dropped, n_groups, row = FILES[name]
    lightcurve = chirpcore.read(data / name)
    assert (len(lightcurve), sum(lightcurve.dropped.values()), len(lightcurve.groups)) == (kept, dropped, n_groups)
    assert 47_000 < lightcurve.time[0] <= lightcurve.time[-1] < 61_000
    if row:
        nearest = np.argmin(np.abs(lightcurve.time - row[0]))
        assert [lightcurve.time[nearest], lightcurve.magnitude[nearest], lightcurve.error[nearest]] == pytest.approx(
            row, abs=2e-6
        )


def test_atlas_keeps_negative_fluxes_in_proportion(data):
    lightcurve = chirpcore.read(data / "formats/atlas_job65902.txt", band="o")
    assert (lightcurve.magnitude[1] - lightcurve.magnitude[0]) / lightcurve.error[0] == pytest.approx((102 + 64) / 140)


def test_ztf_forced_fluxes_share_a_zero_point(data):
    lightcurve = chirpcore.read(data / "formats/ztf_forcedphotometry_req00012244_lc.txt", band="r", reference_mag=18)
    # One total flux is negative, so the mapping is linear, which here departs from the logarithm by 3e-4.
    flux = 10 ** (0.4 * (26.275 - 18)) - 46.7507894
    assert [lightcurve.time[0], lightcurve.magnitude[0]] == pytest.approx(
        [58198.3622569, 26.275 - 2.5 * np.log10(flux)], abs=5e-4
    )


def test_aavso_limits_and_its_older_form_with_no_header(data, tmp_path):
    path = data / "oj287/aavsodata_5edb18a6a27dd.txt"
    lightcurve = chirpcore.read(path)
    assert lightcurve.is_limit.sum() + lightcurve.dropped.get("limit in a band with no detection", 0) == 1061
    (tmp_path / "old.txt").write_bytes(path.read_bytes().partition(b"\n")[2])
    assert chirpcore.read(tmp_path / "old.txt").time.tolist() == lightcurve.time.tolist()


@pytest.mark.slow
def test_every_stripe_82_file(data):
    lightcurves = [chirpcore.read(path, band="r") for path in (data / "stripe82/QSO_S82").iterdir()]
    assert len(lightcurves) == 934
    assert sum(len(each) + sum(each.dropped.values()) for each in lightcurves) == 289_390
    magnitudes = np.concatenate([each.magnitude for each in lightcurves])
    assert 14 < magnitudes.min() < magnitudes.max() < 32


def test_gaia_candidates(data, command):
    summary = command("inspect", data / "gaia/gaia_smbhb_candidates_lc_compressed.parquet", "--json").json
    assert (summary["n_objects"], summary["n_observations"], summary["n_dropped"]) == (181, 6620, 0)
    assert summary["last_time"] - summary["first_time"] == pytest.approx(1037, abs=1)
    assert summary["first_time"] == pytest.approx(56863.7, abs=0.1)


def test_the_download_holds_these_files_and_resumes(data, tmp_path):
    listed, folder, mirror = dict(sources(data)), tmp_path / "data", tmp_path / "mirror"
    assert listed.keys() >= FILES.keys()
    for ours, theirs in listed.items():
        (mirror / theirs).parent.mkdir(parents=True, exist_ok=True)
        (mirror / theirs).symlink_to(data / ours)
    (mirror / "yaoyuhan").rename(mirror / "away")
    with pytest.raises(SystemExit, match=r"yaoyuhan.*cannot be downloaded"):
        fetch(folder, mirror.as_uri())
    (mirror / "away").rename(mirror / "yaoyuhan")
    fetch(folder, mirror.as_uri())
    assert len(list(folder.glob("stripe82/QSO_S82/*"))) == 934
    assert all((folder / name).read_bytes() == (data / name).read_bytes() for name in listed)
