"""Feed a catalogue's objects to the workers, and write the table."""

import json
import os
import pickle
import shutil
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from pathlib import Path

from tqdm import tqdm

from chirpcore.catalogue.joining import files_of, joined_objects, joined_source, same_tables
from chirpcore.catalogue.journal import Journal, journal_path, open_journal
from chirpcore.catalogue.shared_rates import with_catalogue_rates
from chirpcore.catalogue.work import Settings, Task, Unreadable, object_id, run_tasks, status_row, with_replicates_for
from chirpcore.catalogue.workers import run_unordered
from chirpcore.errors import InputError, Status
from chirpcore.reading.objects import stored_items
from chirpcore.reading.sources import objects_in, stem
from chirpcore.runtime.files import require_writable_file
from chirpcore.storage.search_table import Row, is_parquet, write_search_table

_SMALL_FILE_BYTES = 200_000  # of which a worker reads the whole itself, if there are many
_MANY_FILES = 64
_COMMIT_SECONDS = 1.0
_TOO_WIDE_IN_A_ROW = 20


def run_search(
    files: Sequence[str], out: Path, settings: Settings, workers: int, progress: bool, prepared: Path | None = None
) -> Counter[str]:
    """Returns how many objects have each status. `prepared` holds more tasks, as the catalogue workflow shards them."""
    is_parquet(out)
    require_writable_file(out)
    scratch = out.with_name(f".{out.name}.scratch")
    statuses: Counter[str] = Counter()
    with open_journal(journal_path(out)) as journal:
        shutil.rmtree(scratch, ignore_errors=True)  # of a run that was killed
        scratch.mkdir()
        try:
            with tqdm(desc="searching", unit=" objects", disable=not progress, mininterval=0.5) as bar:
                found, count = _counted_ahead(_found(files, prepared, settings, scratch, bar), settings, scratch)
                settings = with_replicates_for(settings, count)
                feeder = _Feeder(journal, settings, scratch, bar)
                for tasks in (feeder.tasks(found), feeder.joined_tasks()):
                    _collect(run_unordered(partial(run_tasks, settings=settings), tasks, workers), journal, bar)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        rows = with_catalogue_rates(journal.rows) if settings.false_alarm else journal.rows()
        write_search_table(out, _counted(rows, statuses), settings.extra_columns)
    return statuses


def _found(
    files: Sequence[str], prepared: Path | None, settings: Settings, scratch: Path, bar: tqdm
) -> Iterator[Task | Unreadable]:
    sizes = [os.path.getsize(source) if os.path.isfile(source) else 0 for source in files]
    has_many = len(files) >= _MANY_FILES
    if has_many and max(sizes) < _SMALL_FILE_BYTES:
        bar.total = len(files)
    for source, size in zip(files, sizes, strict=True):
        if has_many and size < _SMALL_FILE_BYTES:
            yield Task(source)
            continue
        try:
            yield from (Task(source, raw) for raw in objects_in(source, settings.options, scratch=scratch))
        except InputError as error:
            yield Unreadable(source, str(error))
    if prepared:
        yield from stored_items(prepared)


def _counted_ahead(
    found: Iterator[Task | Unreadable], settings: Settings, scratch: Path
) -> tuple[Iterator[Task | Unreadable], int]:
    """The same, and their number as far as null templates need it. Those counted wait on disk. A whole file is one."""
    count, waiting = 0, scratch / "counted"
    with waiting.open("wb") as stream:
        while count < settings.objects_to_count and (each := next(found, None)):
            pickle.dump(each, stream)
            count += isinstance(each, Task)
    return chain(stored_items(waiting), found), count


class _Feeder:
    def __init__(self, journal: Journal, settings: Settings, scratch: Path, bar: tqdm) -> None:
        self._journal, self._settings, self._scratch, self._bar = journal, settings, scratch, bar
        self._n_resumed = 0

    def tasks(self, found: Iterable[Task | Unreadable]) -> Iterator[Task]:
        for (source, is_whole), group in groupby(found, lambda each: (each.source, each == Task(each.source))):
            self._admit(source, is_whole)
            for each in group:
                if isinstance(each, Unreadable):
                    self._journal.add([status_row(source, stem(source), each.cause, self._settings)])
                elif is_whole and self._journal.has(source):
                    self._skip()
                else:
                    yield from self._unfinished([each])

    def joined_tasks(self) -> Iterator[Task]:
        """Once each file has been searched: the objects that turned out to lie in several."""
        shared, options = self._journal.shared_ids(), self._settings.options
        for paths in same_tables(sorted({source for sources in shared.values() for source in sources}), options):
            members = set(paths)
            pieces = {
                name: own
                for name, sources in shared.items()
                if len(own := [each for each in sources if each in members]) > 1
            }
            for raw in joined_objects(paths, set(pieces), options, self._scratch):
                source = joined_source(pieces[str(raw.id)])
                self._admit(source, False)
                self._journal.supersede(str(raw.id), pieces[str(raw.id)])
                yield from self._unfinished([Task(source, raw)])

    def _admit(self, source: str, is_whole: bool) -> None:
        statuses = (os.stat(path) for path in files_of(source) if os.path.exists(path))
        stamp = [[(each.st_size, each.st_mtime_ns) for each in statuses], is_whole, self._settings.provenance]
        self._journal.admit(source, json.dumps(stamp))

    def _unfinished(self, tasks: Iterable[Task]) -> Iterator[Task]:
        for task in tasks:
            if task.raw and self._journal.has(task.source, object_id(task.source, task.raw)):
                self._skip()
            else:
                yield task

    def _skip(self) -> None:
        self._n_resumed += 1
        self._bar.set_postfix_str(f"resumed after {self._n_resumed}", refresh=False)
        self._bar.update()


def _collect(batches: Iterator[list[Row]], journal: Journal, bar: tqdm) -> None:
    committed, n_too_wide, any_searched = time.monotonic(), 0, False
    try:
        for rows in batches:
            any_searched |= any("period" in row for row in rows)
            too_wide = [row for row in rows if row["status_code"] == Status.TOO_WIDE]
            if (n_too_wide := n_too_wide + len(too_wide)) >= _TOO_WIDE_IN_A_ROW and not any_searched:
                raise InputError(f"{too_wide[0]['source']}: {too_wide[0]['status']}")
            journal.add(rows)
            bar.update(len(rows))
            if time.monotonic() - committed > _COMMIT_SECONDS:
                journal.commit()
                committed = time.monotonic()
    except (KeyboardInterrupt, ChildProcessError):
        journal.commit()
        raise
    journal.commit()


def _counted(rows: Iterable[Row], statuses: Counter[str]) -> Iterator[Row]:
    for row in rows:
        statuses[row["status_code"]] += 1
        yield row
