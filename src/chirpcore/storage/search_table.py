"""The table that a search writes: one row for each object, as CSV or Parquet."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.errors import InputError, Status
from chirpcore.judging.verdict import decide
from chirpcore.runtime.files import PathLike, atomic_path
from chirpcore.runtime.spreadsheets import delimited_rows, from_cell
from chirpcore.searching.result import CHIRP_TEST_FIELDS, DHO_FIELDS, SearchResult
from chirpcore.storage.formats import require_known_format
from chirpcore.storage.plain_tables import Table, as_numbers_if_exact, csv_text

Row = dict[str, Any]
_SINCE_FORMAT_2: dict[str, type] = {
    "amplitude_upper_limit": float,
    "verdict": str,
    "chirp_verdict": str,
    "n_down_weighted": int,
    "down_weighted_times": str,
}
_SINCE_FORMAT_3: dict[str, type] = {
    "explanation": str,
    "ln_bayes_factor_vs_rivals": float,
    "alias_period": float,
    "rivals": str,
    "shortest_period": float,
    "longest_period": float,
    "status_code": str,
    "warning_codes": str,
    "precision": str,
    "n_limits": int,
    "ra": float,
    "dec": float,
    "notes": str,
    "data_digest": str,
}
_SINCE_FORMAT_4: dict[str, type] = {"orbital_period": float, "cycles_per_orbit": float, "readings": str, "ids": str}
COLUMNS: dict[str, type] = {
    "id": str,
    "status": str,
    "n_observations": int,
    **dict.fromkeys(("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp"), float),
    **dict.fromkeys(("period", "frequency_derivative", "amplitude", "sigma", "tau", "time_to_merger"), float),
    **dict.fromkeys(("ln_evidence_noise_error", "ln_bayes_factor_error", "ln_bayes_factor_chirp_error"), float),
    "reference_time": float,
    "n_cycles": float,
    "n_dropped": int,
    "warnings": str,
    **_SINCE_FORMAT_2,
    **_SINCE_FORMAT_3,
    **_SINCE_FORMAT_4,
    "source": str,
    "settings": str,
    "seed": int,
    "version": str,
    "format": int,
}
OPTIONAL_COLUMNS: dict[str, dict[str, type]] = {
    "false_alarm": {
        "false_alarm_probability": float,
        "false_alarm_probability_error": float,
        "false_alarm_trials": int,
        "false_discovery_rate": float,
        "null_ln_bayes_factors": str,
    },
    "dho": dict.fromkeys(DHO_FIELDS, float),
    "test_chirp": dict.fromkeys(CHIRP_TEST_FIELDS, float),
    "previous": {"ln_bayes_factor_change": float},
}
_OPTIONAL = {name: kind for columns in OPTIONAL_COLUMNS.values() for name, kind in columns.items()}
OWN_COLUMNS = COLUMNS | _OPTIONAL
_OF_THE_INPUT = ("id", "ids", "source", "n_dropped", "ra", "dec", "notes", "ln_bayes_factor_change")
RESULT_COLUMNS = [name for name in OWN_COLUMNS if name not in _OF_THE_INPUT]  # which only the data decide
_BLANKS: dict[type, Any] = {str: "", int: 0, float: np.nan}
_ROWS_A_BATCH = 5000
_PARQUET_SUFFIXES = (".parquet", ".pq", ".parq")


def result_fields(result: SearchResult, span_days: float) -> Row:
    """What a search adds to its object's row."""
    return vars(result) | {
        "status": str(Status.OK) if result.is_precise else f"{Status.IMPRECISE}: see the error columns",
        "status_code": str(Status.OK if result.is_precise else Status.IMPRECISE),
        "rivals": json.dumps(result.rivals) if result.rivals else "",
        "readings": json.dumps(result.readings) if result.readings else "",
        "warning_codes": " ".join(result.warning_codes),
        "n_cycles": span_days / result.period,
        "warnings": " ".join(result.warnings),
        "n_down_weighted": len(result.down_weighted_times),
        "down_weighted_times": " ".join(f"{time:.5f}" for time in result.down_weighted_times),
    }


def with_verdicts(row: Row) -> Row:
    """Judged again, as a change to its false-alarm probability needs."""
    values: Row = {field.name: row.get(field.name) for field in fields(SearchResult)}
    lists: Row = {"warnings": (), "down_weighted_times": (), "warning_codes": row["warning_codes"].split()}
    lists |= {"rivals": json.loads(row["rivals"] or "{}")}
    return row | decide(SearchResult(**values | lists), row["n_cycles"] * row["period"]).as_fields()


def is_parquet(path: PathLike) -> bool:
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", *_PARQUET_SUFFIXES):
        raise InputError(f"{path}: the name of a search table must end in .csv or .parquet.")
    return suffix != ".csv"


def write_search_table(path: PathLike, rows: Iterable[Row], extras: Mapping[str, type] = {}) -> None:
    columns = _columns(extras)
    remaining = iter(rows)
    batches = iter(lambda: list(islice(remaining, _ROWS_A_BATCH)), [])
    if is_parquet(path):
        import pyarrow as pa

        kinds = {str: pa.string(), int: pa.int64(), float: pa.float64()}
        schema = pa.schema([(name, kinds[kind]) for name, kind in columns.items()])
        write_parquet(path, schema, (pa.Table.from_pylist(batch, schema) for batch in batches))
        return
    with atomic_path(path) as partial, partial.open("wb") as stream:
        stream.write(csv_text([columns]).encode())
        for batch in batches:
            stream.write(csv_text(map(row.get, columns) for row in batch).encode())


