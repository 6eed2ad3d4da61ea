"""Feed a catalogue's objects to the workers, and write the table."""

import os
import pickle
import shutil
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path

from tqdm import tqdm

from chirpcore.catalogue.journal import Journal, journal_path, open_journal
from chirpcore.catalogue.shared_rates import with_catalogue_rates
from chirpcore.catalogue.tasks import Task, objects_of, whole_file
from chirpcore.catalogue.work import Settings, key_of, run_tasks, with_replicates_for
from chirpcore.catalogue.workers import run_unordered
from chirpcore.errors import InputError, Status
from chirpcore.reading.objects import stored_items
from chirpcore.storage.search_table import COLUMNS, Row, search_rows, stored_columns, write_search_table

_SMALL_FILE_BYTES = 200_000  # of which a worker reads the whole itself, if there are many
_MANY_FILES = 64
_COMMIT_SECONDS = 1.0
_TOO_WIDE_IN_A_ROW = 20


class Run:
    """One search, which holds its output's progress file and scratch folder."""

    def __init__(self, out: Path, journal: Journal, scratch: Path) -> None:
        self.out, self.scratch, self._journal = out, scratch, journal

    def search(
        self,
        files: Sequence[str],
        tasks: Iterable[Task],
        settings: Settings,
        workers: int,
        progress: bool,
        updates: bool = False,
    ) -> Counter[str]:
        """Search the objects of `files`, which share none, and the `tasks`. Returns how many have each status.

        If it `updates` its output, the other objects there are kept.
        """
        journal, statuses = self._journal, Counter[str]()
        with tqdm(desc="searching", unit=" objects", disable=not progress, mininterval=0.5) as bar:
            found, count = self._counted_ahead(chain(self._found(files, settings, bar), tasks), settings)
            settings = with_replicates_for(settings, count)
            unfinished = self._unfinished(found, settings, bar)
            self._collect(run_unordered(partial(run_tasks, settings=settings), unfinished, workers), bar)
        if self.out.exists() and not any("period" in row for row in journal.rows()):
            first = next(journal.rows())
            raise InputError(f"{first['source']}: {first['status']} Nothing could be searched, so {self.out} was kept.")
        columns = settings.extra_columns
        if updates:
            columns = {name: kind for name, kind in stored_columns(self.out).items() if name not in COLUMNS} | columns
            journal.keep(_as_kept(row, columns) for row in search_rows(self.out))
        rows = with_catalogue_rates(journal.rows) if settings.false_alarm else journal.rows()
        write_search_table(self.out, _counted(rows, statuses), columns)
        return statuses

    def _found(self, files: Sequence[str], settings: Settings, bar: tqdm) -> Iterator[Task]:
        sizes = [os.path.getsize(source) if os.path.isfile(source) else 0 for source in files]
        has_many = len(files) >= _MANY_FILES
        if has_many and max(sizes) < _SMALL_FILE_BYTES:
            bar.total = len(files)
        for file, size in zip(map(whole_file, files), sizes, strict=True):
            yield from (
                [file] if has_many and size < _SMALL_FILE_BYTES else objects_of(file, settings.options, self.scratch)
            )

    def _counted_ahead(self, found: Iterator[Task], settings: Settings) -> tuple[Iterator[Task], int]:
        """The same, and their number as far as null templates need it. Those counted wait on disk."""
        count, waiting = 0, self.scratch / "counted"
        with waiting.open("wb") as stream:
            while count < settings.objects_to_count and (each := next(found, None)):
                pickle.dump(each, stream)
                count += not each.fault
        return chain(stored_items(waiting), found), count

    def _unfinished(self, tasks: Iterable[Task], settings: Settings, bar: tqdm) -> Iterator[Task]:
        n_resumed = 0
        for task in tasks:
            if self._journal.want(key_of(task, settings)):
                bar.set_postfix_str(f"resumed after {(n_resumed := n_resumed + 1)}", refresh=False)
                bar.update()
            else:
                yield task

    def _collect(self, batches: Iterator[list[tuple[str, list[Row]]]], bar: tqdm) -> None:
        journal, committed, n_too_wide, any_searched = self._journal, time.monotonic(), 0, False
        try:
            for key, rows in chain.from_iterable(batches):
                any_searched |= any("period" in row for row in rows)
                too_wide = [row for row in rows if row["status_code"] == Status.TOO_WIDE]
                if (n_too_wide := n_too_wide + len(too_wide)) >= _TOO_WIDE_IN_A_ROW and not any_searched:
                    raise InputError(f"{too_wide[0]['source']}: {too_wide[0]['status']}")
                journal.add(key, rows)
                bar.update(len(rows))
                if time.monotonic() - committed > _COMMIT_SECONDS:
                    journal.commit()
                    committed = time.monotonic()
        except (KeyboardInterrupt, ChildProcessError):
            journal.commit()
            raise
        journal.commit()


@contextmanager
def run_into(out: Path) -> Iterator[Run]:
    scratch = out.with_name(f".{out.name}.scratch")
    out.parent.mkdir(parents=True, exist_ok=True)
    with open_journal(journal_path(out)) as journal:
        shutil.rmtree(scratch, ignore_errors=True)  # of a run that was killed
        scratch.mkdir()
        try:
            yield Run(out, journal, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _as_kept(row: Row, columns: dict[str, type]) -> Row:
    cells = {name: None if row.get(name) in (None, "") else kind(row[name]) for name, kind in columns.items()}
    return row | cells | {"ln_bayes_factor_change": None}


def _counted(rows: Iterable[Row], statuses: Counter[str]) -> Iterator[Row]:
    for row in rows:
        statuses[row.get("status_code") or row["status"].partition(":")[0]] += 1
        yield row
