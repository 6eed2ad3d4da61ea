"""Keep text as text in the tables that a spreadsheet may open."""

import math
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def as_cell(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which `from_cell` removes."""
    if isinstance(value, str):
        is_negative_integer = value[:1] == "-" and value[1:].isdigit()
        return f"'{value}" if value.startswith(_FORMULA_STARTS) and not is_negative_integer else value
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)


def from_cell(text: str) -> str:
    return text.removeprefix("'")
