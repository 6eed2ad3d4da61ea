"""Parquet files and Arrow tables, flat or with a list of observations in each row."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.containers.text import CELLS_A_CHUNK
from chirpcore.reading.table import NEST, NESTED, RawTable, plain_name
from chirpcore.reading.times import JD_OF_MJD_ZERO

_NESTED_ROWS_A_CHUNK = 128


def parquet_chunks(source: Any) -> Iterator[RawTable]:
    try:
        file = pq.ParquetFile(source, buffer_size=2**20, pre_buffer=False)
        schema = file.schema_arrow
        is_nested = any(_is_list(field.type) or _list_fields(field.type) for field in schema)
        size = _NESTED_ROWS_A_CHUNK if is_nested else CELLS_A_CHUNK // max(1, len(schema))
        for batch in file.iter_batches(size, use_threads=False):
            yield from_arrow(pa.Table.from_batches([batch], schema))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"is a truncated or damaged Parquet file ({error}). Download it again.") from error


def from_arrow(table: Any, units: Mapping[str, str] | None = None) -> RawTable:
    """An object with no observations keeps one empty row, so that it is not lost."""
    columns = {name: _plain_column(table[name]) for name in table.column_names}
    units, (nest, lists) = units or _astropy_units(table.schema.metadata), _observation_lists(columns)
    if not lists:
        flat = {name: _to_numpy(column) for name, column in columns.items() if not pa.types.is_nested(column.type)}
        return _raw_table(flat, units, {})

    lengths = {name: pc.list_value_length(column).fill_null(0).to_numpy() for name, column in lists.items()}
    counts = np.maximum(np.max(list(lengths.values()), axis=0), 1)
    parents = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(parents)) - np.repeat(np.cumsum(counts) - counts, counts)
    flat = {}
    for name, column in lists.items():
        length = lengths[name]
        picks = pa.array((np.cumsum(length) - length)[parents] + place, mask=place >= length[parents])
        flat[name] = _to_numpy(pc.list_flatten(column).take(picks))
    for name, column in columns.items():
        is_label = pa.types.is_integer(column.type) or not pa.types.is_primitive(column.type)
        is_label |= plain_name(name) in chain(*known.POSITIONS, known.ID, known.BAND)
        if is_label and not pa.types.is_nested(column.type) and plain_name(name) not in map(plain_name, lists):
            flat[name] = _to_numpy(column)[parents]
    return _raw_table(flat, units, {NESTED: len(counts), NEST: plain_name(nest)})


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


def _observation_lists(columns: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The list columns; or the name and the lists of the nested column that holds times, forced photometry first."""
    nests = [
        name
        for name, column in columns.items()
        if set(map(plain_name, _list_fields(column.type))) & set(known.ANY_TIME)
    ]
    if nests:
        chosen = min(nests, key=lambda name: ("forced" not in name.lower(), name))
        nest = columns[chosen]
        if _is_list(nest.type):
            fields = zip(nest.type.value_type, nest.values.flatten(), strict=True)
            return chosen, {field.name: type(nest).from_arrays(nest.offsets, values) for field, values in fields}
        return chosen, {
            field.name: values for field, values in zip(nest.type, nest.flatten(), strict=True) if _is_list(field.type)
        }
    has_flat_time = any(
        plain_name(name) in known.MJD + known.JD and not _is_list(column.type) for name, column in columns.items()
    )
    return "", {} if has_flat_time else {name: column for name, column in columns.items() if _is_list(column.type)}


def _is_list(kind: Any) -> bool:
    return bool(pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind))


def _list_fields(kind: Any) -> list[str]:
    """The fields of a struct of lists, or of a list of structs."""
    if _is_list(kind):
        return [field.name for field in kind.value_type] if pa.types.is_struct(kind.value_type) else []
    return [field.name for field in kind if _is_list(field.type)] if pa.types.is_struct(kind) else []


def _to_numpy(column: Any) -> Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_binary(column.type) or pa.types.is_fixed_size_binary(column.type):
        return np.array([cell and cell.decode(errors="replace") for cell in column.to_pylist()], dtype=object)
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        coded = column.dictionary_encode()  # equal cells then share one string, which is quicker to compare and store
        return np.array([*coded.dictionary.to_pylist(), None], dtype=object)[coded.indices.fill_null(-1).to_numpy()]
    if pa.types.is_integer(column.type) and column.null_count:  # floats would round long ids
        return np.array(column.to_pylist(), dtype=object)
    return column.to_numpy(zero_copy_only=False)
