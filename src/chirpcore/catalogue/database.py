"""Query Parquet search tables of any size, with DuckDB."""

import glob
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from chirpcore.errors import InputError
from chirpcore.storage.formats import require_known_format

_MEMORY_MB, _MEMORY_A_THREAD_MB = 400, 300  # past this it works on disk


@contextmanager
def searched_rows(tables: Sequence[str], threads: int = 1) -> Iterator[Any]:
    """A connection whose view `searched` has the rows of all the tables. Its scratch space is beside the first."""
    import duckdb

    with tempfile.TemporaryDirectory(prefix=".sorting-", dir=Path(tables[0]).parent) as folder:
        memory = f"{_MEMORY_MB + _MEMORY_A_THREAD_MB * threads}MB"
        settings: Any = {"threads": threads, "memory_limit": memory, "temp_directory": folder}
        with closing(duckdb.connect(config=settings)) as database:
            try:
                database.execute("SET enable_progress_bar = false")
                patterns = [glob.escape(str(path)) for path in tables]  # DuckDB takes every path for a pattern
                database.read_parquet(patterns, hive_partitioning=False).create_view("searched")
                require_known_format(database.sql("SELECT max(format) FROM searched").fetchall()[0][0] or 0, tables[0])
                yield database
            except (duckdb.InvalidInputException, duckdb.IOException) as error:
                raise InputError(f"A search table is missing or truncated, or the disk is full ({error}).") from error
