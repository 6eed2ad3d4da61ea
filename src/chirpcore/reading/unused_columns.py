"""An unused column is ignored if it is harmless. If it is not, the table is refused, with an option to give."""

import re
import shlex
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.bands import filter_of
from chirpcore.reading import names as known
from chirpcore.reading.cells import is_value
from chirpcore.reading.column_effects import (
    FEWEST_IN_A_SET,
    follows_the_brightness,
    is_a_floor,
    is_plain_gain,
    scatter_left,
    spoilt_sets,
    step_between_sets,
)
from chirpcore.reading.surveys.archive import Archive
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


def documented_split(table: RawTable, archive: Archive, spare: list[int], groups: list[Points]) -> str | None:
    """A column that is known to name a file, or an archive's camera or field, if its sets lie at different levels."""
    for index in spare:
        name = table.names[index]
        is_documented = table.plain_names[index] in archive.partial_id or words_of(name) & known.INSTRUMENT_WORDS
        if (name == FILE or (archive.survey and is_documented)) and _is_of_labels(table, index):
            labels, which = table.distinct(index)
            is_of_neighbours = table.plain_names[index] in archive.partial_id and table.find("ra", "objra") is None
            if (
                len(labels) <= (_MOST_LEVELS if name == FILE else _MOST_GRADES)
                and not is_of_neighbours
                and _step(groups, which, bool(labels[0]))
            ):
                return name
    return None


def require_harmless(
    table: RawTable, archive: Archive, spare: list[int], groups: list[Points], has_bare_fluxes: bool
) -> None:
    for index in spare:
        name, harm = table.names[index], None
        if not archive.survey and table.columns[index].dtype.kind not in "Mm":
            with suppress(InputError):  # it holds words
                harm = _harm_of_numbers(table, index, groups, has_bare_fluxes)
        if not harm and _is_of_labels(table, index) and not known.ZERO_POINT.fullmatch(table.plain_names[index]):
            harm = _harm_of_labels(table, index, groups, bool(archive.survey))
        if harm:
            raise InputError(
                f"the column '{name}' {harm} If it means nothing, give --ignore-column {shlex.quote(name)}."
            )


def _is_of_labels(table: RawTable, index: int) -> bool:
    column = table.columns[index]
    if column.dtype.kind in "Mm" or (
        column.dtype.kind == "f" and len(set(column[:64].tolist())) > _MOST_GRADES and (column[:8] % 1.0 > 0).any()
    ):
        return False
    with suppress(TypeError):  # of lists
        return 1 < len(set(column.tolist())) <= len(column) / FEWEST_IN_A_SET + 1
    return False


def _harm_of_numbers(table: RawTable, index: int, groups: list[Points], has_bare_fluxes: bool) -> str | None:
    is_zero_point = known.ZERO_POINT.fullmatch(plain := table.plain_names[index])
    is_a_measurement = re.fullmatch(r"(?!.*(off|cor|cal)).*(mag|flux).*", plain)
    if not is_zero_point and (table.columns[index].dtype.kind in "iub" or is_a_measurement):
        return None
    values = table.numbers(index)
    pieces = [(each, has) for each in groups if (has := np.isfinite(values[each.rows])).sum() > FEWEST_IN_A_SET]
    if not pieces:
        return None
    magnitude = np.concatenate([each.magnitude[has] - np.median(each.magnitude[has]) for each, has in pieces])
    shift = np.concatenate([values[each.rows[has]] - np.median(values[each.rows[has]]) for each, has in pieces])
    error, left = np.median(np.concatenate([each.error[has] for each, has in pieces])), scatter_left(magnitude, shift)
    least_left = (
        0.0 if is_zero_point else 0.5 * error / max(np.abs(np.diff(magnitude)).mean(), 1e-12)
    )  # or it is the data
    # Fluxes may or may not have been calibrated by it, and only a plain loss shows that they were.
    is_open = (
        is_zero_point
        and has_bare_fluxes
        and shift.std() > 0.3 * error
        and not is_plain_gain(1.0 / max(left, 1e-12), len(shift))
    )
    if is_open or (is_plain_gain(left, len(shift)) and left > least_left):
        return f"may be a zero point. If it is yet to be applied, give --zero-point {shlex.quote(table.names[index])}."
    left = scatter_left(magnitude, -shift)
    if (
        abs(np.nanmedian(values)) < _LARGEST_OFFSET_MAG
        and 0 < least_left < left < 0.5
        and is_plain_gain(left, len(shift))
    ):
        return "shifts the magnitudes, as an offset would. If it is one, subtract it from them."
    return None


def _harm_of_labels(table: RawTable, index: int, groups: list[Points], is_archive: bool) -> str | None:
    name, plain, (labels, which) = table.names[index], table.plain_names[index], table.distinct(index)
    words, quoted = words_of(name) | {plain}, shlex.quote(name)
    is_flag = bool(words & (known.FLAG_WORDS | known.GOOD_WORDS)) or plain.endswith(("flag", "flags"))
    is_numeric, is_image = all(is_value(each) or not each for each in labels), bool(words & known.IMAGE_WORDS)
    is_instrument = name == FILE or bool(words & known.INSTRUMENT_WORDS)
    is_id = bool(words & (known.OBJECT_WORDS | {"objectid", "masterid"})) and not is_image
    if (
        all(map(filter_of, labels)) and {*labels} != {"B", "G"} and not (is_archive or is_flag or is_image)
    ):  # or bad, good
        return f"seems to name filters. If it does, give --band-column {quoted}."
    is_measured = any(word in plain for word in _DERIVED) or any("." in each for each in labels)
    if is_numeric and is_measured and not (is_flag or is_instrument or is_id):
        return None
    if is_archive and not is_id and (len(labels) > _MOST_GRADES or is_numeric or is_flag):
        return None  # the archive's own account of each exposure
    if len(labels) == 2 and any(is_a_floor(each.magnitude, table.is_set(index)[each.rows]) for each in groups):
        return (
            f"marks points that all lie at the faintest level. If they are upper limits, give --limit-column {quoted}."
        )
    if not (is_flag or is_id) and all(
        follows_the_brightness(each.magnitude, each.error, which[each.rows]) for each in groups
    ):
        return None
    step, spoilt = _step(groups, which, bool(labels[0]) or is_flag), set[int]()
    if len(labels) <= _MOST_GRADES and not (is_archive or is_instrument):
        spoilt = {bad for each in groups for bad in spoilt_sets(each.magnitude, each.error, which[each.rows])}
    if (step and is_flag) or (spoilt and (is_flag or not step)):
        is_good = table.is_set(index) == bool(words & known.GOOD_WORDS)
        good = set(which[is_good].tolist()) if is_flag and is_good.any() else {*range(len(labels))} - spoilt
        kept = good if len(good) < len(labels) else {int(np.bincount(which).argmax())}
        keep = shlex.quote(f"{name}={','.join(labels[each] for each in sorted(kept))}")
        return f"marks points that differ from the others. If they are bad, give --keep {keep}."
    if step:
        what = "lensed images" if is_image else "objects"
        return (
            f"splits the points into sets {step:.2f} mag apart. For different {what}, give --id-column {quoted}."
            + f" For bands or instruments, give --group-column {quoted}." * (len(labels) <= _MOST_LEVELS)
        )
    return None


def _step(groups: list[Points], which: Array, first_counts: bool) -> float:
    """A blank, which sorts first, is no label."""
    stated = ((each, (which[each.rows] != 0) | first_counts) for each in groups)
    return max(step_between_sets(each.magnitude[has], which[each.rows][has]) for each, has in stated)
