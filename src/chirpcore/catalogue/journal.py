"""Finished rows, kept in SQLite beside the output until the search is complete."""

import errno
import fcntl
import json
import sqlite3
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.storage.search_table import Row

_NO_DAMAGE = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
_SCHEMA = """
    PRAGMA locking_mode = EXCLUSIVE;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS finished (task TEXT, id TEXT, source TEXT, row TEXT, checksum INTEGER);
    CREATE INDEX IF NOT EXISTS by_task ON finished (task);
    DELETE FROM finished WHERE task IN (
        SELECT task FROM finished WHERE checksum IS NOT crc32(CAST(task || id || source || row AS BLOB))
    );
    DROP TABLE IF EXISTS wanted;
    CREATE TABLE wanted (task TEXT PRIMARY KEY);
    COMMIT;
"""


class Journal:
    """A task's key is a digest of its data and of the settings, so a changed one is simply never asked for again."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def want(self, key: str) -> bool:
        """Ask for a task's rows. Returns whether they are there already."""
        self._db.execute("INSERT OR IGNORE INTO wanted VALUES (?)", (key,))
        return bool(self._db.execute("SELECT 1 FROM finished WHERE task = ?", (key,)).fetchone())

    def add(self, key: str, rows: Iterable[Row]) -> None:
        """A file's name may not be valid text, so it is stored as JSON."""
        entries = ((key, row["id"], json.dumps(row["source"]), json.dumps(row)) for row in rows)
        query = "INSERT INTO finished VALUES (?, ?, ?, ?, ?)"
        self._db.executemany(query, ((*entry, zlib.crc32("".join(entry).encode())) for entry in entries))

    def keep(self, rows: Iterable[Row]) -> None:
        """Add those of an earlier table's rows whose objects were not searched again."""
        self._db.executescript(
            """DELETE FROM finished WHERE task = 'kept';
            DROP TABLE IF EXISTS seen; CREATE TABLE seen (id TEXT PRIMARY KEY);
            INSERT OR IGNORE INTO seen SELECT id FROM finished WHERE task IN wanted;"""
        )
        self.want("kept")
        self.add(
            "kept",
            (row for row in rows if not self._db.execute("SELECT 1 FROM seen WHERE id = ?", (row["id"],)).fetchone()),
        )

    def commit(self) -> None:
        self._db.commit()

    def rows(self) -> Iterator[Row]:
        """In order of id, whatever order they were found in."""
        query = "SELECT row FROM finished WHERE task IN wanted ORDER BY id, source"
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
    for is_fresh in (False, True):
        connection = sqlite3.connect(address, timeout=1.0, uri=True)
        connection.create_function("crc32", 1, lambda content: zlib.crc32(content or b""), deterministic=True)
        try:
            if connection.execute("PRAGMA integrity_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError
            connection.executescript(_SCHEMA)
            break
        except (sqlite3.DatabaseError, UnicodeError) as error:
            connection.close()
            if is_fresh or getattr(error, "sqlite_errorcode", 0) & 0xFF in _NO_DAMAGE:
                raise
            path.unlink()
    return connection


def _has_locks(folder: Path) -> bool:
    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
