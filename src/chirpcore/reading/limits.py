"""Which rows of a table are upper limits, and at what level."""

import shlex
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.table import RawTable, words_of

_WORDS = "< > ≤ ≥ ul uplim upper upperlim upperlimit limit lim nondet nondetection".split()  # noqa: SIM905
_YES_OR_NO = {"", "0", "1", "true", "false", "t", "f", "y", "n", "yes", "no", "nan", "--"}


class Limits(NamedTuple):
    is_limit: Array
    value: Array  # the brightness, with each limit's level
    columns: list[int]  # that said so
    warning: str = ""


def stated_limits(
    table: RawTable, brightness: int, value: Array, spare: list[int], options: ReadOptions, is_flux: bool
) -> Limits:
    """By a column that the user named, or whose name has no other meaning.

    It may mark the limits, or hold the levels of the rows that have no brightness. A column such as `limiting_mag`
    describes every exposure, so it gives levels only to rows that are marked otherwise.
    """
    is_blank = ~np.isfinite(value) if is_flux else ~((value > 0) & (value < 50))
    chosen = table.place_of(options.limit_column) if options.limit_column else None
    is_limit, used, depths = np.zeros(len(table), bool), list[int](), []
    for index in spare if chosen is None else [chosen, *spare]:
        name = table.plain_names[index]
        says_so = index == chosen or known.LIMIT.fullmatch(name) or name == f"l{table.plain_names[brightness]}"
        is_detection = known.DETECTION.fullmatch(name) or (index == chosen and name.startswith("det"))
        if (says_so or is_detection) and set(_cells(table, index)[0]) <= _YES_OR_NO:
            marked = table.is_set(index) != bool(is_detection)
        elif (says_so or known.LIMIT_LEVEL.fullmatch(name)) and np.isfinite(
            levels := _levels(table, index, is_flux)
        ).any():
            depths.append((index, levels))
            marked = (
                is_blank & np.isfinite(levels) & bool(index == chosen or (says_so and ("up" in name or "ul" in name)))
            )
        elif not says_so and (
            _in_words(table, index).any() or (known.MAYBE_LIMIT.fullmatch(name) and _is_yes_or_no(table, index))
        ):
            quoted = shlex.quote(table.names[index])
            raise InputError(
                f"the column '{table.names[index]}' seems to mark upper limits. If it does, give "
                f"--limit-column {quoted}. If it means something else, give --ignore-column {quoted}."
            )
        elif not says_so:
            continue
        elif not (marked := _in_words(table, index)).any() and index == chosen:
            marked = table.is_set(index)
        is_limit, used = is_limit | marked, used + [index] * bool(marked.any())
    for index, levels in depths[:1]:
        if (takes_it := is_limit & np.isfinite(levels) & (is_blank | is_flux)).any():
            return Limits(is_limit, np.where(takes_it, levels, value), list(dict.fromkeys([*used, index])))
        if count := np.count_nonzero(is_blank & np.isfinite(levels)):
            name = shlex.quote(table.names[index])
            doubt = f"{count} rows with no brightness were dropped. For non-detections, give --limit-column {name}."
            return Limits(is_limit, value, used, doubt)
    return Limits(is_limit, value, used)


def _cells(table: RawTable, index: int) -> tuple[list[str], Array]:
    labels, which = table.distinct(index)
    return [each.lower().translate({ord(" "): None, ord("_"): None}).replace("n-d", "nd") for each in labels], which


def _is_yes_or_no(table: RawTable, index: int) -> bool:
    return len(cells := set(_cells(table, index)[0])) > 1 and cells <= _YES_OR_NO


def _in_words(table: RawTable, index: int) -> Array:
    """An observer's initials may be any of the words."""
    column = table.columns[index]
    is_wordy = column.dtype.kind == "O" and len(set(map(str, column[:64].tolist()))) <= len(_WORDS)
    if not is_wordy or words_of(table.names[index]) & known.INSTRUMENT_WORDS:
        return np.zeros(len(table), bool)
    cells, which = _cells(table, index)
    return np.isin(cells, _WORDS)[which]


def _levels(table: RawTable, index: int, is_flux: bool) -> Array:
    """NaN where the column holds no level of this kind of brightness."""
    name = table.plain_names[index]
    with suppress(InputError):
        levels = table.numbers(index)
        is_level = (
            (levels > 0) & ("flux" in name or "ul" in name or "up" in name) if is_flux else (levels > 5) & (levels < 35)
        )
        return np.where(is_level & (("mag" if is_flux else "flux") not in name), levels, np.nan)
    return np.full(len(table), np.nan)
