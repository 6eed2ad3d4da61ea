"""A table as stored, with its columns found by forgiving names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.quantities import as_text
from chirpcore.reading.cells import MISSING, parse_number

COMMENTS = "comments"  # in `RawTable.meta`: those above a table that has no header
NEST = "nest"  # in `RawTable.meta`: the plain name of the column that the observations were nested in
FAULT = "fault"  # in `RawTable.meta`: why these rows cannot be an object
POSITION = "position"  # in `RawTable.meta`: of the one source that the rows are of
FILE = "(file)"  # the column that says which file a joined row came from
LIST = "(list)"  # the column that says which of an alert's lists a row came from
RENAMED = "renamed"  # in `RawTable.meta`: the names in the file, of the columns that `usual_names` changed
DOWNLOAD = "download"  # in `RawTable.meta`: what `get` recorded of the object
NESTED = "nested objects"  # in `RawTable.meta`: how many, if each was stored as one row of lists
_BRACKETED = re.compile(r"[(\[](.*?)[)\]]")
_JD_OFFSET = re.compile(r"(?<=jd)[\s_]*[-−][\s_]*(2\d{6}(?:\.\d+)?)")
_BROKER_PREFIX = re.compile(r"^([a-z]:|candidate\.)(?=\w)")
_MOST_UNREADABLE = 0.05
_LONGEST_LABEL = 256
_FALSE = ("false", "f", "no", "n")


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """'Mag_Err (mag)' becomes 'magerr', and 'HJD-2450000' becomes 'hjd'."""
    lowered = unicodedata.normalize("NFKC", name).lower()
    lowered = _BROKER_PREFIX.sub("", lowered.strip())
    return re.sub(r"[\W_]", "", _JD_OFFSET.sub("", _BRACKETED.sub("", lowered) or lowered))


@lru_cache(maxsize=64)
def _places(names: tuple[str, ...]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        places.setdefault(plain_name(name), []).append(index)
    return places


def spaced_evenly(label: str) -> str:
    """Any run of spaces, of any kind, becomes one plain space."""
    return " ".join(re.sub("[\u200b\u2060\ufeff]", "", label).split())


@lru_cache(maxsize=4096)
def words_of(name: str) -> frozenset[str]:
    """'qso_id' and 'qsoID' both have 'qso' and 'id'."""
    return frozenset(word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", _BRACKETED.sub("", name)))


@lru_cache(maxsize=1024)
def _label(text: str) -> str:
    return re.sub(r"^(-?\d+)[.,]0$", r"\1", spaced_evenly(text.rstrip("\0")))


def julian_offset(label: str) -> float | None:
    """The number in a label such as 'BJD - 2454833'."""
    found = _JD_OFFSET.search(label.lower())
    return float(found[1]) if found else None


@dataclass(frozen=True)
class RawTable:
    """Text is held in arrays of objects. Methods take a column's index."""

    names: tuple[str, ...]
    columns: tuple[Array, ...]
    units: tuple[str, ...] = ()
    meta: dict[str, Any] = field(default_factory=dict)
    decimal_mark: str = "."
    has_header: bool = True
    malformed: Counter[str] = field(default_factory=Counter)  # rows left out, by reason
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @cached_property
    def plain_names(self) -> tuple[str, ...]:
        return tuple(map(plain_name, self.names))

    def find(self, *candidates: str) -> int | None:
        """The first of these plain names that the table has."""
        places = _places(self.names)
        for candidate in candidates:
            matches = places.get(candidate, ())
            if len(matches) > 1 and any(
                not np.array_equal(self.text(matches[0]), self.text(other)) for other in matches[1:]
            ):
                first, *others = (str(index + 1) for index in matches)
                raise InputError(
                    f"columns {first} and {' and '.join(others)} are each called '{self.names[matches[0]]}', or "
                    f"nearly, and differ. Leave some out by number, as with --ignore-column {' '.join(others)}."
                )
            if matches:
                return matches[0]
        return None

    def named(self, name: str) -> int:
        """A column that the user chose, by name or by number from 1."""
        if (index := self.place_of(name)) is None:
            raise InputError(f"has no column '{name}'. Its columns are {self.listing()}.")
        return index

    def place_of(self, name: str) -> int | None:
        if self.names.count(name := self.meta.get(RENAMED, {}).get(name, name)) == 1:
            return self.names.index(name)
        if (index := self.find(plain_name(name))) is not None:
            return index
        return int(name) - 1 if name.isdigit() and 1 <= int(name) <= len(self.names) else None

    def with_column(self, name: str, values: Array) -> "RawTable":
        units = self.units and (*self.units, "")
        return replace(self, names=(*self.names, name), columns=(*self.columns, values), units=units)

    def with_cells(self, index: int, values: Array) -> "RawTable":
        return replace(self, columns=(*self.columns[:index], values, *self.columns[index + 1 :]))

    def listing(self) -> str:
        return ", ".join(name[:40] for name in self.names[:30]) + (", …" if len(self.names) > 30 else "")

    def unit(self, index: int) -> str:
        """As declared, or from brackets in the name."""
        bracketed = _BRACKETED.search(self.names[index])
        return ((self.units[index] if self.units else "") or (bracketed[1] if bracketed else "")).strip()

    def text(self, index: int) -> Array:
        return np.array(list(map(as_text, self.columns[index].tolist())), dtype=str)

    def labels(self, index: int) -> Array:
        """Text in which spaces of any kind are alike, and so are 1 and 1.0."""
        names, which = self.distinct(index)
        return np.array(names, dtype=str)[which]

    def distinct(self, index: int) -> tuple[list[str], Array]:
        """The `labels` in order, and which of them each row has."""
        column = self.columns[index]
        starts = np.flatnonzero(np.append(True, column[1:] != column[:-1])[: len(column)])
        cells = column[starts].tolist()
        keys = cells if set(map(type, cells)) <= {str} else list(map(repr, cells))  # others may be NaN, or lists
        tidy = {key: _label(as_text(cell)) for key, cell in dict(zip(keys, cells, strict=True)).items()}
        names = sorted(set(tidy.values()))
        if garbled := next((label for label in names if "\ufffd" in label), None):
            raise InputError(
                f"'{garbled}' in column '{self.names[index]}' is not UTF-8 text. "
                "Give the file's --encoding, such as cp1252."
            )
        numbers = {name: number for number, name in enumerate(names)}
        which = map({key: numbers[name] for key, name in tidy.items()}.__getitem__, keys)
        return names, np.fromiter(which, int, len(keys)).repeat(
            np.append(starts[1:], len(column))[: len(starts)] - starts
        )

    def numbers_of(self, *candidates: str) -> Array:
        """NaN if there is no such column."""
        index = self.find(*candidates)
        return np.full(len(self), np.nan) if index is None else self.numbers(index)

    def numbers(self, index: int) -> Array:
        """float64, with NaN for what is missing. A limit, such as <17.2, gives its number."""
        column = self.columns[index]
        if column.dtype.kind in "fiub" or self.decimal_mark == ".":
            with suppress(ValueError, TypeError):
                return column.astype(np.float64)
        cells = self.text(index).tolist()
        if not self.decimal_mark and (doubtful := next((cell for cell in cells if "," in cell), None)):
            raise InputError(
                f"'{doubtful}' in column '{self.names[index]}' could hold a decimal comma or a thousands separator. "
                "Save the numbers with a decimal point."
            )
        values = [parse_number(cell.lstrip("<>≤≥").rstrip(":"), self.decimal_mark or ".") for cell in cells]
        if values.count(None) > max(2, _MOST_UNREADABLE * len(values)):
            raise InputError(
                f"column '{self.names[index]}' should hold numbers, but {values.count(None)} of its {len(values)} "
                f"values do not, such as '{cells[values.index(None)][:40]}'. Correct them, or name another column."
            )
        return np.array(values, dtype=np.float64)

    def is_limit(self, index: int) -> Array:
        column = self.columns[index]
        if column.dtype.kind in "fiub" or not re.search("[<>≤≥]", "".join(map(str, column.tolist()))):
            return np.zeros(len(column), dtype=bool)
        return np.array([cell[:1] in tuple("<>≤≥") and cell.lower() not in MISSING for cell in self.text(index)])

    def is_set(self, index: int) -> Array:
        """For flags: true, or a number other than zero."""
        if self.columns[index].dtype.kind in "fiub":
            return np.nan_to_num(self.columns[index].astype(float)) != 0
        cells, which = np.unique(np.char.lower(self.text(index)), return_inverse=True)
        unset = [
            cell in _FALSE or cell in MISSING or parse_number(cell, self.decimal_mark or ".") == 0 for cell in cells
        ]
        return ~np.array(unset, dtype=bool)[which]

    def rows(self, chosen: Array | slice) -> "RawTable":
        return replace(self, columns=tuple(column[chosen] for column in self.columns), malformed=Counter())


