"""Which rows of a table are upper limits, and at what level."""

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.table import RawTable

_MARKS: tuple[str, ...] = (
    "<",
    ">",
    "≤",
    "≥",
    "ul",
    "lim",
    "limit",
    "uplim",
    "upperlim",
    "upper",
    "upper limit",
    "upper_limit",
    "nd",
)
_MARKS += ("upperlimit", "nondetection", "non-detection", "non_detection", "nondet")
_YES_OR_NO = {"", "0", "1", "true", "false", "t", "f", "y", "n", "yes", "no", "nan", "--"}


def marked_limits(table: RawTable, spare: list[int], options: ReadOptions) -> tuple[Array, set[int]]:
    """The rows that a column calls limits, by its name or its words; and those columns."""
    is_limit, marking = np.zeros(len(table), bool), set()
    chosen = table.place_of(options.limit_column) if options.limit_column else None
    for index in spare if chosen is None else [chosen]:
        name, column = table.plain_names[index], table.columns[index]
        says_so = index == chosen or known.LIMIT.fullmatch(name) or known.DETECTION.fullmatch(name)
        if not says_so and (column.dtype.kind != "O" or len(set(map(str, column[:64].tolist()))) > len(_MARKS)):
            continue
        labels, which = table.distinct(index)
        cells = np.char.lower(np.array(labels, str))
        if says_so and set(cells) <= _YES_OR_NO:
            is_limit |= table.is_set(index) != bool(known.DETECTION.fullmatch(name))
        elif np.isin(cells, _MARKS).any():
            is_limit |= np.isin(cells, _MARKS)[which]
        elif index == chosen:
            is_limit |= table.is_set(index)
        else:
            continue
        marking.add(index)
    return is_limit, marking


def limit_levels(table: RawTable, spare: list[int], is_flux: bool) -> Array:
    """From a column such as lim_mag, for rows that have no brightness of their own; NaN if there is none."""
    for index in spare:
        name = table.plain_names[index]
        if known.LIMIT_LEVEL.fullmatch(name) and ("mag" if is_flux else "flux") not in name:
            try:
                levels = table.numbers(index)
            except InputError:
                continue
            is_level = (levels > 0) & ("flux" in name or "ul" in name) if is_flux else (levels > 5) & (levels < 35)
            return np.where(is_level, levels, np.nan)
    return np.full(len(table), np.nan)
