"""FITS, VOTable, ECSV and IPAC files, and tables in memory."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.table import RawTable, plain_name

_KEPT_KEYWORDS = ("MJDREF", "MJDREFI", "MJDREFF", "JDREF", "BJDREFI", "BJDREFF", "TELESCOP")


def read_with_astropy(content: bytes, kind: str, encoding: str) -> RawTable:
    from astropy.io import fits, votable
    from astropy.table import Table

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of units and attributes that are not quite standard
            warnings.filterwarnings("error", ".*truncated")
            if kind == "FITS":
                with fits.open(io.BytesIO(content), lazy_load_hdus=False) as hdus:
                    tables = [Table.read(hdu) for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
            elif kind == "VOTable":
                document = votable.parse(io.BytesIO(content))
                tables = [table.to_table(use_names_over_ids=True) for table in document.iter_tables()]
                for system in [
                    *document.time_systems,
                    *(each for resource in document.resources for each in resource.time_systems),
                ]:
                    origin = {"MJD-origin": 2400000.5, "JD-origin": 0.0}.get(system.timeorigin, system.timeorigin)
                    for table in tables if origin else []:
                        table.meta.setdefault("JDREF", float(origin))
            else:
                tables = [Table.read(content.decode(encoding, "replace").splitlines(), format=f"ascii.{kind.lower()}")]
    except Exception as error:  # astropy raises many kinds
        cause = str(error).strip().partition("\n")[0][:160]
        raise InputError(f"is a truncated or damaged {kind} file ({cause}). Download it again.") from error
    timed = [table for table in tables if set(map(plain_name, table.colnames)) & {*known.TIME, "gtransittime"}]
    if not tables or len(timed) > 1:
        raise InputError(f"holds {len(timed)} tables of observations. Save one lightcurve table in each file.")
    return from_memory((timed or tables)[0])


def from_memory(table: Any) -> RawTable:
    """An astropy table, a data frame, a structured array or a mapping of columns."""
    if isinstance(table, np.ndarray):
        names = list(table.dtype.names or ())
    else:
        names = list(table.keys() if isinstance(table, Mapping) else table.columns)
    columns, units, labels = [], [], []
    for name in names:
        column = table[name]
        values = _plain_array(column)
        if values.ndim == 1:
            is_time_object = hasattr(column, "mjd")
            labels.append("mjd" if is_time_object else str(name))
            units.append(str(getattr(column, "unit", None) or "") if values.dtype.kind != "M" else "")
            columns.append(values)
    if len({len(column) for column in columns}) != 1:
        raise InputError("needs columns of equal length, with one observation in each row.")
    meta = getattr(table, "meta", None)
    kept = {key: meta[key] for key in _KEPT_KEYWORDS if key in meta} if isinstance(meta, Mapping) else {}
    return RawTable(tuple(labels), tuple(columns), tuple(units), kept)


def _plain_array(column: Any) -> Array:
    if hasattr(column, "mjd"):
        column = column.mjd
    values = np.asarray(column)
    if values.dtype.kind == "S":
        values = np.char.decode(values, errors="replace")
    is_masked = np.asarray(column.mask, dtype=bool) if hasattr(column, "filled") else np.False_
    if hasattr(column, "isna") and values.dtype.kind == "O":
        is_masked = np.asarray(column.isna())
    if values.dtype.kind == "f":
        return np.where(is_masked, np.nan, values).astype(values.dtype.newbyteorder("="))
    return np.where(is_masked, None, values.astype(object)) if is_masked.any() or values.dtype.kind == "U" else values  # type: ignore[call-overload]
