"""The CSV tables that chirpcore itself writes: UTF-8, one header line, and floats that read back exactly."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import Censoring, Lightcurve
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.spreadsheets import as_cell, delimited_rows, from_cell

Table = dict[str, Array]


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(as_cell, row) for row in rows)
    return text.getvalue()


def write_table(path: PathLike, table: Mapping[str, Any]) -> None:
    columns = [np.asarray(column).tolist() for column in table.values()]
    write_atomically(path, csv_text([table.keys(), *zip(*columns, strict=True)]))


def read_table(path: PathLike) -> Table:
    with open(path, newline="", encoding="utf-8") as stream:
        names, *rows = delimited_rows(stream)
    return {name: _typed([row[index] for row in rows]) for index, name in enumerate(names)}


def read_joined(paths: Iterable[PathLike]) -> Table:
    parts = [read_table(path) for path in paths]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def table_of(rows: Sequence[Mapping[str, Any]]) -> Table:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def rows_where(table: Table, chosen: Array) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def write_lightcurve(path: PathLike, lightcurve: Lightcurve) -> None:
    table = {"mjd": lightcurve.time, "mag": lightcurve.magnitude, "magerr": lightcurve.error}
    table |= {"band": lightcurve.band} if any(lightcurve.groups) else {}
    is_upper_limit = lightcurve.limits == Censoring.UPPER_LIMIT
    write_table(path, table | ({"upper_limit": is_upper_limit} if is_upper_limit.any() else {}))


def _typed(cells: list[str]) -> Array:
    if cells and set(cells) <= {"True", "False"}:
        return np.array(cells) == "True"
    with suppress(ValueError):
        return np.array([float(cell or "nan") for cell in cells])
    return np.array([from_cell(cell) for cell in cells])


def as_numbers_if_exact(text: Array) -> Array:
    """Codes, such as long ids and those with leading zeros, stay text."""
    try:
        values = np.where(text == "", "nan", text).astype(float)
    except ValueError:
        return text
    digits = (cell for cell in text.tolist() if cell.isdigit())
    return text if any(len(cell) > 15 or (cell[0] == "0" and len(cell) > 1) for cell in digits) else values
