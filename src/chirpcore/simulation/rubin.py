"""Rubin's bands, its simulated visits and its photometric errors."""

import math
import sqlite3
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, Numeric
from chirpcore.runtime.spreadsheets import delimited_rows

FIELD_RADIUS_DEG = 1.75
_SYSTEMATIC_MAG = 0.005
_TIME_NAMES = ("observationstartmjd", "expmjd", "mjd", "time")
_DEPTH_NAMES = ("fivesigmadepth", "m5", "depth")
_BAND_NAMES = ("band", "filter")
_FEWEST_VISITS = 10
_VARIABILITY_SLOPE = -0.479  # in log wavelength (MacLeod et al. 2010)
_SPECTRAL_INDEX = -0.5  # F_ν ∝ ν to this power


class Band(NamedTuple):
    """The depth at the zenith and the visits in ten years are those of Ivezić et al. (2019)."""

    wavelength_angstrom: float
    depth_mag: float
    visits: int


BANDS = {
    "u": Band(3671.0, 23.78, 56),
    "g": Band(4827.0, 24.81, 80),
    "r": Band(6223.0, 24.35, 184),
    "i": Band(7546.0, 23.92, 184),
    "z": Band(8691.0, 23.34, 160),
    "y": Band(9710.0, 22.45, 160),
}


def variability_gain(band: Array) -> Array:
    """How much a quasar varies in each band named, relative to i."""
    return _relative_wavelength(band) ** _VARIABILITY_SLOPE


def colour_mag(band: Array) -> Array:
    """A quasar's magnitude in each band named, less that in i."""
    return 2.5 * _SPECTRAL_INDEX * np.log10(_relative_wavelength(band))


def _relative_wavelength(band: Array) -> Array:
    return np.array([BANDS[name].wavelength_angstrom for name in band.tolist()]) / BANDS["i"].wavelength_angstrom


def photometric_error(magnitude: Numeric, depth: Numeric, band: Numeric) -> Numeric:
    """Ivezić et al. (2019, ApJ 873, 111, section 3.2.1), for a visit of that 5σ depth."""
    gamma, flux_ratio = np.where(band == "u", 0.038, 0.039), 10.0 ** (0.4 * (magnitude - depth))
    return np.sqrt(_SYSTEMATIC_MAG**2 + (0.04 - gamma) * flux_ratio + gamma * flux_ratio**2)


@lru_cache(maxsize=64)
def read_visits(path: str, band: str, position_deg: tuple[float, float] | None) -> Array:
    """Rows of MJD and 5σ depth, in order of time.

    Those in the band that cover `position_deg`. A table that gives no positions is taken to be one pointing's.
    """
    try:
        with open(path, "rb") as stream:
            is_database = stream.read(15) == b"SQLite format 3"
        visits = (_from_database if is_database else _from_table)(path, band, position_deg)
    except (OSError, sqlite3.Error, ValueError, IndexError) as error:
        raise InputError(f"{path}: cannot be read as a list of visits ({error}).") from error
    if len(visits) < _FEWEST_VISITS or not np.isfinite(visits).all():
        raise InputError(
            f"{path}: has {len(visits)} visits in band {band} there, and at least {_FEWEST_VISITS} are needed, "
            "each with a time and a depth. Check survey.band and survey.position_deg."
        )
    return visits[np.argsort(visits[:, 0], kind="stable")].T


def _from_table(path: str, band: str, position_deg: tuple[float, float] | None) -> Array:
    lines = [line for line in Path(path).read_text("utf-8-sig").splitlines() if line.strip() and line[0] != "#"]
    rows = list(delimited_rows(lines)) if "," in lines[0] else [line.split() for line in lines]
    if len(rows[0]) == 2 and rows[0][0][0].isdigit():
        return np.array(rows, float)
    names = [name.strip().lower() for name in rows[0]]
    wanted = [_pick(names, _TIME_NAMES), _pick(names, _DEPTH_NAMES), *(("fieldra", "fielddec") * ("fieldra" in names))]
    bands = [names.index(name) for name in _BAND_NAMES if name in names][:1]
    in_band = (row for row in rows[1:] if all(row[index].strip()[:1] == band for index in bands))
    visits = np.array([[row[names.index(name)] for name in wanted] for row in in_band], float).reshape(-1, len(wanted))
    if len(wanted) == 2 or not len(visits):
        return visits[:, :2]
    if position_deg is not None:
        return _covering(visits, position_deg, FIELD_RADIUS_DEG)
    if len(_covering(visits, (visits[0, 2], visits[0, 3]), 2.0 * FIELD_RADIUS_DEG)) < len(visits):
        raise ValueError("its visits are all over the sky, so it needs survey.position_deg")
    return visits[:, :2]


def _covering(visits: Array, position_deg: tuple[float, float], radius_deg: float) -> Array:
    """From rows of time, depth, and the field's right ascension and declination."""
    (ra, dec), (field_ra, field_dec) = np.radians(position_deg), np.radians(visits[:, 2:]).T
    cosine = np.sin(dec) * np.sin(field_dec) + np.cos(dec) * np.cos(field_dec) * np.cos(field_ra - ra)
    return visits[cosine >= math.cos(math.radians(radius_deg)), :2]


def _from_database(path: str, band: str, position_deg: tuple[float, float] | None) -> Array:
    if position_deg is None:
        raise ValueError("an OpSim database needs survey.position_deg")
    with closing(sqlite3.connect(f"{Path(path).resolve().as_uri()}?mode=ro", uri=True)) as database:
        tables = [name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master")]
        table = _pick(tables, ("observations", "summaryallprops"))
        names = [row[1].lower() for row in database.execute(f"PRAGMA table_info({table})")]
        query = (  # a visit can be listed once for each proposal
            f"SELECT DISTINCT {_pick(names, _TIME_NAMES)}, {_pick(names, _DEPTH_NAMES)}, fieldRA, fieldDec "
            f"FROM {table} WHERE substr({_pick(names, _BAND_NAMES)}, 1, 1) = ? AND abs(fieldDec - ?) <= ?"
        )
        rows = np.array(database.execute(query, (band, position_deg[1], FIELD_RADIUS_DEG)).fetchall(), float)
    return _covering(rows.reshape(-1, 4), position_deg, FIELD_RADIUS_DEG)


def _pick(names: list[str], wanted: tuple[str, ...]) -> str:
    for name in wanted:
        if name in names:
            return name
    raise ValueError(f"it has no {' or '.join(wanted)}")
