"""Turn a column of times into MJD."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import single_precision_warning
from chirpcore.reading import names as known
from chirpcore.reading.cells import MISSING, parse_number
from chirpcore.reading.table import RawTable, julian_offset

JD_OF_MJD_ZERO = 2400000.5
PLAUSIBLE_MJD = (10_000.0, 90_000.0)  # 1886 to 2105
_MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
_DAYS_IN = {
    **{f"{prefix}s": 1e-3**power / 86400 for power, prefix in enumerate(("", "m", "u", "n"))},
    "sec": 1 / 86400,
    "seconds": 1 / 86400,
    "min": 1 / 1440,
    "h": 1 / 24,
    "hr": 1 / 24,
    "hours": 1 / 24,
}
_YEAR_UNITS = ("yr", "year", "years", "a")
_NAMED_OFFSETS = {"btjd": 2457000.0, "bkjd": 2454833.0}
_SENTINELS = (-99.0, -99.99, -999.0, -9999.0, 99999.0)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(\.\d+)?(?:[T ]+(.+))?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4})(?:[T ,]+(.+))?")
_MONTH_NAMED = ("%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%Y-%b-%d")


class Times(NamedTuple):
    """Times that are missing or impossible are NaN."""

    mjd: Array
    note: str
    warnings: tuple[str, ...] = ()


def read_times(table: RawTable, index: int, offset: float | None) -> Times:
    """`offset` is added to give MJD, where the user or the survey has said what it is."""
    column, name = table.columns[index], table.names[index]
    if column.dtype.kind == "M":
        return Times((column - np.datetime64("1858-11-17")) / np.timedelta64(1, "D"), f"'{name}', dates in UTC")
    if column.dtype.kind == "m":
        days = column / np.timedelta64(1, "D")
        return _from_numbers(table, index, days, offset) if np.isfinite(days).any() else Times(days, f"'{name}'")
    if column.dtype.kind == "O" and _holds_dates(table, index):
        return Times(_from_dates(_with_date_column(table, index), name), f"'{name}', dates in UTC")
    values, unit = table.numbers(index), table.unit(index).lower()
    values = np.where(np.isfinite(values), values, np.nan) * _DAYS_IN.get(unit, 1.0)
    times = _from_numbers(table, index, values, offset) if np.isfinite(values).any() else Times(values, f"'{name}'")
    return times._replace(warnings=(*times.warnings, *single_precision_warning(column)))


def _from_numbers(table: RawTable, index: int, values: Array, offset: float | None) -> Times:
    name, plain = table.names[index], table.plain_names[index]
    typical, label = quantile(values[~np.isnan(values)], 0.5), f"'{name}'"
    if plain in known.YEAR or table.unit(index).lower() in _YEAR_UNITS:
        is_calendar = 1800 < typical < 2200
        return Times(
            (values - 2000.0 * is_calendar) * DAYS_PER_YEAR + (51544.5 if is_calendar else offset or 0.0),
            f"{label}, in years",
        )
    if offset is None and typical < PLAUSIBLE_MJD[0] * 3:
        offset = _declared_offset(table, index)
    if offset is not None:
        return Times(np.where(np.isin(values, _SENTINELS), np.nan, values + offset), f"{label} + {offset:.10g}")

    if PLAUSIBLE_MJD[0] * 3 <= typical % JD_OF_MJD_ZERO <= PLAUSIBLE_MJD[1] and typical < 2 * JD_OF_MJD_ZERO:
        is_jd = typical > JD_OF_MJD_ZERO
        if plain in known.DATE and not is_jd:
            raise InputError(
                f"{label} holds numbers, either MJD or spreadsheet dates. Give --time-offset 0 for MJD, or 15018."
            )
        mjd = np.where(values > JD_OF_MJD_ZERO, values - JD_OF_MJD_ZERO, values)
        mjd[(mjd < PLAUSIBLE_MJD[0]) | (mjd > PLAUSIBLE_MJD[1])] = np.nan
        doubt = f"{label} is too small for JD, so it was taken as MJD. If it is JD - 2400000, give --time-offset -0.5."
        return Times(
            mjd, f"{label}, as {'JD' if is_jd else 'MJD'}", (doubt,) if plain in known.JD and not is_jd else ()
        )
    could_be_years = np.nanmin(values) > 1850 and np.nanmax(values) < 2100 and plain not in known.MJD + known.JD
    if abs(typical) > PLAUSIBLE_MJD[1] or could_be_years:
        raise InputError(
            f"the times in {label}, near {typical:.10g}, are not MJD or JD and may not be days. Put the unit in the "
            "column's name, as in 'time (s)' or 'time (yr)'; or if they are days, give --time-offset."
        )
    unknown = (
        f"The times in {label} are not MJD or JD, so they count days from an unknown zero. Periods and Bayes factors "
        "do not depend on it; only dates, and joining other files, need --time-offset."
    )
    return Times(
        np.where(np.isin(values, _SENTINELS) & (values != -99.0), np.nan, values), f"{label}, as days", (unknown,)
    )


def _declared_offset(table: RawTable, index: int) -> float | None:
    meta = table.meta
    julian = (
        julian_offset(table.names[index])
        or julian_offset(table.unit(index))
        or _NAMED_OFFSETS.get(table.plain_names[index])
        or meta.get("JDREF")
        or meta.get("BJDREFI", 0) + meta.get("BJDREFF", 0)
    )
    if julian:
        return float(julian) - JD_OF_MJD_ZERO
    return float(meta.get("MJDREF") or meta.get("MJDREFI", 0) + meta.get("MJDREFF", 0)) or None


def _holds_dates(table: RawTable, index: int) -> bool:
    cells = (str(cell).strip() for cell in table.columns[index][:: max(1, len(table) // 7)] if cell is not None)
    is_text = [parse_number(cell, table.decimal_mark or ".") is None for cell in cells if cell.lower() not in MISSING]
    return sum(is_text) > len(is_text) / 2


def _with_date_column(table: RawTable, index: int) -> list[str]:
    """A time of day needs the date from beside it."""
    cells, date = table.text(index).tolist(), table.find(*known.DATE)
    if date is not None and date != index and any(re.match(r"\d{1,2}:\d\d", cell) for cell in cells[:5]):
        return [f"{day} {clock}" for day, clock in zip(table.text(date), cells, strict=True)]
    return cells


def _from_dates(cells: list[str], name: str) -> Array:
    year_last = [match for cell in cells if (match := _YEAR_LAST.fullmatch(cell))]
    day_first = any(int(match[1]) > 12 or match[2] == "." for match in year_last)
    if year_last and day_first == any(int(match[3]) > 12 for match in year_last):
        raise InputError(
            f"the date '{year_last[0][0]}' in '{name}' could have its day or its month first. Use YYYY-MM-DD."
        )
    moments = [_moment(cell, day_first) for cell in cells]
    unreadable = [
        cell for cell, moment in zip(cells, moments, strict=True) if not moment and cell.lower() not in MISSING
    ]
    if len(unreadable) > max(2, 0.05 * len(cells)):
        raise InputError(
            f"'{unreadable[0][:40]}' in '{name}' is not a time. Use MJD, JD or ISO dates, or give --time-column."
        )
    return np.array([(moment - _MJD_ZERO) / timedelta(days=1) if moment else np.nan for moment in moments])


def _moment(cell: str, day_first: bool) -> datetime | None:
    if match := _YEAR_LAST.fullmatch(cell):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        cell = f"{match[4]}-{month}-{day} {match[5] or ''}".strip()
    if match := _YEAR_FIRST.fullmatch(cell):
        clock = re.sub(r"^(\d):", r"0\1:", match[5] or "00:00").removesuffix("UTC").strip()
        with suppress(ValueError):
            moment = datetime.fromisoformat(f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}T{clock}")
            return moment.replace(tzinfo=moment.tzinfo or UTC) + timedelta(days=float(match[4] or 0))
    for pattern in _MONTH_NAMED:
        with suppress(ValueError):
            return datetime.strptime(cell, pattern).replace(tzinfo=UTC)
    return None
