"""Tables in memory: astropy's, data frames, structured arrays and mappings of columns."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.quantities import plain_times
from chirpcore.reading import names as known
from chirpcore.reading.table import RawTable, plain_name, readable

KEPT_KEYWORDS = (
    "MJDREF",
    "MJDREFI",
    "MJDREFF",
    "JDREF",
    "BJDREFI",
    "BJDREFF",
    "TELESCOP",
    "QUARTER",
    "CAMPAIGN",
    "SECTOR",
    "ZP_FLUXCAL",
)


def from_memory(table: Any) -> RawTable:
    """A row is an observation; or else an object, with a list or a nested table of observations."""
    named = [
        ("mjd" if hasattr(column, "jd1") and hasattr(column, "mjd") else name, column)
        for name, column in _named_columns(table)
    ]
    units = {name: str(getattr(column, "unit", None) or "") for name, column in named if not _is_dated(column)}
    flat = [(name, _plain_array(column, name)) for name, column in named if not _is_nested(column, name)]
    if len(flat) < len(named) and not any(plain_name(name) in known.ANY_TIME for name, _ in flat):
        import pyarrow as pa

        from chirpcore.reading.containers.arrow import from_arrow

        try:
            return from_arrow(pa.table({name: _arrow_array(column, name) for name, column in named}), units)
        except (pa.ArrowException, TypeError) as error:
            raise InputError(f"has lists that cannot be read as observations ({error}).") from error
    if len({column.shape for _, column in flat}) != 1 or flat[0][1].ndim != 1:
        raise InputError("needs columns of equal length, with one observation in each row.")
    meta = getattr(table, "meta", None)
    kept = {key: meta[key] for key in KEPT_KEYWORDS if key in meta} if isinstance(meta, Mapping) else {}
    names, columns = zip(*flat, strict=True)
    return RawTable(names, columns, tuple(units.get(name, "") for name in names), kept)


def _named_columns(table: Any) -> Iterator[tuple[str, Any]]:
    """A frame's index counts too, unless it only numbers the rows."""
    if not hasattr(table, "iloc") or not hasattr(table, "index"):
        names = (
            table.dtype.names
            if isinstance(table, np.ndarray)
            else table.keys()
            if isinstance(table, Mapping)
            else table.columns
        )
        yield from ((str(name), table[name]) for name in names or ())
        return
    names = list(map(str, table.columns))
    yield from ((name, table.iloc[:, place]) for place, name in enumerate(names))
    has_times = bool(set(map(plain_name, names)) & set(known.ANY_TIME))
    for level, name in enumerate(table.index.names):
        values = table.index.get_level_values(level)
        if name is None and values.dtype.kind not in "iu":
            name = "time" if values.dtype.kind in "Mmf" and not has_times else f"index {level}"
        if name is not None and str(name) not in names:
            yield str(name), values


def _is_dated(column: Any) -> bool:
    return hasattr(column, "jd1") or getattr(getattr(column, "dtype", None), "kind", "") in ("M", "m")


def _is_split_time(column: Any, name: str) -> bool:
    """In FITS, astropy saves each time as two numbers that add up to it."""
    shape = getattr(column, "shape", ())
    return plain_name(name) in known.TIME and shape[1:] == (2,) and bool(np.all(np.abs(np.asarray(column)[:, 1]) <= 1))


def _is_nested(column: Any, name: str) -> bool:
    if len(getattr(column, "shape", ())) > 1:
        return not _is_split_time(column, name)
    if hasattr(getattr(column, "dtype", None), "pyarrow_dtype"):
        return bool(column.dtype.pyarrow_dtype.num_fields)
    if (
        not hasattr(column, "__iter__")
        or getattr(getattr(column, "dtype", None), "kind", "O") != "O"
        or _is_dated(column)
    ):
        return False
    first = next((cell for cell in column if cell is not None and not isinstance(cell, float)), None)
    return isinstance(first, list | tuple | np.ndarray | Mapping)


def _arrow_array(column: Any, name: str) -> Any:
    import pyarrow as pa

    if not _is_nested(column, name):
        return pa.array(_plain_array(column, name))
    if hasattr(column.dtype if hasattr(column, "dtype") else None, "pyarrow_dtype"):
        return pa.array(column.array)
    return pa.array(
        [_plain_array(cell, "").tolist() if isinstance(cell, np.ndarray) else cell for cell in column], from_pandas=True
    )


def _plain_array(column: Any, name: str) -> Array:
    if _is_split_time(column, name):
        return np.asarray(column, dtype=float).sum(axis=1)
    values = plain_times(column) if _is_dated(column) else np.asarray(column)
    if values.dtype.kind == "O" and values.size and hasattr(values.flat[0], "jd1"):
        return plain_times(values)
    if values.dtype.kind == "S" or (values.dtype.kind == "O" and values.size and isinstance(values.flat[0], bytes)):
        values = np.vectorize(readable, otypes=[object])(values)
    is_masked = np.asarray(column.mask, dtype=bool) if hasattr(column, "filled") else np.False_
    if hasattr(column, "isna") and getattr(column.dtype, "kind", "O") in "iuO":
        is_masked = np.asarray(column.isna())
        values = column.to_numpy(object) if is_masked.any() else values  # floats would round long ids
    if values.dtype.kind == "f":
        return np.where(is_masked, np.nan, values).astype(values.dtype.newbyteorder("="))
    return np.where(is_masked, None, values.astype(object)) if is_masked.any() or values.dtype.kind == "U" else values  # type: ignore[call-overload]
