"""Parquet files and Arrow tables, flat or with a list of observations in each row."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import JD_OF_MJD_ZERO
from chirpcore.reading import names as known
from chirpcore.reading.containers.nests import is_nested, nests_in
from chirpcore.reading.containers.text import CELLS_A_CHUNK
from chirpcore.reading.renaming import usual_names
from chirpcore.reading.table import LIST, NEST, NESTED, RENAMED, RawTable, plain_name, readable, united

_NESTED_ROWS_A_CHUNK = 128


def parquet_chunks(source: Any) -> Iterator[RawTable]:
    try:
        file = pq.ParquetFile(source, buffer_size=2**20, pre_buffer=False)
        schema = file.schema_arrow
        size = _NESTED_ROWS_A_CHUNK if any(map(is_nested, schema.types)) else CELLS_A_CHUNK // max(1, len(schema))
        for batch in file.iter_batches(size, use_threads=False):
            yield from_arrow(pa.Table.from_batches([batch], schema))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"is a truncated or damaged Parquet file ({error}). Download it again.") from error


def from_arrow(table: Any, units: Mapping[str, str] | None = None) -> RawTable:
    """An object with no observations keeps one empty row, so that it is not lost."""
    columns = {name: _plain_column(table[name]) for name in table.column_names}
    units, (nests, unread) = units or _astropy_units(table.schema.metadata), nests_in(columns)
    flat = {name: column for name, column in columns.items() if not pa.types.is_nested(column.type)}
    if not nests:
        return _raw_table({name: _to_numpy(column) for name, column in flat.items()}, units, {})

    usual = dict(zip(columns, usual_names(tuple(columns), tuple(each.name for each in nests)), strict=True))
    meta = {
        NESTED: len(table),
        NEST: plain_name(nests[0].name),
        RENAMED: {old: new for old, new in usual.items() if old != new},
    }
    is_empty, parts = sum(each.counts for each in nests) == 0, []
    for nest in nests:
        counts = nest.counts + is_empty * (nest is nests[0])
        own = {name if nest.name else usual[name]: _to_numpy(each) for name, each in nest.flat(counts).items()}
        for name, column in ((usual[name], column) for name, column in flat.items()):
            # An alert's other columns describe the alert, and not the visits that it repeats.
            is_label = len(nests) == 1 and (pa.types.is_integer(column.type) or not pa.types.is_primitive(column.type))
            is_of_object = plain_name(name) in chain(*known.POSITIONS, known.ID, known.BAND, ("oid",))
            if (is_label or is_of_object) and plain_name(name) not in map(plain_name, own):
                own[name] = _to_numpy(column).repeat(counts)
        parts.append(
            _raw_table(own | ({LIST: np.full(counts.sum(), nest.name, object)} if nests[1:] else {}), units, meta)
        )
    said = tuple(
        f"The list '{name}' holds another kind of flux than '{nests[0].name}', and was not read." for name in unread
    )
    whole, is_complete = united(parts) if parts[1:] else parts[0], "forced" in nests[0].name.lower()
    return replace(whole, notes=said) if is_complete else replace(whole, warnings=said)


def _raw_table(columns: dict[str, Array], units: Mapping[str, str], meta: dict[str, Any]) -> RawTable:
    for name in [name for name in columns if name.endswith(".jd1") and f"{name[:-1]}2" in columns]:  # an astropy Time
        mjd = columns.pop(name) - JD_OF_MJD_ZERO + columns.pop(f"{name[:-1]}2")
        columns["mjd" if "mjd" not in columns and plain_name(name[:-4]) in known.TIME else name[:-4]] = mjd
    return RawTable(tuple(columns), tuple(columns.values()), tuple(units.get(name, "") for name in columns), meta)


def _astropy_units(metadata: Mapping[bytes, bytes] | None) -> dict[str, str]:
    header = (metadata or {}).get(b"table_meta_yaml", b"").decode(errors="replace")
    return dict(re.findall(r"\{name: '?([^,']+)'?, unit: '?([^,'}]+)", header))


def _plain_column(column: Any) -> Any:
    column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return column.storage if isinstance(column, pa.ExtensionArray) else column


def _to_numpy(column: Any) -> Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if (
        pa.types.is_binary(column.type)
        or pa.types.is_large_binary(column.type)
        or pa.types.is_fixed_size_binary(column.type)
    ):
        return np.array([*map(readable, column.to_pylist())], dtype=object)
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        coded = column.dictionary_encode()  # equal cells then share one string, which is quicker to compare and store
        return np.array([*coded.dictionary.to_pylist(), None], dtype=object)[coded.indices.fill_null(-1).to_numpy()]
    if pa.types.is_integer(column.type) and column.null_count:  # floats would round long ids
        return np.array(column.to_pylist(), dtype=object)
    return column.to_numpy(zero_copy_only=False)