def write_parquet(path: PathLike, schema: Any, tables: Iterable[Any]) -> None:
    import pyarrow.parquet as pq

    with (
        atomic_path(path) as partial,
        partial.open("wb") as stream,
        pq.ParquetWriter(stream, schema, compression="zstd") as writer,
    ):
        for table in tables:
            writer.write_table(table)


def search_rows(path: PathLike, rows_a_batch: int = 2000) -> Iterator[Row]:
    """Stream a stored table. What is missing is None."""
    with _blaming_damage(path):
        for row in _parquet_rows(path, rows_a_batch) if is_parquet(path) else _csv_rows(path):
            require_known_format(int(row["format"]), path)
            yield row


def stored_columns(path: PathLike) -> dict[str, type]:
    """In a CSV file, any that a user added counts as text."""
    with _blaming_damage(path):
        if not is_parquet(path):
            return _columns_among(next(search_rows(path), {}))
        import pyarrow.parquet as pq

        schema = pq.read_schema(path)
        return _columns_among(schema.names) | {
            each.name: float for each in schema if each.type == "double" and each.name not in OWN_COLUMNS
        }


def users_columns(path: PathLike) -> dict[str, type]:
    return {name: kind for name, kind in stored_columns(path).items() if name not in OWN_COLUMNS}


def load_search_table(path: PathLike) -> Table:
    """Open a table that `search_catalogue` wrote.

    Parameters
    ----------
    path : str or path
        A ``.csv`` or ``.parquet`` file, from this or any earlier release.

    Returns
    -------
    dict of numpy.ndarray
        The columns, which pandas and astropy accept. Their units are those of `SearchResult`, and gaps are NaN.
    """
    if not is_parquet(path):
        rows = list(search_rows(path))
        table = _filled(rows, _columns_among(rows[0] if rows else COLUMNS))
        return table | {name: as_numbers_if_exact(table[name]) for name in table.keys() - OWN_COLUMNS.keys()}
    import pyarrow.parquet as pq

    with _blaming_damage(path):
        stored = pq.ParquetFile(path).read(use_threads=False)
        require_known_format(int(stored["format"].to_numpy().max(initial=0)), path)
        columns = stored_columns(path)
        return {name: _from_arrow(stored[name], kind) for name, kind in columns.items()}


def _from_arrow(column: Any, kind: type) -> Any:
    """Text that would take a gigabyte at one fixed width stays as Python strings, of which equal ones are shared."""
    if kind is not str:
        return np.array(column.fill_null(_BLANKS[kind]), kind)
    coded = column.cast("string").fill_null("").combine_chunks().dictionary_encode()
    words = np.array(coded.dictionary.to_pylist(), object)
    is_small = 4 * len(column) * max(map(len, words), default=0) < 2**30
    return (words.astype(str) if is_small else words)[coded.indices.to_numpy()]


@contextmanager
def _blaming_damage(path: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is missing, truncated or not a search table ({error}). Search again.") from error


def as_columns(rows: Sequence[Row], extras: Mapping[str, type]) -> Table:
    """What `load_search_table` would give, had the rows been written."""
    return _filled(rows, _columns(extras))


def _filled(rows: Sequence[Row], columns: dict[str, type]) -> Table:
    return {
        name: np.array([_BLANKS[kind] if row.get(name) is None else row[name] for row in rows], dtype=kind)
        for name, kind in columns.items()
    }


def _columns(extras: Mapping[str, type]) -> dict[str, type]:
    """The format comes last, so that a row cut short cannot be read."""
    *leading, last = COLUMNS.items()
    return dict([*leading, *extras.items(), last])


def _columns_among(names: Collection[str]) -> dict[str, type]:
    """Those of a stored table, whose format may be older. Those of the metadata count as text here."""
    columns = _columns({name: _OPTIONAL.get(name, str) for name in names if name not in COLUMNS})
    added = _SINCE_FORMAT_2 | _SINCE_FORMAT_3 | _SINCE_FORMAT_4
    return {name: kind for name, kind in columns.items() if name in names or name not in added}


def _parquet_rows(path: PathLike, rows_a_batch: int) -> Iterator[Row]:
    import pyarrow.parquet as pq

    for batch in pq.ParquetFile(path, buffer_size=2**16, pre_buffer=False).iter_batches(
        rows_a_batch, use_threads=False
    ):
        yield from batch.to_pylist()


def _csv_rows(path: PathLike) -> Iterator[Row]:
    with open(path, newline="", encoding="utf-8-sig") as stream:
        lines = filter(None, delimited_rows(stream))
        columns = _columns_among(names := next(lines, []))
        for row in (dict(zip(names, cells, strict=False)) for cells in lines):
            require_known_format(int(row["format"]), path)
            yield {
                name: from_cell(cell)
                if kind is str
                else None
                if not cell
                else kind(float(cell) if "." in cell else cell)
                for name, kind in columns.items()
                for cell in [row.get(name, "") if name not in OWN_COLUMNS else row[name]]
            }
