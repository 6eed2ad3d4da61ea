"""Notice when one object's rows hold several sources, or several bands that were not told apart."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.table import RawTable

OTHER_SOURCE_ARCSEC, _DOUBTFUL_ARCSEC, _STRAY_SHARE = 5.0, 2.5, 0.05
_MOST_SETS, _FEWEST_IN_A_SET, _FEWEST_CROSSINGS = 12, 4, 5
_PLAIN_STEP_MAG, _PLAIN_SIGMAS = 0.1, 6.0
# A column that follows from the brightness, or from the time, splits it into levels without being a band.
_NOT_LABELS = ("mag", "flux", "err", "sig", "snr", "limit", "chi", "isdiffpos", "year", "season", "qual", "flag")


def directions(table: RawTable, rows: Array | slice = slice(None)) -> Array:
    """Unit vectors of the rows that have a position in degrees, shape (3, row)."""
    for names in known.POSITIONS:
        if all(table.find(name) is not None for name in names):
            try:
                ra, dec = (np.radians(table.numbers_of(name)[rows]) for name in names)
            except InputError:  # sexagesimal
                break
            vectors = np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])
            return vectors[:, np.isfinite(ra) & (np.abs(dec) <= 0.5 * np.pi)]
    return np.empty((3, 0))


def arcsec_from_centre(vectors: Array) -> Array:
    """The centre is an actual position, since the median of two sources lies on neither."""
    vectors = vectors[:, np.lexsort(vectors)]
    centre = vectors[:, [np.argmin(np.abs(vectors - np.median(vectors, axis=1, keepdims=True)).sum(axis=0))]]
    return np.degrees(np.linalg.norm(vectors - centre, axis=0)) * 3600.0


def position_warnings(vectors: Array, is_certain: bool) -> Iterator[str]:
    """`is_certain` if the positions are known to be the source's, and not the telescope's."""
    if vectors.shape[1] < 2 or np.ptp(vectors, axis=1).sum() < np.radians(_DOUBTFUL_ARCSEC / 3600.0):
        return
    distances, remedy = arcsec_from_centre(vectors), "Name the column that tells them apart with --id-column"
    if is_certain and np.mean(distances > OTHER_SOURCE_ARCSEC) > _STRAY_SHARE:
        raise InputError(
            f"holds more than one source: the positions differ by over {OTHER_SOURCE_ARCSEC:g} arcsec. "
            f"{remedy}, and choose one with --id."
        )
    if distances.max() > OTHER_SOURCE_ARCSEC or np.mean(distances > _DOUBTFUL_ARCSEC) > _STRAY_SHARE:
        yield (
            f"The positions of {np.sum(distances > _DOUBTFUL_ARCSEC)} points differ from the others' by up to "
            f"{distances.max():.3g} arcsec, so there may be more than one source. {remedy}."
        )


def level_warnings(
    table: RawTable, used: set[int | None], rows: Array, points: tuple[Array, Array, Array]
) -> Iterator[str]:
    """Of each unused column that splits a group. `points` are the time, magnitude and group of those `rows`."""
    for index, name in enumerate(table.plain_names):
        column = table.columns[index]
        if index in used or any(word in name for word in _NOT_LABELS) or column.dtype.kind == "M":
            continue
        if len(set(column[rows[:64]].tolist())) > _MOST_SETS or not 1 < len(set(column[rows].tolist())) <= _MOST_SETS:
            continue
        time, magnitude, group = points
        sets = np.unique(table.text(index)[rows], return_inverse=True)[1]
        order = np.lexsort((magnitude, time))
        groups = (order[group[order] == label] for label in np.unique(group))
        if (step := max(_largest_step(magnitude[each], sets[each]) for each in groups)) > _PLAIN_STEP_MAG:
            yield (
                f"The column '{table.names[index]}' splits the points into sets {step:.2f} mag apart, and "
                "was not used. For bands, give --band-column; for sources, --id-column."
            )


def _largest_step(magnitude: Array, sets: Array) -> float:
    """In order of time. Sets that take turns are compared between neighbours, so the quasar's wander cancels."""
    steps = [0.0]
    for pair in combinations(np.flatnonzero(np.bincount(sets) >= _FEWEST_IN_A_SET), 2):
        values, is_first = magnitude[np.isin(sets, pair)], sets[np.isin(sets, pair)] == pair[0]
        turns = np.diff(is_first.astype(int))
        crossings = (np.diff(values) * turns)[turns != 0]
        if len(crossings) >= _FEWEST_CROSSINGS:
            step, doubt = np.median(crossings), 1.5 * _scatter(crossings) / np.sqrt(len(crossings))
        else:
            step = np.median(values[is_first]) - np.median(values[~is_first])
            doubt = max(_scatter(values[is_first]), _scatter(values[~is_first]))
        steps.append(abs(step) * (abs(step) > _PLAIN_SIGMAS * doubt))
    return float(max(steps))


def _scatter(values: Array) -> float:
    return float(1.25 * np.mean(np.abs(values - np.median(values))))
