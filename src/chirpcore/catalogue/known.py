"""What is known of a catalogue's objects beforehand: their metadata, and their rows in an earlier search.

Both are copied into one SQLite file, in which each worker looks up its objects by id.
"""

import hashlib
import json
import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.assemble import blaming
from chirpcore.reading.containers.detection import file_chunks
from chirpcore.reading.objects import ids_of
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import degrees_of
from chirpcore.reading.recognise import id_like
from chirpcore.reading.table import RawTable
from chirpcore.runtime.files import PathLike, atomic_path
from chirpcore.storage.outputs import file_digest
from chirpcore.storage.plain_tables import as_numbers_if_exact
from chirpcore.storage.search_table import COLUMNS, OPTIONAL_COLUMNS, Row, search_rows

_REDSHIFTS = ("redshift", "zspec", "specz", "zqso", "zphot", "photoz")
_MASSES = ("mass", "totalmass", "bhmass", "massbh", "mbh", "blackholemass")
_OWN_NAMES = {*COLUMNS, *(name for columns in OPTIONAL_COLUMNS.values() for name in columns)}


class Known(NamedTuple):
    path: str
    digest: str
    columns: dict[str, type]  # that it adds to the search's table

    @classmethod
    def open(cls, path: PathLike) -> "Known":
        digest, kinds = json.loads(
            _connection(str(path), Path(path).stat().st_mtime_ns).execute("SELECT * FROM about").fetchone()[0]
        )
        return cls(str(path), digest, {name: str if is_text else float for name, is_text in kinds.items()})

    def metadata(self, name: str) -> Row:
        return next(self._rows("metadata", name), {})

    def earlier_rows(self, name: str) -> list[Row]:
        return list(self._rows("previous", name))

    def _rows(self, table: str, name: str) -> Iterator[Row]:
        found = _connection(self.path, self.digest).execute(f"SELECT row FROM {table} WHERE id = ?", (name,))
        return (json.loads(text) for (text,) in found.fetchall())


def write_known(path: PathLike, metadata: PathLike | None, previous: PathLike | None, options: ReadOptions) -> None:
    is_text: dict[str, bool] = {}
    with atomic_path(path) as partial, closing(sqlite3.connect(partial)) as database:
        database.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE about (text TEXT); CREATE TABLE previous (id TEXT, row TEXT);"
            "CREATE TABLE metadata (id TEXT, row TEXT, PRIMARY KEY (id, row)); CREATE INDEX by_id ON previous (id);"
        )
        if metadata:
            with blaming(str(metadata)):
                for chunk in file_chunks(Path(metadata), options):
                    ids, columns = _metadata_columns(chunk, options)
                    is_text |= {
                        name: is_text.get(name, False) or each.dtype.kind != "f" for name, each in columns.items()
                    }
                    cells = zip(*(each.tolist() for each in columns.values()), strict=True)
                    rows = (
                        {name: cell for name, cell in zip(columns, row, strict=True) if cell == cell} for row in cells
                    )
                    database.executemany(
                        "INSERT OR IGNORE INTO metadata VALUES (?, ?)", zip(ids, map(json.dumps, rows), strict=True)
                    )
                if twice := database.execute(
                    "SELECT id FROM metadata WHERE id != '' GROUP BY id HAVING count(*) > 1"
                ).fetchone():
                    raise InputError(f"has two different rows for the id '{twice[0]}'. Keep one.")
        if previous:
            entries = ((row["id"], json.dumps(row)) for row in search_rows(previous))
            database.executemany("INSERT INTO previous VALUES (?, ?)", entries)
            is_text["ln_bayes_factor_change"] = False
        digest = hashlib.sha256(
            repr([each and file_digest(each) for each in (metadata, previous)]).encode()
        ).hexdigest()
        database.execute("INSERT INTO about VALUES (?)", (json.dumps([digest, is_text]),))
        database.commit()


@lru_cache(maxsize=2)
def _connection(path: str, version: object) -> sqlite3.Connection:
    return sqlite3.connect(f"{Path(path).resolve().as_uri()}?immutable=1", uri=True, check_same_thread=False)


def _metadata_columns(table: RawTable, options: ReadOptions) -> tuple[list[str], dict[str, Array]]:
    """The ids; and the other columns, with the position, the redshift and the mass under those names."""
    index = table.place_of(options.id_column) if options.id_column else None
    index = table.find(*known.ID, "dbid") if index is None else index
    if (index := next(iter(id_like(table.names, True)), None) if index is None else index) is None:
        raise InputError(f"has no column of ids among {table.listing()}. Call one of them 'id'.")
    columns: dict[str, Array] = {}
    if (position := degrees_of(table)) is not None:
        columns["ra"], columns["dec"] = position
    is_z_a_band = table.find("g", "r", "i") is not None
    if (place := table.find(*_REDSHIFTS, *["z"] * (not is_z_a_band))) is not None:
        columns["redshift"] = _within(table, place, table.numbers(place), 0.0, 20.0, "a redshift")
    if (place := table.find(*_MASSES)) is not None:
        columns["mass"] = _within(
            table, place, table.numbers(place), 1e2, 1e13, "solar masses; call a logarithm log_mass"
        )
    elif (
        place := table.find(*(f"{log}{name}" for log in ("log", "log10", "lg") for name in (*_MASSES, "m")))
    ) is not None:
        columns["mass"] = 10.0 ** _within(table, place, table.numbers(place), 2.0, 13.0, "log₁₀ of solar masses")
    for place, name in enumerate(table.names):
        if place != index and name.lower() not in columns:
            columns[f"metadata_{name}" if name in _OWN_NAMES else name] = as_numbers_if_exact(table.text(place))
    if not columns:
        raise InputError("has nothing but ids. Add columns such as ra, dec, redshift and mass.")
    names, which = ids_of(table, index)
    return [names[each] for each in which.tolist()], columns


def _within(table: RawTable, index: int, values: Array, low: float, high: float, meaning: str) -> Array:
    """Catalogues mark a missing value by zero, or by a negative number."""
    values = np.where(values > 0, values, math.nan)
    if len(wrong := values[(values < low) | (values > high)]):
        raise InputError(f"'{table.names[index]}' holds {wrong[0]:g}, but should be {meaning}.")
    return values