def in_order_of(model: RawTable, table: RawTable) -> RawTable | None:
    """With the columns as `model` has them; or None if they are not the same columns, written in the same way."""
    if table.names != model.names:
        if sorted(table.names) != sorted(model.names) or len(set(table.names)) < len(table.names):
            return None
        order = [table.names.index(name) for name in model.names]
        units = tuple(table.units[index] for index in order) if table.units else ()
        table = replace(table, names=model.names, columns=tuple(table.columns[index] for index in order), units=units)
    settings = [
        (each.units, each.decimal_mark, each.meta | {NESTED: 0, COMMENTS: "", POSITION: None})
        for each in (model, table)
    ]
    return table if settings[0] == settings[1] else None


def concatenated(parts: Sequence[RawTable]) -> RawTable:
    if len(parts) == 1:
        return parts[0]
    columns = tuple(map(_joined, zip(*(part.columns for part in parts), strict=True)))
    return replace(parts[0], columns=columns, malformed=sum((part.malformed for part in parts), Counter()))


def united(parts: Sequence[RawTable]) -> RawTable:
    """The rows of tables whose columns may differ. A column that one lacks is empty there."""
    homes: dict[str, tuple[str, str]] = {}
    for part in parts:
        for index, key in enumerate(part.plain_names):
            homes.setdefault(key, (part.names[index], part.units[index] if part.units else ""))
    names, units = zip(*homes.values(), strict=True)
    blanks = {
        key: np.nan if column.dtype.kind == "f" else None
        for part in parts
        for key, column in zip(part.plain_names, part.columns, strict=True)
    }

    def widened(part: RawTable) -> RawTable:
        own = dict(zip(part.plain_names[::-1], part.columns[::-1], strict=True))
        columns = tuple(own[key] if key in own else np.full(len(part), blanks[key]) for key in homes)
        return replace(part, names=names, columns=columns, units=units)

    return concatenated(list(map(widened, parts)))


def readable(cell: Any) -> Any:
    """Some formats keep short text as bytes. Any other bytes, such as an image's, are no label."""
    if not isinstance(cell, bytes):
        return cell
    text = cell.rstrip(b"\0").decode(errors="replace") if len(cell) <= _LONGEST_LABEL else "\0"
    return text if text.isprintable() and "\ufffd" not in text else None


def _joined(columns: Sequence[Array]) -> Array:
    """Long ids must not be rounded by being joined to floats."""
    return np.concatenate(columns, dtype=None if len({column.dtype.kind for column in columns}) == 1 else object)
