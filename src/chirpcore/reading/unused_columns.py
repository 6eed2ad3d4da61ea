"""No column that matters is ignored. One whose meaning is plain is used, and any other is refused by name."""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.bands import filter_of
from chirpcore.reading import names as known
from chirpcore.reading.cells import is_value
from chirpcore.reading.column_effects import (
    FEWEST_IN_A_SET,
    is_plain_gain,
    scatter_left,
    spoilt_sets,
    step_between_sets,
)
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.table import FILE, RawTable, words_of

# A number that follows from the brightness, or from the time, sorts it into levels without being a label.
_DERIVED = ("mag", "flux", "count", "err", "sig", "snr", "lim", "chi", "phase", "year", "season", "night", "epoch")
_MOST_GRADES, _MOST_LEVELS = 12, 32
_LARGEST_OFFSET_MAG = 3.0


class Points(NamedTuple):
    """One group's measurements, in order of time."""

    rows: Array
    magnitude: Array
    error: Array


class Setting(NamedTuple):
    """What is known of the table besides its points."""

    is_archive: bool  # whose columns are documented
    has_position: bool  # so that its rows are of one source
    has_bare_fluxes: bool  # with no unit and no zero point
    in_magnitudes: bool


def settled(
    table: RawTable, spare: list[int], groups: list[Points], setting: Setting, options: ReadOptions
) -> tuple[ReadOptions, str] | None:
    """The options with which to read the table again, and a note on why; or None if no spare column matters."""
    refusals: list[str] = []
    for index in spare:
        for finding in _findings(table, index, groups, setting, options):
            if not isinstance(finding, str):
                return finding
            name = table.names[index]
            refusals.append(
                f"the column '{name}' {finding} If it means nothing, give --ignore-column {shlex.quote(name)}."
            )
    if refusals:
        raise InputError(refusals[0])
    return None


def _findings(
    table: RawTable, index: int, groups: list[Points], setting: Setting, options: ReadOptions
) -> Iterator[tuple[ReadOptions, str] | str]:
    column = table.columns[index]
    if column.dtype.kind in "Mm":
        return
    is_zero_point = bool(known.ZERO_POINT.fullmatch(table.plain_names[index]))
    if not setting.is_archive and options.zero_point is None:
        with suppress(InputError):  # it holds words
            yield from _of_numbers(table, index, groups, setting, options, is_zero_point)
    if column.dtype.kind == "f" and (column[:8] % 1.0 > 0).any() and len(set(column[:64].tolist())) > _MOST_GRADES:
        return
    try:
        count = len(set(column.tolist()))
    except TypeError:  # lists
        return
    if 1 < count <= len(column) / FEWEST_IN_A_SET + 1 and not is_zero_point:
        yield from _of_labels(table, index, groups, setting, options)


def _of_numbers(
    table: RawTable, index: int, groups: list[Points], setting: Setting, options: ReadOptions, is_zero_point: bool
) -> Iterator[tuple[ReadOptions, str] | str]:
    name = table.names[index]
    if not is_zero_point and table.columns[index].dtype.kind in "iub":
        return
    values = table.numbers(index)
    pieces = [(each, np.isfinite(values[each.rows])) for each in groups]
    pieces = [(each, has) for each, has in pieces if has.sum() > FEWEST_IN_A_SET]
    if not pieces:
        return
    magnitude, shift, error = (
        np.concatenate([each - np.median(each) * is_centred for each in parts])
        for parts, is_centred in (
            ([each.magnitude[has] for each, has in pieces], True),
            ([values[each.rows[has]] for each, has in pieces], True),
            ([each.error[has] for each, has in pieces], False),
        )
    )
    left = scatter_left(magnitude, shift)
    if is_zero_point:
        is_harmless = not (setting.in_magnitudes and is_plain_gain(1.0 / max(left, 1e-12), len(shift)))
        if is_plain_gain(left, len(shift)) or (
            setting.has_bare_fluxes and is_harmless and 5 < np.nanmedian(values) < 40
        ):
            yield replace(options, zero_point=name), f"Each row's zero point is '{name}'."
        return
    least_left = 0.5 * np.median(error) / max(np.abs(np.diff(magnitude)).mean(), 1e-12)  # less, and it is the data
    if re.fullmatch(r"(?!.*(off|cor|cal)).*(mag|flux).*", table.plain_names[index]):  # another measurement
        return
    if is_plain_gain(left, len(shift)) and left > least_left:
        yield f"shifts the magnitudes, as a zero point would. If it is one, give --zero-point {shlex.quote(name)}."
    left = scatter_left(magnitude, -shift)
    if abs(np.nanmedian(values)) < _LARGEST_OFFSET_MAG and least_left < left < 0.5 and is_plain_gain(left, len(shift)):
        yield "shifts the magnitudes, as an offset would. If it is one, subtract it from them."


