"""What is known of a catalogue's objects beforehand: their metadata, and their rows in an earlier search.

Both are copied into one SQLite file, in which each worker looks up its objects by id.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from chirpcore.catalogue.metadata import metadata_columns, roles_of
from chirpcore.errors import InputError
from chirpcore.reading.assemble import blaming
from chirpcore.reading.containers.detection import file_chunks
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.files import PathLike, atomic_path
from chirpcore.storage.outputs import file_digest
from chirpcore.storage.search_table import Row, search_rows, users_columns

PRIORS = ("redshift", "mass")


class Known(NamedTuple):
    path: str
    digest: str
    columns: dict[str, type]  # that it adds to the search's table
    roles: dict[str, str]  # the metadata's column for each of the `PRIORS`

    @classmethod
    def open(cls, path: PathLike) -> "Known":
        about = _connection(str(path), Path(path).stat().st_mtime_ns).execute("SELECT * FROM about").fetchone()[0]
        digest, kinds, roles = json.loads(about)
        return cls(str(path), digest, {name: str if is_text else float for name, is_text in kinds.items()}, roles)

    def metadata(self, names: Sequence[str]) -> Row:
        """Of the first of an object's names that it has."""
        return next((row for name in names for row in self._rows("metadata", name)), {})

    def earlier_rows(self, names: Sequence[str]) -> list[Row]:
        return next((rows for name in names if (rows := list(self._rows("previous", name)))), [])

    def _rows(self, table: str, name: str) -> Iterator[Row]:
        found = _connection(self.path, self.digest).execute(f"SELECT row FROM {table} WHERE id = ?", (name,))
        return (json.loads(text) for (text,) in found.fetchall())


def write_known(
    path: PathLike,
    metadata: PathLike | None,
    previous: PathLike | None,
    options: ReadOptions,
    chosen: Sequence[str] = (),
) -> None:
    """`chosen` names the metadata's columns, as in redshift=z."""
    is_text, roles = dict[str, bool](), dict[str, str]()
    with atomic_path(path) as partial, closing(sqlite3.connect(partial)) as database:
        database.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE about (text TEXT); CREATE TABLE previous (id TEXT, row TEXT);"
            "CREATE TABLE metadata (id TEXT, row TEXT, PRIMARY KEY (id, row)); CREATE INDEX by_id ON previous (id);"
        )
        with blaming(str(metadata)):
            for chunk in file_chunks(Path(metadata), options) if metadata else ():
                places = roles_of(chunk, chosen, options)
                ids, columns = metadata_columns(chunk, places)
                roles = {role: chunk.names[place] for role, place in places.items()}
                is_text |= {name: is_text.get(name, False) or each.dtype.kind != "f" for name, each in columns.items()}
                cells = zip(*(each.tolist() for each in columns.values()), strict=True)
                rows = ({name: cell for name, cell in zip(columns, row, strict=True) if cell == cell} for row in cells)
                database.executemany(
                    "INSERT OR IGNORE INTO metadata VALUES (?, ?)", zip(ids, map(json.dumps, rows), strict=True)
                )
            if twice := database.execute(
                "SELECT id FROM metadata WHERE id != '' GROUP BY id HAVING count(*) > 1"
            ).fetchone():
                raise InputError(f"has two different rows for the id '{twice[0]}'. Keep one.")
        if previous:
            database.executemany(
                "INSERT INTO previous VALUES (?, ?)", ((row["id"], json.dumps(row)) for row in search_rows(previous))
            )
            kept = {name: kind is str and name not in PRIORS for name, kind in users_columns(previous).items()}
            is_text = (
                kept
                | {name: each or kept.get(name, False) for name, each in is_text.items()}
                | {"ln_bayes_factor_change": False}
            )
        digest = hashlib.sha256(
            repr([roles, *(each and file_digest(each) for each in (metadata, previous))]).encode()
        ).hexdigest()
        database.execute("INSERT INTO about VALUES (?)", (json.dumps([digest, is_text, roles]),))
        database.commit()


@lru_cache(maxsize=2)
def _connection(path: str, version: object) -> sqlite3.Connection:
    return sqlite3.connect(f"{Path(path).resolve().as_uri()}?immutable=1", uri=True, check_same_thread=False)
