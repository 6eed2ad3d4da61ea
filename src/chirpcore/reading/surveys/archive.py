"""How to describe an archive's table. Columns go by their plain names, and a tuple lists alternatives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.table import RawTable

JANSKY, MILLIJANSKY, MICROJANSKY, NANOJANSKY = 8.9, 16.4, 23.9, 31.4  # the AB magnitude of each
UPPER_LIMIT = "upper limit"  # as a flag's reason, it keeps the row as a limit
RowTest = Callable[[RawTable, int], Array]


class Flag(NamedTuple):
    """Rows for which `is_bad` holds are dropped, or else kept with a warning. A file may lack the column."""

    column: str
    reason: str
    is_bad: RowTest = RawTable.is_set
    drops: bool = True


class Fluxes(NamedTuple):
    """In the unit of the measure's zero point. `reference` is what to add for the total, or NaN if that is unknown."""

    flux: Array
    error: Array
    reference: Array | float = np.nan
    is_unchanged: Array | bool = False  # where all that is known is that no alert was sent


@dataclass(frozen=True, kw_only=True)
class Measure:
    """What one column of brightness means. It holds whether the column was recognised, or named by the user."""

    column: tuple[str, ...]
    error: tuple[str, ...] = ()
    is_flux: bool = False
    is_difference: bool | None = False  # from a reference image; None if the table cannot tell
    is_assumed_total: bool = False  # unless its name, its values or the user say otherwise
    zero_point: float | None = None  # the magnitude of unit flux
    to_fluxes: Callable[[RawTable, Array, Array], Fluxes] | None = None  # from the column and its error
    error_is_of: str = ""  # the column of fluxes, if a magnitude has only that one's error
    band: str = ""  # in a wide table, which has a measure for each band
    time: tuple[str, ...] = ()  # if not the archive's
    flags: tuple[Flag, ...] = ()
    warning: str = ""
    zero_point_column: str = ""  # if each row has its own


@dataclass(frozen=True, kw_only=True)
class Archive:
    survey: str
    signature: tuple[str, ...]  # a table with all these columns is this archive's; "a|b" is either
    measures: tuple[Measure, ...]  # of those for one band, the first that has values is read
    time: tuple[str, ...] = known.TIME
    time_offset: float | None = None
    time_unit: str | None = None
    band: tuple[str, ...] = ()
    band_names: Mapping[str, str] = field(default_factory=dict)
    id: tuple[str, ...] = ()  # besides the names that users give to ids
    partial_id: tuple[str, ...] = ()  # of one field or filter, so that an object has several at its position
    number_objects: Callable[[RawTable], RawTable] | None = None  # adds ids to a table that marks objects otherwise
    prepared: Callable[[RawTable], RawTable] | None = None  # mends the ids of each chunk of a table
    flags: tuple[Flag, ...] = ()  # of every measure
    is_a_copy: Callable[[RawTable, int, Array], Array] | None = None  # from the brightness's column and the rows kept
    are_only_detections: Callable[[RawTable, Array], bool] | None = None  # of the rows kept
    harmless: tuple[str, ...] = ()  # columns that could pass for an object's or an instrument's name
    zero_points: Callable[[RawTable, Array], Array] | None = None  # from the MJDs: a name for each row's, to group by
    unlisted: Measure | None = None  # what any other flux that the user names is taken to be


def one_of(*values: str) -> RowTest:
    return lambda table, index: np.isin(np.char.upper(table.text(index)), values)


def none_of(*values: str) -> RowTest:
    """An empty cell says nothing, and passes."""
    return lambda table, index: ~one_of("", *values)(table, index)


def below(limit: float) -> RowTest:
    return lambda table, index: table.numbers(index) < limit


def is_missing(table: RawTable, index: int) -> Array:
    return np.isnan(table.numbers(index))


def are_only_detections(sigmas: Array, n_rows: int) -> bool:
    """Whether these signed differences, in units of their errors, are a fair part of the rows and were cut at 5."""
    sizes = np.abs(sigmas[np.isfinite(sigmas)])
    if len(sizes) <= 0.2 * n_rows or np.mean(sizes < 3.0) > 0.01:
        return False
    return bool(np.mean(sizes < 7.0) > 0.02 or 0.02 < np.mean(sigmas < 0.0) < 0.98)


def signed_fluxes(magnitude: Array, error: Array, sign: Array, zero_point: float = MICROJANSKY) -> Fluxes:
    """From the magnitude of a difference's size. The sign is NaN where it is unknown."""
    with np.errstate(over="ignore"):
        size = np.where((magnitude > 0) & (magnitude < 50), 10.0 ** (0.4 * (zero_point - magnitude)), np.nan)
    return Fluxes(sign * size, 0.4 * np.log(10.0) * size * error)
