"""Stream a delimited or whitespace table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import IO

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.cells import is_value
from chirpcore.reading.containers.dialect import Dialect, detect_dialect, is_blank, is_comment, split_lines, unwrapper
from chirpcore.reading.containers.packed import packed_table
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.table import COMMENTS, RawTable, plain_name

CELLS_A_CHUNK = 1_000_000
_HEAD_LINES = 1000
_LONGEST_LINE = 100_000
_MOST_MALFORMED = 0.05
_SUMMARY_LABELS = ("total", "totals", "sum", "mean", "average")


def text_chunks(stream: IO[bytes], encoding: str, options: ReadOptions) -> Iterator[RawTable]:
    """Bytes that are not of `encoding` become U+FFFD, which is harmless outside the columns that are used."""
    with io.TextIOWrapper(stream, encoding, errors="replace", newline=None) as text:
        yield from _chunks(_lines(text), options)


def _chunks(lines: Iterator[str], options: ReadOptions) -> Iterator[RawTable]:
    head = list(islice(lines, _HEAD_LINES))
    n_odd = sum(line.count("\x00") + line.count("\ufffd") for line in head)
    if n_odd > 0.1 * sum(map(len, head)) or not re.search(r"[\d\s]", "".join(head[:1]), re.ASCII):
        raise InputError("is not a text table, FITS, VOTable or Parquet file. Export it as CSV, or give --encoding.")
    if (unwrap := unwrapper(head)) is not str:
        head, lines = list(map(unwrap, head)), map(unwrap, lines)
    if (packed := packed_table(head, lines)) is not None:
        yield packed
        return
    dialect = detect_dialect(head, filter(None, [options.time_column]))
    body = _Body(dialect, "" if dialect.names else "".join(head[: dialect.first_row]))
    rows = split_lines(body.data_lines(chain(head[dialect.first_row :], lines)), dialect.delimiter)
    try:
        while chunk := list(islice(rows, CELLS_A_CHUNK // dialect.width)):
            yield body.table(chunk)
    except csv.Error as error:
        raise InputError(f"has a quotation mark that is never closed ({error}). Remove it.") from error
    if not body.n_rows:
        raise InputError("has a header but no rows of data. Check that the download finished.")


def _lines(stream: IO[str]) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"has a line of over {_LONGEST_LINE} characters. Give one observation a line.")
        if line[0] in "N " and set(line.split()) == {"NO"}:
            raise InputError(
                "is a QDP file of several sets, parted by rows of NO. In Swift's, the later sets may be upper limits. "
                "Save one set in a file, or one table with a column `upper_limit`."
            )
        yield line


@dataclass
class _Body:
    dialect: Dialect
    comments: str
    n_rows: int = 0
    n_lines: int = 0
    unfinished_line: str = ""
    recent: list[list[str]] = field(default_factory=list)

    def data_lines(self, lines: Iterator[str]) -> Iterator[str]:
        for line in lines:
            if line[0].isdigit() or not (is_blank(line) or is_comment(line)):
                self.n_lines += 1
                if line[-1] != "\n":
                    self.unfinished_line = line = line.rstrip("\x1a\x00")
                yield line

    def table(self, chunk: list[list[str]]) -> RawTable:
        dialect, self.n_rows = self.dialect, self.n_rows + len(chunk)
        if self.n_lines > self.n_rows:
            self._require_closed_quotes(chunk)
        if self.unfinished_line:
            self._require_whole_last_row(self.recent + chunk[-200:])
        self.recent = chunk[-200:]
        malformed: Counter[str] = Counter()
        if chunk[-1][0].strip(" :").lower() in _SUMMARY_LABELS and len(chunk) > 2 and chunk[-2][0] != chunk[-1][0]:
            chunk = chunk[:-1]
            malformed["row of totals"] += 1
        rows = [row for row in chunk if len(row) == dialect.width and row[-1][-1:].isdigit()]
        if len(rows) < len(chunk):
            rows = [kept for row in chunk if (kept := self._mended(row, malformed)) is not None]
        if malformed.total() > max(3, _MOST_MALFORMED * len(chunk)):
            example = dialect.delimiter.join(next(row for row in chunk if len(row) != dialect.width))
            raise InputError(
                f"{malformed.total()} of {len(chunk)} rows do not have {dialect.width} fields, such as "
                f"'{example[:60]}'. Give every row the same columns, with NaN for a missing value."
            )
        cells = np.array(rows, dtype=object).reshape(len(rows), dialect.width)
        return RawTable(
            names=dialect.names or tuple(str(number + 1) for number in range(dialect.width)),
            columns=tuple(cells.T),
            meta={COMMENTS: self.comments},
            decimal_mark=dialect.decimal_mark,
            has_header=dialect.names is not None,
            malformed=malformed,
            notes=("The numbers have decimal commas.",) if dialect.decimal_mark == "," else (),
        )

    def _mended(self, row: list[str], malformed: Counter[str]) -> list[str] | None:
        width, names = self.dialect.width, self.dialect.names
        if not any(cell[:1].isdigit() for cell in row) and not any(map(is_value, row)):
            plain = [plain_name(cell) for cell in row if cell.strip()]
            if names and plain == [plain_name(name) for name in names if name]:
                return None  # files were joined, header and all
            if len(plain) >= 3 and set(plain) & set(known.TIME):
                raise InputError(f"has a second, different header ({', '.join(row)[:60]}). Keep one table in a file.")
        if len(row) < width and self.dialect.is_ragged:
            return row + [""] * (width - len(row))
        if len(row) >= width and (len(row) == width or row[width].startswith("#") or not "".join(row[width:]).strip()):
            return row[:width]
        malformed["wrong number of fields"] += 1
        return None

    def _require_closed_quotes(self, chunk: list[list[str]]) -> None:
        """A quoted comment may span lines, but a stray quote would swallow whole rows."""
        for cell in chain.from_iterable(chunk):
            if "\n" in cell and cell.partition("\n")[2].count(self.dialect.delimiter) >= max(self.dialect.width - 1, 1):
                raise InputError(
                    f"has a quotation mark that is never closed, before '{cell.splitlines()[0][:40]}'. Remove it."
                )

    def _require_whole_last_row(self, rows: list[list[str]]) -> None:
        """Many whole files lack a final newline, so look for a row that stops short of the others."""
        *others, last = rows
        others = [row for row in others if len(row) == self.dialect.width]
        if not others or not any(map(is_value, last)):
            return
        is_cut = len(last) < self.dialect.width and not self.dialect.is_ragged
        if len(last) == self.dialect.width and len(others) >= 5:
            decimals = {_decimals(row[-1]) for row in others}
            is_number = not last[-1].strip() or is_value(last[-1])
            is_cut = is_number and _decimals(last[-1]) <= min(decimals) - (1 if len(decimals) == 1 else 4)
        if is_cut:
            raise InputError(
                f"looks truncated: it ends in the middle of the row '{self.unfinished_line.strip()[-60:]}'. "
                "Download it again, or remove that row."
            )


def _decimals(cell: str) -> int:
    return len(cell.strip().replace(",", ".").partition(".")[2]) if is_value(cell) else 0
