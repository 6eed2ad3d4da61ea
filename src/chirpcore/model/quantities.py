"""Plain arrays from what notebooks hold: dates, time differences, masks and astropy's units."""

from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array

_MJD_ZERO = np.datetime64("1858-11-17")


def plain_times(values: Any) -> Array:
    """MJD or days for astropy's times; NumPy's own types for other dates, in UTC, and differences; else as it is."""
    if hasattr(values, "jd1"):
        return np.ma.filled(np.ma.asarray(values.mjd if hasattr(values, "mjd") else values.jd), np.nan)
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        return np.asarray(getattr(values, "dt", values).tz_convert(None))
    raw = np.asarray(values)
    first = raw.flat[0] if raw.dtype.kind == "O" and raw.size else None
    if hasattr(first, "jd1"):
        return np.array([plain_times(each) for each in raw.flat], float)
    if isinstance(first, date):
        aware = (
            each.astimezone(UTC).replace(tzinfo=None) if isinstance(each, datetime) and each.tzinfo else each
            for each in raw.flat
        )
        return np.array(list(aware), "M8[us]")
    return raw.astype("m8[us]") if isinstance(first, timedelta) else raw


def as_days(values: Any) -> Array:
    raw = plain_times(values)
    if raw.dtype.kind in "Mm":
        return np.atleast_1d((raw - _MJD_ZERO if raw.dtype.kind == "M" else raw) / np.timedelta64(1, "D"))
    is_converted = hasattr(values, "jd1") or raw.dtype != np.asarray(values).dtype
    return _numbers(raw, "time") if is_converted else _numbers(values, "time") * _factor(values, "d", "time")


def as_text(cell: Any) -> str:
    """A FITS table gives padded bytes."""
    if cell is None or cell != cell:
        return ""
    return (cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)).strip()


def as_labels(values: Any) -> Array:
    labels = np.asarray(values)
    return (
        np.vectorize(as_text, otypes=[object])(labels).astype(str) if labels.dtype.kind in "OS" else labels.astype(str)
    )


def as_magnitudes(values: Any, name: str) -> Array:
    return _numbers(values, name) * _factor(values, "mag", name)


def _factor(values: Any, wanted: str, name: str) -> float:
    unit = getattr(values, "unit", None)
    if not hasattr(unit, "to") or str(unit) in ("", wanted) or str(unit).startswith(f"{wanted}("):
        return 1.0
    try:
        return float(getattr(unit, "function_unit", unit).to(wanted))  # type: ignore[union-attr]
    except ValueError as error:
        remedy = " If it is a flux, give chirpcore.read a table with columns flux and flux_err." * (wanted == "mag")
        raise InputError(f"{name} is in {unit}, which cannot be turned into {wanted}.{remedy}") from error


def _numbers(values: Any, name: str) -> Array:
    try:
        column = np.atleast_1d(np.asarray(values).astype(np.float64))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers ({error}).") from error
    if column.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, but has shape {column.shape}.")
    if hasattr(values, "filled"):  # masked, in NumPy's way or astropy's
        column[np.broadcast_to(np.asarray(values.mask, dtype=bool), column.shape)] = np.nan
    return column
