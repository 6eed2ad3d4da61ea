"""`chirpcore.review`."""

import heapq
import json
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from tqdm import tqdm

from chirpcore.catalogue.joining import named_objects
from chirpcore.catalogue.tasks import Task
from chirpcore.catalogue.work import prior_for
from chirpcore.catalogue.workers import run_unordered
from chirpcore.errors import InputError
from chirpcore.judging.verdict import Verdict
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.plots.review import picture, picture_name, write_review_page
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.files import PathLike, require_writable_folder, write_atomically
from chirpcore.runtime.process import available_cores
from chirpcore.searching.known_period import fit_near
from chirpcore.searching.result import Explanation
from chirpcore.storage.outputs import require_replaceable
from chirpcore.storage.search_table import Row, search_rows

_KINDS = {
    "near-misses": lambda row: row["verdict"] == Verdict.NOT_ESTABLISHED,
    "look-alikes": lambda row: row.get("explanation") not in (None, "", *Explanation),
}
_OBJECTS_A_WORKER = 10  # fewer are drawn sooner than a process starts


def review(
    table: PathLike,
    out: PathLike,
    *,
    include: str | Iterable[str] = (),
    most: int | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> Path:
    """Make a page for looking through a search's candidates, and return its path. It needs no server.

    Parameters
    ----------
    table : path
        What `search_catalogue` wrote. The lightcurves are read again, from the paths that it has.
    out : path
        The folder for ``index.html`` and its pictures.
    include : str or list of str
        Besides every Yes and Possibly: 'near-misses', which are not established, and 'look-alikes', which a rival won.
    most : int, optional
        Keeps only this many of the best.
    overwrite, workers, progress
        As in `search_catalogue`.

    Returns
    -------
    pathlib.Path
    """
    kinds, page, order = (
        [include] if isinstance(include, str) else list(include),
        Path(out, "index.html"),
        list(Verdict),
    )
    if unknown := set(kinds) - _KINDS.keys():
        raise InputError(f"--include takes {' and '.join(_KINDS)}, and not '{min(unknown)}'.")
    if min(1 if each is None else each for each in (most, workers)) < 1:
        raise InputError("--most and --workers must be at least 1.")
    searched = (row for row in search_rows(table) if row.get("verdict"))
    wanted = [row for row in searched if row["verdict"] in order[:2] or any(_KINDS[each](row) for each in kinds)]
    rows = heapq.nsmallest(
        most or len(wanted), wanted, lambda row: (order.index(row["verdict"]), -row["ln_bayes_factor"])
    )
    require_replaceable(page, [table], overwrite)
    require_writable_folder(folder := Path(out, "pictures"))
    faults, count = dict[str, str](), min(workers or available_cores(), len(rows) // _OBJECTS_A_WORKER + 1)
    with tqdm(total=len(rows), desc="drawing", unit=" objects", disable=not progress) as bar:
        for found in run_unordered(partial(_drawn, folder=folder), _with_tables(rows), count):
            faults |= {name: fault for name, fault in found if fault}
            bar.update(len(found))
    write_review_page(page, f"Candidates in {Path(table).name}", rows, faults, len(wanted) - len(rows))
    return page


def _stated(kind: Any, row: Row) -> Any:
    settings = json.loads(row["settings"])
    return kind(**{each.name: settings[each.name] for each in fields(kind) if each.name in settings})


def _with_tables(rows: list[Row]) -> Iterator[tuple[Row, Task | str]]:
    """Each source is read once. One that cannot be gives the reason."""

    def source_of(row: Row) -> tuple[str, str]:
        return row["source"], row["settings"]

    for (source, _), group in groupby(sorted(rows, key=source_of), source_of):
        own = list(group)
        try:
            tasks = named_objects(source, {row["id"] for row in own}, _stated(ReadOptions, own[0]))
        except InputError as error:
            yield from ((row, f"{error} Run `review` where the search was run.") for row in own)
        else:
            yield from ((row, tasks[row["id"]]) for row in own)


def _drawn(batch: list[tuple[Row, Task | str]], folder: Path) -> list[tuple[str, str]]:
    """Each id, with any reason why it has no picture."""
    faults = []
    for row, task in batch:
        try:
            if isinstance(task, str):
                raise InputError(task)
            lightcurve = assemble(task.tables, _stated(ReadOptions, row), row["id"])
            # A rival's period may lie outside the range that was searched.
            prior = replace(
                prior_for(row, _stated(Prior, row)), period=(0.9 * row["period"], 1.1 * row["period"]), mass=None
            )
            model = build_model(lightcurve, prior, _stated(ModelOptions, row))
            content = picture(fit_near(model, row["period"], row["frequency_derivative"]))
        except (ValueError, ArithmeticError) as error:  # one object must not cost the page
            faults.append((row["id"], f"It cannot be drawn: {error}"))
        else:
            write_atomically(folder / picture_name(row), content)
            faults.append((row["id"], ""))
    return faults
