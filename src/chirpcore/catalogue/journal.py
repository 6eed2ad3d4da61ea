"""Finished rows, kept in SQLite beside the output until the search is complete."""

import errno
import fcntl
import json
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.storage.search_table import Row

_SCHEMA = """
    PRAGMA locking_mode = EXCLUSIVE;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS sources (source TEXT PRIMARY KEY, stamp TEXT, is_current INTEGER);
    CREATE TABLE IF NOT EXISTS results (id TEXT, source TEXT, row TEXT, PRIMARY KEY (id, source));
    CREATE INDEX IF NOT EXISTS by_source ON results (source);
    CREATE TABLE IF NOT EXISTS superseded (id TEXT, source TEXT, PRIMARY KEY (id, source));
    DELETE FROM superseded;
    UPDATE sources SET is_current = 0;
    COMMIT;
"""


class Journal:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def admit(self, source: str, stamp: str) -> None:
        """Forget a source's rows if it or the settings have changed."""
        known = self._db.execute("SELECT stamp FROM sources WHERE source = ?", (source,)).fetchone()
        if known and known[0] != stamp:
            self._db.execute("DELETE FROM results WHERE source = ?", (source,))
        self._db.execute("REPLACE INTO sources VALUES (?, ?, 1)", (source, stamp))

    def has(self, source: str, name: str | None = None) -> bool:
        """Whether that object is done; or with no name, any object of the source."""
        if name is None:
            return bool(self._db.execute("SELECT 1 FROM results WHERE source = ?", (source,)).fetchone())
        return bool(self._db.execute("SELECT 1 FROM results WHERE id = ? AND source = ?", (name, source)).fetchone())

    def add(self, rows: Iterable[Row]) -> None:
        self._db.executemany(
            "REPLACE INTO results VALUES (?, ?, ?)", ((row["id"], row["source"], json.dumps(row)) for row in rows)
        )

    def shared_ids(self) -> dict[str, list[str]]:
        """The sources of each id that has several."""
        query = (
            "SELECT id, json_group_array(source) FROM results CROSS JOIN sources USING (source) "
            "WHERE is_current GROUP BY id HAVING count(*) > 1"
        )
        return {name: sorted(json.loads(sources)) for name, sources in self._db.execute(query)}

    def supersede(self, name: str, sources: Iterable[str]) -> None:
        """Leave these rows out, for this run only, so that a resumed one finds them again."""
        self._db.executemany("REPLACE INTO superseded VALUES (?, ?)", ((name, source) for source in sources))

    def commit(self) -> None:
        self._db.commit()

    def rows(self) -> Iterator[Row]:
        """In order of id, whatever order they were found in."""
        query = (
            "SELECT row FROM results CROSS JOIN sources USING (source) "
            "WHERE is_current AND (id, source) NOT IN superseded ORDER BY id, results.source"
        )
        return (json.loads(text) for (text,) in self._db.execute(query))


def journal_path(out: Path) -> Path:
    return out.with_name(f".{out.name}.progress")


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """The file is removed when the block succeeds. A damaged one is started afresh."""
    connection = None
    try:
        connection = _connect(path)
        yield Journal(connection)
        path.unlink()
    except sqlite3.OperationalError as error:
        if "locked" in str(error):
            raise InputError(
                f"{path}: another search is writing this output. Wait for it, or choose another."
            ) from error
        raise OSError(errno.EIO, str(error), str(path)) from error
    finally:
        if connection:
            connection.close()


def _connect(path: Path) -> sqlite3.Connection:
    """Some NFS and Lustre mounts have no locks. There SQLite goes without, and only one search may write an output."""
    address = f"{path.resolve().as_uri()}?nolock={int(not _has_locks(path.parent))}"
    connection = sqlite3.connect(address, timeout=1.0, uri=True)
    try:
        if connection.execute("PRAGMA integrity_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        connection.close()
        path.unlink()
        connection = sqlite3.connect(address, timeout=1.0, uri=True)
    connection.executescript(_SCHEMA)
    return connection


def _has_locks(folder: Path) -> bool:
    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
