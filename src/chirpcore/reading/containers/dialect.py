"""Work out how a text table is written, from its first lines."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from statistics import median
from typing import NamedTuple

from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.cells import MISSING, decimal_mark, is_value
from chirpcore.reading.table import plain_name
from chirpcore.runtime.spreadsheets import delimited_rows

WHITESPACE = " "
_COMMENT_STARTS = ("#", "%", "//", '"#', "```")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#{3,})[,;\t]\s*[-\d#]")
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_SAMPLE_ROWS = 24
_QUOTED_OR_BARE = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_WRAPPED_LINES = (re.compile(r'^"([^"]*)"[,;]*(\n?)$'), re.compile(r"^([^,;]*)[,;]+(\n?)$"))
_UNIT = re.compile(r"\s*([(\[][^)\]]*[)\]]?)")  # which belongs to the name before it, spaces and all


class Dialect(NamedTuple):
    delimiter: str
    names: tuple[str, ...] | None
    width: int
    first_row: int  # index of the first line of data
    decimal_mark: str
    is_ragged: bool  # empty cells at the end of a row are left off


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_STARTS) and not _SPREADSHEET_ERROR.match(line)


def is_blank(line: str) -> bool:
    """Nothing but separators, or a rule of dashes."""
    return not line.strip(' \t\r\n,;|"-=_:+\x1a\x00\ufeff\u00a0')


def unwrapper(lines: list[str]) -> Callable[[str], str]:
    """A spreadsheet that took whole lines for cells saves them in quotes, or with a separator after each."""
    body = [line for line in lines if not is_blank(line) and not is_comment(line)]
    for pattern in _WRAPPED_LINES:
        if sum(bool(pattern.fullmatch(line)) for line in body) > 0.8 * len(body):
            return partial(pattern.sub, r"\1\2")
    return str


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter != WHITESPACE:
        return delimited_rows(lines, delimiter, padded=True)
    return (_split_on_spaces(line) for line in lines)


def detect_dialect(lines: list[str], user_names: Iterable[str]) -> Dialect:
    body = [line for line in lines if not is_blank(line) and not is_comment(line)]
    if not body:
        raise InputError("has no rows of data. Check that the download finished.")
    sample = body[len(body) // 3 :][:: max(1, len(body) // (2 * _SAMPLE_ROWS))][:_SAMPLE_ROWS]
    time_names = {*known.ANY_TIME, *map(plain_name, user_names)}
    if listing := _list_of_objects(lines, body, time_names):
        return listing
    ranked = sorted((-_fitness(sample, delimiter), order) for order, delimiter in enumerate(_DELIMITERS))
    faults = []
    for fitness, order in ranked:
        if fitness < 0:
            try:
                return _with_delimiter(lines, sample, _DELIMITERS[order], time_names)
            except InputError as fault:
                faults.append(fault)
    if faults:
        raise faults[0]
    if len(body) == 1:
        raise InputError("has no rows of data, only one line of text. Check that the download finished.")
    raise InputError(
        f"is not a table of numbers (it has the line '{sample[0].strip()[:60]}'). "
        "Give columns of time, magnitude and error, separated by commas, semicolons, tabs or spaces."
    )


def _list_of_objects(lines: list[str], body: list[str], time_names: set[str]) -> Dialect | None:
    """A table with ids and no times, such as one of redshifts, need have no numbers in a row."""
    for delimiter in _DELIMITERS:
        header, *rows = ([cell.strip() for cell in row] for row in islice(split_lines(body, delimiter), _SAMPLE_ROWS))
        cells = [cell for row in rows for cell in row]
        is_even = len(header) > 1 and {len(row) for row in rows} == {len(header)}
        has_ids = not set(known.ID).isdisjoint(map(plain_name, header))
        if (
            is_even
            and has_ids
            and min(map(_count_values, rows)) < 2
            and time_names.isdisjoint(map(plain_name, header + cells))
        ):
            mark = decimal_mark(cells) if any("," in cell for cell in cells) else "."
            return Dialect(delimiter, tuple(header), len(header), lines.index(body[0]) + 1, mark, False)
    return None


def _split_on_spaces(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _QUOTED_OR_BARE.findall(line)]


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(split_lines([line[:100_000].rstrip("\n")], delimiter), [])]


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _count_values(cells: list[str]) -> int:
    return sum(map(is_value, cells))


def _fitness(sample: list[str], delimiter: str) -> float:
    """The values in a typical row, with bonuses for even rows and a clean split; 0 if it is no table."""
    if delimiter != WHITESPACE and not any(delimiter in line for line in sample):
        return 0.0
    rows = [_split(line, delimiter) for line in sample]
    counts = [_count_values(row[:20]) for row in rows]
    is_even = Counter(map(len, rows)).most_common(1)[0][1] >= 0.8 * len(rows)
    is_clean = delimiter != WHITESPACE and median(any(map(_is_fused, row[:4])) for row in rows) == 0
    return median(counts) + 100.0 * is_even + 50.0 * is_clean if max(counts) >= 2 else 0.0


def _is_fused(cell: str) -> bool:
    """Several numbers in one cell mean that something else separates them."""
    parts = re.split(r"[\s;|]+", cell)
    return len(parts) > 1 and not is_value(cell) and all(map(is_value, parts))


def _with_delimiter(lines: list[str], sample: list[str], delimiter: str, time_names: set[str]) -> Dialect:
    rows = [row for line in sample if _count_values((row := _split(line, delimiter))[:20]) >= 2]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    filled = sorted(len(_trimmed(row)) for row in rows)[int(0.8 * len(rows))]
    header, first_row = _find_header(lines, delimiter, time_names, width, filled)
    if header is None:
        width = filled if filled <= 4 or filled == width - 1 else width  # trailing separators, or sparse columns
    elif len(header) == width - 1 == filled - 1 and len({row[0] for row in rows}) == len(rows) and _counts_rows(rows):
        header = ["row", *header]  # R and pandas write row labels with no name above them
    elif len(header) < filled or (len(header) > width and (delimiter == WHITESPACE or "" in header[1:])):
        raise InputError(
            f"its header names {len(header)} columns but its rows have {width}, as in '{sample[-1].strip()[:60]}'. "
            "Check the separators: a decimal comma or a space inside a value needs quotes."
        )
    width = len(header) if header else width
    is_ragged = delimiter != WHITESPACE and sum(len(row) < width for row in rows) > max(2, 0.15 * len(rows))
    mark = decimal_mark(cell for row in rows for cell in row) if any("," in "".join(row) for row in rows) else "."
    return Dialect(delimiter, tuple(header) if header else None, width, first_row, mark, is_ragged)


def _counts_rows(rows: list[list[str]]) -> bool:
    return all(row[0].isdigit() and int(row[0]) < 10_000 for row in rows)


def _find_header(
    lines: list[str], delimiter: str, time_names: set[str], width: int, filled: int
) -> tuple[list[str] | None, int]:
    """The best line of names above the data, and where the data start. Titles and comments may surround it."""
    best: list[str] | None = None
    best_rank = (False, False, False)
    for index, line in enumerate(lines):
        if is_blank(line):
            continue
        cells = [] if is_comment(line) else _split(line, delimiter)
        n_values = _count_values(cells)
        n_words = sum(not is_value(cell) and cell.lower() not in MISSING for cell in cells)
        follows_names = best_rank[0] and not best_rank[2] < best_rank[1]
        if (n_values >= 2 and (len(cells) >= filled or n_words == 0)) or (
            follows_names and cells and (n_values or not n_words)
        ):
            is_title = (
                best is None and n_words and _has_names_below(lines[index + 1 : index + 8], delimiter, time_names)
            )
            if not is_title:
                return best, index
        for names in _header_readings(line, delimiter):
            has_time, fits = any(plain_name(name) in time_names for name in names), filled <= len(names) <= width
            rank = (has_time and len(names) >= 3 and (fits or not is_comment(line)), fits, not is_comment(line))
            if not _count_values(names) and (rank[0] or fits) and rank >= best_rank:
                best, best_rank = names, rank
    return best, len(lines)


def _has_names_below(lines: list[str], delimiter: str, time_names: set[str]) -> bool:
    readings = (names for line in lines for names in _header_readings(line, delimiter))
    return any(
        len(names) >= 3 and not _count_values(names) and time_names & set(map(plain_name, names)) for names in readings
    )


def _header_readings(line: str, delimiter: str) -> list[list[str]]:
    """ZTF separates its names with commas and its values with spaces, and comments may do either."""
    text = line.strip(" \r\n\ufeff").lstrip("#%/ ")
    if delimiter == WHITESPACE:
        text = _UNIT.sub(lambda unit: "_".join(unit[1].split()), text)
        others = [",", "\t"]
    else:
        others = [WHITESPACE] if is_comment(line) and delimiter not in text else []
    return [_trimmed(_split(text, each)) for each in (delimiter, *others) if each in text or each == delimiter]
