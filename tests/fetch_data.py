"""Download the real lightcurves of the tests and the docs, from the public repositories that hold them.

python tests/fetch_data.py FOLDER [MIRROR]

They are not ours to redistribute; docs/real-quasars.md gives the credits. Files that are already there are kept.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

_QUASARS = "rancesol/quasar_standard_candles/deba388c6ad6/data"
_TRANSIENT = "yaoyuhan/AT2020mrf/49ffeec9a572/data/data_20mrf/phot"
_MACHO = """1.4418.1930 11.8988.1350 13.5962.237 13.6808.521 17.2227.488 2.5873.82 206.16653.987 207.16310.1050
208.15799.1085 208.16034.100 211.16765.212 22.5595.1333 25.3712.72 30.11301.499 42.860.123 5.4643.149 52.4565.356
53.3725.29 58.5903.69 59.6398.185 6.7059.207 61.8199.302 63.7365.151 64.8092.454 68.10972.36 70.11469.82 77.7551.3853
82.8403.551 9.4882.332 9.5484.258"""
_STRIPE82_CANDIDATES = {4118411, 2515171, 271311, 2017843, 2598355, 1800511, 1821087, 519456, 3958875}
# Our folder, their repository, commit and folder, and the files
_SAME_NAMES = [
    (
        "pg1302",
        "ZhuXJ1/SuperBayes/d7194fdce64e/data",
        [f"PG1302_{name}.dat" for name in ("CRTS", "LINEAR", "LINEAR_binned1", "ASAS-SN_DR9")],
    ),
    ("macho", _QUASARS, [f"{name}.dat" for name in _MACHO.split()]),
    ("stripe82", f"{_QUASARS}/QSO_S82", ["DB_QSO_S82"]),
    ("stripe82", "jiwoncpark/magnificat/c95968936f94/magnificat/input_data/sdss_dr7_s82", ["s82drw_r.dat"]),
    ("crts", "AstroVPK/kali/70c049ada63b/examples/data", ["PGC3096192.txt"]),
    (
        "crts",
        "suberlak/quasars-sdss/1a736a7834d5/QSO_try",
        ["231408.02-011355.4.dat", "231444.74-011554.5.dat", "231445.10+000837.0.dat"],
    ),
    ("gaia", "IvS-KULeuven/GASP/6085247eeed0/data", ["gaia_smbhb_candidates_lc_compressed.parquet"]),
    ("gaia", "IvS-KULeuven/GASP/6085247eeed0/results", ["gasp_only_candidates.csv"]),
    ("oj287", "GuijonGustavo/oj287_lc/c243ab56ea6c/freq/optical/data", ["aavsodata_5edb18a6a27dd.txt"]),
    (
        "opsim",
        "JFagin/Quasar_ML/4f8b4afa6c5b/cadence",
        [f"sample_{index}_band_{band}_dates.dat" for index in range(3) for band in "ugrizy"],
    ),
    ("opsim", "jiwoncpark/SLRealizer/983f998173e9/data", ["twinkles_observation_history.csv"]),
    ("opsim", "lincc-frameworks/lightcurvelynx/a4536d62df3b/tests/lightcurvelynx/data", ["opsim_shorten.db"]),
    (
        "formats",
        "ivoa/dm-usecases/479575b10171/usecases/time-series/raw_data",
        ["TimeSeriesZTF.xml", "gaia_multiband.xml"],
    ),
    ("formats", "brandonckelly/carma_pack/26616d99e3b3/src/paper/data", ["kepler_zw229_Q7.fits"]),
]
_RENAMED = {
    "ticktock_ztf/SDSS_J1430+2303_ztf.csv": "Southampton-RSG/voidorchestra/7a816022af50/data/lightcurves/"
    "SDSS_J1430+2303/table_httpsirsa.ipac.caltech.educgi-bing2pnp.csv",
    "formats/ztf_forcedphotometry_req00012244_lc.txt": f"{_TRANSIENT}/forcedphotometry_req00012244_lc.txt",
    "formats/atlas_job65902.txt": f"{_TRANSIENT}/job65902.txt",
    "formats/skypatrol_vxmen.csv": "asas-sn/skypatrol/84d0d8359aa8/examples/vxmen.csv",
    "formats/rubin_mock_dp1_data_thumbnail.parquet": "astronomy-commons/lsdb-rubin/a90bc511229f/tests/data/"
    "mock_dp1_1000/dataset/data_thumbnail.parquet",
}


def sources(folder: Path) -> Iterator[tuple[str, str]]:
    """Our path and theirs. Stripe 82 comes last, since its table must be in `folder` by then."""
    yield from ((f"{ours}/{name}", f"{theirs}/{name}") for ours, theirs, names in _SAME_NAMES for name in names)
    yield from _RENAMED.items()
    rows = (folder / "stripe82/DB_QSO_S82").read_text().splitlines()
    ids = sorted(int(row.split()[0]) for row in rows if not row.startswith("#"))
    for each in sorted({*ids[::10], *_STRIPE82_CANDIDATES}):
        yield f"stripe82/QSO_S82/{each}", f"{_QUASARS}/QSO_S82/{each}"


def fetch(folder: Path, mirror: str = "https://raw.githubusercontent.com") -> None:
    for ours, theirs in sources(folder):
        if (path := folder / ours).exists():
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with urlopen(f"{mirror}/{quote(theirs)}", timeout=60) as answer:
                (unfinished := path.with_name(f".{path.name}")).write_bytes(answer.read())
        except OSError as error:
            sys.exit(f"{mirror}/{theirs}: cannot be downloaded ({error}). Run this again to resume.")
        unfinished.replace(path)


if __name__ == "__main__":
    fetch(Path(sys.argv[1]), *sys.argv[2:])
