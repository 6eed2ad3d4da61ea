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
from chirpcore.reading.cells import MISSING, parse_number

NESTED = "nested objects"  # in `RawTable.meta`: how many, if each was stored as one row of lists
_BRACKETED = re.compile(r"[(\[](.*?)[)\]]")
_JD_OFFSET = re.compile(r"(?<=jd)[\s_]*[-−][\s_]*(2\d{6}(?:\.\d+)?)")
_MOST_UNREADABLE = 0.05
_FALSE = ("false", "f", "no", "n")


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """'Mag_Err (mag)' becomes 'magerr', and 'HJD-2450000' becomes 'hjd'."""
    lowered = unicodedata.normalize("NFKC", name).lower()
    return re.sub(r"[\W_]", "", _JD_OFFSET.sub("", _BRACKETED.sub("", lowered) or lowered))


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

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @cached_property
    def plain_names(self) -> tuple[str, ...]:
        return tuple(map(plain_name, self.names))

    def find(self, *candidates: str) -> int | None:
        """The first of these plain names that the table has."""
        for candidate in candidates:
            matches = [index for index, name in enumerate(self.plain_names) if name == candidate]
            if any(not np.array_equal(self.text(matches[0]), self.text(other)) for other in matches[1:]):
                numbers = " and ".join(str(index + 1) for index in matches)
                raise InputError(
                    f"columns {numbers} are both called '{self.names[matches[0]]}' and differ. "
                    "Choose one by number, as with --mag-column 2."
                )
            if matches:
                return matches[0]
        return None

    def named(self, name: str) -> int:
        """A column that the user chose, by name or by number from 1."""
        if self.names.count(name) == 1:
            return self.names.index(name)
        if (index := self.find(plain_name(name))) is not None:
            return index
        if name.isdigit() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        raise InputError(f"has no column '{name}'. Its columns are {self.listing()}.")

    def listing(self) -> str:
        return ", ".join(name[:40] for name in self.names[:30]) + (", …" if len(self.names) > 30 else "")

    def unit(self, index: int) -> str:
        """As declared, or from brackets in the name."""
        bracketed = _BRACKETED.search(self.names[index])
        return ((self.units[index] if self.units else "") or (bracketed[1] if bracketed else "")).strip()

    def text(self, index: int) -> Array:
        cells = ("" if cell is None or cell != cell else str(cell).strip() for cell in self.columns[index].tolist())
        return np.array(list(cells), dtype=str)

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


def concatenated(parts: Sequence[RawTable]) -> RawTable:
    if len(parts) == 1:
        return parts[0]
    columns = tuple(map(np.concatenate, zip(*(part.columns for part in parts), strict=True)))
    return replace(parts[0], columns=columns, malformed=sum((part.malformed for part in parts), Counter()))
