"""Delimited text: split it, and keep text as text in the tables that a spreadsheet may open."""

import csv
import math
from collections.abc import Iterable, Iterator
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def as_cell(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which `from_cell` removes."""
    if isinstance(value, str):
        is_negative_integer = value[:1] == "-" and value[1:].isdigit()
        return f"'{value}" if value.startswith(_FORMULA_STARTS) and not is_negative_integer else value
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)


def from_cell(text: str) -> str:
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS) else text


def delimited_rows(lines: Iterable[str], delimiter: str = ",", padded: bool = False) -> Iterator[list[str]]:
    """The package's one CSV parser. `padded` skips the spaces that people put after a delimiter."""
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=padded)