def _of_labels(
    table: RawTable, index: int, groups: list[Points], setting: Setting, options: ReadOptions
) -> Iterator[tuple[ReadOptions, str] | str]:
    name, (labels, which) = table.names[index], table.distinct(index)
    words, quoted = words_of(name) | {table.plain_names[index]}, shlex.quote(name)
    grouped = replace(options, group_column=(*(options.group_column or ()), name)), f"Grouped by '{name}'."
    is_flag = bool(words & (known.FLAG_WORDS | known.GOOD_WORDS)) or table.plain_names[index].endswith(
        ("flag", "flags")
    )
    is_numeric, is_image = all(is_value(each) or not each for each in labels), bool(words & known.IMAGE_WORDS)
    is_instrument = name == FILE or bool(words & known.INSTRUMENT_WORDS)
    are_filters = all(map(filter_of, labels)) and (is_instrument or {*labels} != {"B", "G"})  # or else bad and good
    if are_filters and not (setting.is_archive or is_flag or is_image):
        yield grouped
    if is_numeric and not (is_flag or is_instrument) and any(word in table.plain_names[index] for word in _DERIVED):
        return
    is_id = bool(words & (known.OBJECT_WORDS | {"objectid", "masterid"})) and not is_image
    if setting.is_archive and not is_id and (len(labels) > _MOST_GRADES or (is_numeric and not is_instrument)):
        return  # the archive's own account of each exposure
    sets = [which[each.rows] for each in groups]
    is_stated = [(each != 0) | (bool(labels[0]) or is_flag) for each in sets]  # a blank is no label, but is a flag
    step = max(
        step_between_sets(each.magnitude[has], own[has]) for each, own, has in zip(groups, sets, is_stated, strict=True)
    )
    spoilt: set[int] = set()
    if len(labels) <= _MOST_GRADES and not (setting.is_archive or is_instrument):
        spoilt = {
            bad for each, own in zip(groups, sets, strict=True) for bad in spoilt_sets(each.magnitude, each.error, own)
        }
    if is_flag and (spoilt or step) and not setting.is_archive:
        is_good = table.is_set(index) == bool(words & known.GOOD_WORDS)
        good = {labels[each] for each in np.unique(which[is_good]).tolist()}
        if (
            len(good) == 1
            and good.isdisjoint(labels[each] for each in spoilt)
            and (spoilt or "qual" not in name.lower())
        ):
            keep = (*(options.keep or ()), f"{name}={good.pop()}")
            yield replace(options, keep=keep), f"The rows that '{name}' marks are at odds with the others."
    if (spoilt and not (step and not is_flag)) or (is_flag and step and not setting.is_archive):
        good_values = [each for place, each in enumerate(labels) if place not in spoilt][: None if spoilt else 1]
        yield (
            f"marks points that are at odds with the others. Keep the good ones with --keep "
            f"{shlex.quote(name + '=' + ','.join(good_values))}; "
            f"or if it marks upper limits, give --limit-column {quoted}."
        )
    elif step and not is_flag:
        is_few = len(labels) <= _MOST_LEVELS
        if (
            is_few
            and not is_image
            and (is_instrument or (setting.has_position and (setting.is_archive or len(labels) > 2 or not is_numeric)))
        ):
            yield grouped
        yield (
            f"splits the points into sets {step:.2f} mag apart. If they are different objects or lensed images, give "
            f"--id-column {quoted}; for bands or instruments, --group-column {quoted}; "
            f"for upper limits, --limit-column {quoted}."
        )
