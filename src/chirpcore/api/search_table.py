"""`chirpcore.search_table`."""

import string
from typing import Any, Unpack

from chirpcore.api.search import catalogue_settings
from chirpcore.catalogue.joining import joined_in_memory
from chirpcore.catalogue.shared_rates import with_catalogue_rates
from chirpcore.catalogue.tasks import Task
from chirpcore.catalogue.work import run_tasks, with_replicates_for
from chirpcore.errors import InputError
from chirpcore.model.options import (
    DEFAULT_HARMONICS,
    DEFAULT_TRIALS,
    AmplitudeMode,
    ErrorMode,
    FalseAlarmMethod,
    ModelOptions,
    Precision,
)
from chirpcore.model.prior import Prior
from chirpcore.reading.options import ReadKeywords, ReadOptions
from chirpcore.reading.sources import is_path, objects_in
from chirpcore.storage.search_table import as_columns

_SOURCE = "table"


def search_table(
    table: Any,
    prior: Prior | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = DEFAULT_HARMONICS,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    rivals: Any = None,
    test_chirp: bool = False,
    precision: Precision = "adaptive",
    seed: int = 0,
    false_alarm: FalseAlarmMethod | None = None,
    trials: int = DEFAULT_TRIALS,
    **read_options: Unpack[ReadKeywords],
) -> Any:
    """Search every object of a table in memory, on one core.

    Parameters
    ----------
    table : pandas or nested-pandas frame, astropy or Arrow table, or mapping of columns
        A row is an observation, or an object with lists of them. Give a list of tables for several surveys, whose
        objects are then joined by position, as are those of one table with a column `survey`.
    prior, errors, noise, harmonics, doppler, amplitudes, rivals, test_chirp, precision, seed, false_alarm, trials
        As in `search`. Under 'null', `trials` is the least size of the pool that the objects share.
    **read_options
        As in `search_catalogue`.

    Returns
    -------
    table of the same kind
        What `search_catalogue` writes, in order of id. An empty table gives an empty result with every column, which
        is what Dask and LSDB ask for.
    """
    if is_path(table):
        raise InputError("search_table takes a table in memory. For files, use search_catalogue.")
    options = (
        ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes),
        ReadOptions(**read_options),
    )
    settings = catalogue_settings(prior, test_chirp, precision, seed, false_alarm, trials, *options, rivals)
    tables = dict(zip(string.ascii_lowercase, table, strict=False)) if isinstance(table, list | tuple) else {"": table}
    if isinstance(table, list | tuple) and not 0 < len(table) == len(tables):
        raise InputError("search_table takes from 1 to 26 tables. Concatenate those of one survey.")
    read = [_tasks(each, f"{_SOURCE} {letter}".strip(), settings.options) for letter, each in tables.items()]
    tasks = joined_in_memory(read, settings.options)
    settings = with_replicates_for(settings, len(tasks))
    found = sorted((row for _, (row,) in run_tasks(tasks, settings)), key=lambda row: row["id"])
    rows = list(with_catalogue_rates(lambda: found)) if settings.false_alarm else found
    return _of_the_kind_of(next(iter(tables.values())), as_columns(rows, settings.extra_columns))


def _tasks(table: Any, source: str, options: ReadOptions) -> list[Task]:
    objects = [] if hasattr(table, "columns") and len(table) == 0 else objects_in(table, options)
    return [Task(source, "", name or source, (("", rows),), is_named_by_file=name is None) for name, rows in objects]


def _of_the_kind_of(table: Any, columns: dict[str, Any]) -> Any:
    if hasattr(table, "iloc") and not hasattr(table, "colnames"):
        import pandas as pd

        return pd.DataFrame(columns).astype(
            {name: "string" for name, each in columns.items() if each.dtype.kind == "U"}
        )
    if type(table).__module__.startswith("pyarrow"):
        import pyarrow as pa

        return pa.table(columns)
    if hasattr(table, "colnames"):
        from astropy.table import Table

        return Table(columns)
    return columns
