"""Where on the sky a table's rows are, and which of them are one source."""

import re
from functools import lru_cache

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.table import RawTable, plain_name

ARCSEC = np.radians(1.0 / 3600.0)
SAME_SOURCE, OTHER_SOURCE = 2.0 * ARCSEC, 5.0 * ARCSEC  # between these, a survey's astrometry may simply be poor
Position = tuple[float, float]  # right ascension and declination, in degrees
_SEXAGESIMAL = re.compile(r"([-+−]?)(\d+)[:hd ]+(\d+)[:m ]+([\d.]+)s?")


def degrees_of(table: RawTable) -> tuple[Array, Array] | None:
    """Each row's right ascension and declination, or NaN. None if no row has them."""
    if (columns := _position_columns(table.names)) is None:
        return None
    ra, dec = _degrees(table, columns[0], 15.0), _degrees(table, columns[1], 1.0)
    is_known = (np.abs(dec) <= 90.0) & (ra > -90.0) & (ra <= 360.0) & ((ra != 0) | (dec != 0))
    return (np.where(is_known, ra, np.nan), np.where(is_known, dec, np.nan)) if is_known.any() else None


def directions(table: RawTable) -> Array | None:
    """The same as unit vectors, of shape (3, row)."""
    return None if (degrees := degrees_of(table)) is None else vector_of(degrees)


def vector_of(position: tuple[Array, Array] | Position) -> Array:
    ra, dec = np.radians(position)
    return np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])


def position_of(vectors: Array) -> Position:
    """Of the mean of those that are known."""
    x, y, z = vectors[:, ~np.isnan(vectors[0])].sum(axis=1)
    return round(float(np.degrees(np.arctan2(y, x)) % 360.0), 7), round(
        float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 7
    )


def separation(first: Position, second: Position) -> float:
    """In radians, if it is small."""
    return float(np.linalg.norm(vector_of(first) - vector_of(second)))


def sources(vectors: Array) -> Array:
    """Number the sources by friends of friends, from 0. Rows with no position get −1."""
    is_known = ~np.isnan(vectors[0])
    found, vectors = np.where(is_known, 0, -1), vectors[:, is_known]
    if not is_known.any() or np.ptp(vectors, axis=1).sum() < SAME_SOURCE:
        return found
    cells, cell_of = np.unique(np.rint(vectors / (0.1 * SAME_SOURCE)), axis=1, return_inverse=True)
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(cells.T).query_pairs(10.0, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), pairs.T), shape=(cells.shape[1],) * 2)
    found[is_known] = connected_components(links, directed=False)[1][cell_of.ravel()]
    return found


@lru_cache(maxsize=64)
def _position_columns(names: tuple[str, ...]) -> tuple[int, int] | None:
    plain = list(map(plain_name, names))
    return next(((plain.index(ra), plain.index(dec)) for ra, dec in known.POSITIONS if {ra, dec} <= {*plain}), None)


def _degrees(table: RawTable, index: int, degrees_a_unit: float) -> Array:
    """`degrees_a_unit` is for sexagesimal text."""
    try:
        return table.numbers(index) * (180.0 / np.pi if table.unit(index) == "rad" else 1.0)
    except InputError:
        labels, which = table.distinct(index)
        parts = map(_SEXAGESIMAL.fullmatch, labels)
        values = [
            (-1 if each[1] in ("-", "−") else 1) * np.polyval([float(each[place]) for place in (4, 3, 2)], 1 / 60)
            if each
            else np.nan
            for each in parts
        ]
        return degrees_a_unit * np.array(values, float)[which]
