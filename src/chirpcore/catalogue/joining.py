"""Join the objects whose rows lie in several files or surveys, and give every object an id of its own."""

import hashlib
import os
import pickle
import sqlite3
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import NamedTuple

from chirpcore.catalogue.identity import Identity, band_files_among, identities
from chirpcore.catalogue.matching import Match, Matches
from chirpcore.catalogue.tasks import Task, files_of, joined_source, objects_of, whole_file
from chirpcore.catalogue.workers import run_unordered
from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.containers.detection import file_chunks
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.series import Piece, are_different_objects
from chirpcore.reading.sources import labels_of
from chirpcore.reading.table import POSITION

_FILES_A_WORKER = 200  # fewer are read sooner than a process starts
_NAMESAKE = (
    "Other files have an object of this id, and nothing shows that it is the same one. If it is, give the files "
    "positions, or a column of ids that you name with --id-column."
)


class Joining(NamedTuple):
    apart: list[str]  # the files whose objects need nothing from the others
    tasks: Iterator[Task]  # every object of the rest


@contextmanager
def joining(files: Sequence[str], options: ReadOptions, scratch: Path | None, workers: int = 1) -> Iterator[Joining]:
    band_files = band_files_among(files)
    if len(files) < 2 and not band_files and not any(_names_surveys(each, options) for each in files):
        yield Joining(list(files), iter(()))
        return
    with (
        tempfile.TemporaryDirectory(prefix=".joining-", dir=scratch) as folder,
        closing(sqlite3.connect(Path(folder, "pieces"))) as database,
    ):
        listing = partial(_listing, options=options, scratch=Path(folder))
        named = ((source, band_files.get(source)) for source in files)
        listed = run_unordered(listing, named, max(1, min(workers, len(files) // _FILES_A_WORKER)))
        matches = Matches(database, chain.from_iterable(listed), options.match_radius)
        shared = matches.sources()
        tasks = (task for source in sorted(shared) for task in objects_of(whole_file(source), options, Path(folder)))
        yield Joining([source for source in files if source not in shared], _joined(tasks, matches, database, options))


def joined_in_memory(tables: Sequence[Sequence[Task]], options: ReadOptions) -> list[Task]:
    """From the objects of each table."""
    with closing(sqlite3.connect(":memory:")) as database:
        pieces = (each for tasks in tables for each in identities(tasks, options, {}))
        return list(_joined(chain(*tables), Matches(database, pieces, options.match_radius), database, options))


def named_objects(source: str, names: Collection[str], options: ReadOptions) -> dict[str, Task]:
    """Read again the objects of these rows of a search table. Without the other files, they have no namesakes."""
    wanted = {name.rpartition("@")[0] or name: name for name in names} | {name: name for name in names}
    with joining(files_of(source), options, None) as (apart, tasks):
        found = [task for task in tasks if task.name in wanted and task.source == source]
    found += [task for path in apart for task in objects_of(Task(path, ""), options, only=wanted)]
    if fault := next((f"{task.source}: {task.fault}" for task in found if task.fault), None):
        raise InputError(fault)
    by_name = {wanted[task.name]: task for task in found if task.name in wanted}
    if missing := set(names) - by_name.keys():
        raise InputError(f"{source}: no longer has the object '{min(missing)}'. Search it again.")
    return by_name


def _names_surveys(source: str, options: ReadOptions) -> bool:
    with suppress(Exception):  # which its row will report
        first = next(file_chunks(Path(source), options))
        return first.find(*known.SURVEY) is not None and first.find(*(ra for ra, _ in known.POSITIONS)) is not None
    return False


def _listing(files: list[tuple[str, str | None]], options: ReadOptions, scratch: Path) -> list[Identity]:
    band_files: Mapping[str, str] = {source: name for source, name in files if name}
    sources = (source for source, _ in files if not os.path.isdir(source))  # what `get` fetched is whole already
    return [
        each
        for source in sources
        for each in identities(objects_of(Task(source, ""), options, scratch), options, band_files)
    ]


def _joined(
    tasks: Iterable[Task], matches: Matches, database: sqlite3.Connection, options: ReadOptions
) -> Iterator[Task]:
    """The pieces wait on disk until all have been read."""
    database.executescript(
        "CREATE TABLE waiting (leader, source, task); CREATE INDEX in_order ON waiting (leader, source);"
    )
    for task in tasks:
        if task.fault or (leader := matches.leader_of(task.source, task.name)) is None:
            yield task
        else:
            database.execute("INSERT INTO waiting VALUES (?, ?, ?)", (leader, task.source, pickle.dumps(task)))
    waiting = database.execute("SELECT leader, task FROM waiting ORDER BY leader, source, rowid")
    for leader, rows in groupby(waiting, lambda row: row[0]):
        pieces, match = [pickle.loads(content) for _, content in rows], matches.of(leader)
        if _are_namesakes(pieces, options):
            yield from (_as_one([each], match._replace(has_namesakes=True)) for each in pieces)
        else:
            yield _as_one(pieces, match)


def _labelled(pieces: list[Task]) -> list[tuple[str, Task]]:
    sources = [each.source for each in pieces]
    labels = labels_of(sources) if len(pieces) > 1 else [""]
    return list(zip(labels, pieces, strict=True))


def _are_namesakes(pieces: list[Task], options: ReadOptions) -> bool:
    with suppress(InputError):  # which the joined row will report
        read = [Piece(label, each.tables[0][1], options) for label, each in _labelled(pieces)]
        return len({each.name for each in pieces}) == 1 and any(map(are_different_objects, read, read[1:]))
    return False


def _as_one(pieces: list[Task], match: Match) -> Task:
    """A namesake's id gains its position, or else its file."""
    first, name, warnings = pieces[0], match.name, []
    if match.has_namesakes and (position := first.tables[0][1].meta.get(POSITION)):
        name += f"@{position[0]:.5f}{position[1]:+.5f}"
    elif match.has_namesakes:
        name, warnings = f"{name}@{first.source.replace('@', '_')}", [_NAMESAKE]
    if match.doubtful:
        warnings.append(
            f"A doubtful match was not made: it lies near {', '.join(match.doubtful)}, and two of these are of one "
            "survey. To join some, fit their files together."
        )
    tables = tuple((label, each.tables[0][1]) for label, each in _labelled(pieces))
    source = joined_source({each.source for each in pieces}) if pieces[1:] else first.source
    digest = hashlib.sha256(repr([warnings, *(each.digest for each in pieces)]).encode()).hexdigest()
    ids = tuple(sorted({str(each.name) for each in pieces if not each.is_named_by_file}))
    return Task(source, digest, name, tables, ids=ids, warnings=tuple(warnings))
