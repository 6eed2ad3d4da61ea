"""Numbers as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable

MISSING = frozenset(
    [
        "",
        "nan",
        "-nan",
        "na",
        "n/a",
        "#n/a",
        "<na>",
        "null",
        "none",
        "nil",
        "masked",
        "indef",
        "-",
        "--",
        "---",
        "...",
        "?",
        "–",
        "—",
    ]
)
_DIGITS = r"\d{1,3}(?:[%s]\d{3})+"
_SPACERS = " '’\u00a0\u202f\u2009"
_EXPONENT = r"(?:[eEdD][+-]?\d+)?"
_WITH_MARK = {
    mark: re.compile(rf"[+-]?(?:(?:(?!0){_DIGITS % (other + _SPACERS)}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}")
    for mark, other in ((".", ","), (",", "."))
}
_DATE = re.compile(r"\d{1,4}[-/. ](?:\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}\b.*")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]*)?")  # as nearly every cell is
_WRAPPING = "=\"' \t\u00a0\u200b\ufeff"


def _bare(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip(_WRAPPING).replace("−", "-")


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """NaN for a missing value, and None for text that is not a number."""
    text = _bare(cell)
    if text.lower() in MISSING:
        return math.nan
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return math.inf
    for mark in (decimal_mark, "." if decimal_mark == "," else ","):
        if _WITH_MARK[mark].fullmatch(text):
            return float(re.sub(rf"[^-+\d{mark}e]", "", text.lower().replace("d", "e")).replace(",", "."))
    return None


def is_value(cell: str) -> bool:
    """A number, a limit or a date."""
    if _PLAIN.fullmatch(cell):
        return True
    text = _bare(cell).lstrip("<>")
    return text[-1:] != "," and any(pattern.fullmatch(text) for pattern in (*_WITH_MARK.values(), _DATE))


def decimal_mark(cells: Iterable[str]) -> str:
    """A table's decimal mark, from the cells that can be read only one way; "" if 1,234 could mean either."""
    votes, has_comma = dict.fromkeys(_WITH_MARK, 0), False
    for text in map(_bare, cells):
        readings = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(text)]
        has_comma |= bool(readings) and "," in text
        if len(readings) == 1:
            votes[readings[0]] += 1
    if has_comma and not any(votes.values()):
        return ""
    return "," if votes[","] > votes["."] else "."
