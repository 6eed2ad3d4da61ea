"""Find the objects whose rows lie in several files. An object is its id, checked by its position.

The list of every file's objects, and the rows that wait to be joined, are kept in SQLite, so memory stays flat.
"""

import hashlib
import pickle
import sqlite3
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from chirpcore.catalogue.tasks import Task, files_of, joined_source, objects_of, whole_file
from chirpcore.catalogue.workers import run_unordered
from chirpcore.errors import InputError
from chirpcore.reading.objects import stated_id
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import OTHER_SOURCE, SAME_SOURCE, vector_of
from chirpcore.reading.recognise import id_column, recognise
from chirpcore.reading.series import Piece, are_different_objects
from chirpcore.reading.sources import labels_of
from chirpcore.reading.table import FAULT, POSITION

_FILES_A_WORKER = 200  # fewer are read sooner than a process starts
_SCHEMA = """
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    CREATE TABLE listed (source TEXT, name TEXT, id TEXT, x REAL, y REAL, z REAL, zone INTEGER);
    CREATE TABLE waiting (leader INTEGER, source TEXT, task BLOB);
"""
_APART = "((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z))"
# Each piece follows the first that is plainly of its object. One with no position follows the placed ones of its id,
# unless they are namesakes. Those with a `zone` of declination go by their position alone (Gray et al. 2007).
_MATCHING = f"""
    CREATE TABLE pieces AS SELECT *, NULL AS leader FROM listed ORDER BY source, name;
    CREATE INDEX by_id ON pieces (id);
    CREATE INDEX by_zone ON pieces (zone, x) WHERE zone IS NOT NULL;
    UPDATE pieces AS a SET leader = (
        SELECT b.rowid FROM pieces AS b WHERE b.id = a.id AND {_APART} < {OTHER_SOURCE**2} ORDER BY b.rowid LIMIT 1
    ) WHERE x IS NOT NULL AND zone IS NULL;
    UPDATE pieces AS a SET leader = (
        SELECT min(b.rowid) FROM pieces AS b WHERE b.zone IN (a.zone - 1, a.zone, a.zone + 1)
        AND b.x BETWEEN a.x - {SAME_SOURCE} AND a.x + {SAME_SOURCE} AND {_APART} < {SAME_SOURCE**2}
    ) WHERE zone IS NOT NULL;
    CREATE TABLE defaults (id TEXT PRIMARY KEY, leader INTEGER);
    INSERT INTO defaults SELECT id, iif(count(DISTINCT leader) = 1, min(leader), min(rowid) FILTER (WHERE x IS NULL))
        FROM pieces GROUP BY id HAVING count(*) > 1;
    UPDATE pieces SET leader = (SELECT leader FROM defaults WHERE defaults.id = pieces.id) WHERE x IS NULL;
    CREATE TABLE shared (source TEXT, name TEXT, leader INTEGER, PRIMARY KEY (source, name));
    INSERT OR IGNORE INTO shared SELECT source, name, leader FROM pieces WHERE leader IN (
        SELECT leader FROM pieces GROUP BY leader HAVING count(DISTINCT source) > 1
    );
    CREATE INDEX by_leader ON waiting (leader, source);
"""


class Joining(NamedTuple):
    apart: list[str]  # the files that share no object with another
    tasks: Iterator[Task]  # every object of the others


@contextmanager
def joining(files: Sequence[str], options: ReadOptions, scratch: Path | None, workers: int = 1) -> Iterator[Joining]:
    if len(files) < 2:
        yield Joining(list(files), iter(()))
        return
    with (
        tempfile.TemporaryDirectory(prefix=".joining-", dir=scratch) as folder,
        closing(sqlite3.connect(Path(folder, "pieces"))) as database,
    ):
        database.executescript(_SCHEMA)
        listing = partial(_listing, options=options, scratch=Path(folder))
        for rows in run_unordered(listing, iter(files), max(1, min(workers, len(files) // _FILES_A_WORKER))):
            database.executemany("INSERT INTO listed VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        database.executescript(_MATCHING)
        shared = {source for (source,) in database.execute("SELECT DISTINCT source FROM shared")}
        tasks = _joined_tasks(sorted(shared), database, options, Path(folder))
        yield Joining([source for source in files if source not in shared], tasks)


def named_objects(source: str, names: Collection[str], options: ReadOptions) -> dict[str, Task]:
    """Read again the objects of these rows of a search table."""
    with joining(files_of(source), options, None) as (apart, tasks):
        found = [task for task in tasks if task.name in names and task.source == source]
    found += [task for path in apart for task in objects_of(Task(path, ""), options, only=names)]
    if fault := next((f"{task.source}: {task.fault}" for task in found if task.fault), None):
        raise InputError(fault)
    if missing := set(names) - {task.name for task in found}:
        raise InputError(f"{source}: no longer has the object '{min(missing)}'. Search it again.")
    return {str(task.name): task for task in found}


def _listing(files: list[str], options: ReadOptions, scratch: Path) -> list[tuple[Any, ...]]:
    """A file's name is weak evidence, so an object with no other id is joined only if it has a position."""
    rows = []
    for task in (task for source in files for task in objects_of(Task(source, ""), options, scratch)):
        if task.fault or FAULT in (table := task.tables[0][1]).meta or not len(table):
            continue
        if POSITION in table.meta:
            (x, y, z), (table, archive) = vector_of(table.meta[POSITION]).tolist(), recognise(table, options)
            index = id_column(table, archive, options)
            has_own_id = index is not None and table.plain_names[index] not in archive.partial_id
            zone = None if has_own_id or not archive.survey else int(z // SAME_SOURCE)
            rows.append((task.source, task.name, stated_id(str(task.name)) if zone is None else None, x, y, z, zone))
        elif not task.is_named_by_file:
            rows.append((task.source, task.name, task.name, None, None, None, None))
    return rows


def _joined_tasks(
    files: list[str], database: sqlite3.Connection, options: ReadOptions, scratch: Path
) -> Iterator[Task]:
    for task in (task for source in files for task in objects_of(whole_file(source), options, scratch)):
        query = "SELECT leader FROM shared WHERE source = ? AND name = ?"
        if not task.fault and (found := database.execute(query, (task.source, task.name)).fetchone()):
            database.execute("INSERT INTO waiting VALUES (?, ?, ?)", (*found, task.source, pickle.dumps(task)))
        else:
            yield task
    waiting = database.execute("SELECT leader, task FROM waiting ORDER BY leader, source")
    for _, rows in groupby(waiting, lambda row: row[0]):
        yield from _as_one([pickle.loads(content) for _, content in rows], options)


def _as_one(pieces: list[Task], options: ReadOptions) -> list[Task]:
    """Files that only number their objects alike are left apart."""
    sources = [each.source for each in pieces]
    tables = tuple(zip(labels_of(sources), (each.tables[0][1] for each in pieces), strict=True))
    with suppress(InputError):  # which the joined row will report
        read = [Piece(label, table, options) for label, table in tables]
        if any(map(are_different_objects, read, read[1:])):
            return pieces
    digest = hashlib.sha256("".join(each.digest for each in pieces).encode()).hexdigest()
    return [Task(joined_source(set(sources)), digest, min(str(each.name) for each in pieces), tables)]
