"""Turn a column of times into MJD."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import JD_OF_MJD_ZERO, UNKNOWN_ZERO, single_precision_warning
from chirpcore.reading import names as known
from chirpcore.reading.cells import MISSING, parse_number
from chirpcore.reading.table import RawTable, julian_offset

PLAUSIBLE_MJD = (5_000.0, 90_000.0)  # from 1872, before the first plates of a quasar, to 2105
_MODERN_MJD = 30_000.0  # a smaller number may as well count days from another zero
_MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
_UNITS = {
    1 / 86400: "s sec secs second seconds",
    1 / 86.4: "ks ksec kiloseconds",
    1 / 1440: "min mins minute minutes",
    1 / 24: "h hr hrs hour hours",
    1.0: "d day days",
    DAYS_PER_YEAR: "a y yr yrs year years",
}
_DAYS_IN = {name: days for days, names in _UNITS.items() for name in names.split()}
NAMES_WITH_UNITS = {stem + unit: unit for stem in ("time", "t") for unit in _DAYS_IN if len(stem + unit) > 2}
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
    are_dates: bool = True  # or else their zero is unknown


def read_times(table: RawTable, index: int, offset: float | None, unit: str | None = None) -> Times:
    """`offset` is in days, and gives MJD, where the user or the survey has said what it is. So may `unit` be said."""
    column, name = table.columns[index], table.names[index]
    if column.dtype.kind == "M":
        return Times((column - np.datetime64("1858-11-17")) / np.timedelta64(1, "D"), f"'{name}', dates in UTC")
    if column.dtype.kind == "m":
        gaps = column / np.timedelta64(1, "D")
        return _from_days(table, index, gaps, offset, False) if np.isfinite(gaps).any() else Times(gaps, f"'{name}'")
    if column.dtype.kind == "O" and _holds_dates(table, index):
        return Times(_from_dates(_with_date_column(table, index), name), f"'{name}', dates in UTC")
    values, days = table.numbers(index), _days_in(table, index, unit)
    values = np.where(np.isfinite(values), values, np.nan)
    if not np.isfinite(values).any():
        return Times(values, f"'{name}'")
    if days == DAYS_PER_YEAR and 1800 < np.nanmedian(values) < 2200:
        mjd = (np.where((values > 1800) & (values < 2200), values, np.nan) - 2000.0) * days + 51544.5
        return Times(mjd, f"'{name}', in years", tuple(single_precision_warning(column, days)))
    values = np.where(np.isin(values, _SENTINELS) & (days != 1.0), np.nan, values * days)
    times = _from_days(table, index, values, offset, days == 1.0, is_sure=bool(unit) or days != 1.0)
    return times._replace(warnings=(*times.warnings, *single_precision_warning(column, days)))


def _days_in(table: RawTable, index: int, given: str | None) -> float:
    """A unit that is no time, such as UTC or 'BJD - 2454833', leaves the numbers in days."""
    plain = table.plain_names[index]
    unit = given or table.unit(index) or ("yr" if plain in known.YEAR else NAMES_WITH_UNITS.get(plain, "d"))
    if unit.lower() in _DAYS_IN:
        return _DAYS_IN[unit.lower()]
    if given or re.fullmatch(r"[\w. ]{1,8}(s|yr|d|wk)", unit):
        from astropy import units  # slow to import

        with suppress(ValueError):
            return float(units.Unit(unit).to("d"))
    if given or not (
        re.search(r"(?i)jd|utc|tai|tdb|\btt\b|day|date|obs|rest|---", unit) or plain in known.MJD + known.JD
    ):
        raise InputError(f"'{unit}' is not a known unit of time. Give --time-unit d, s, ks, h or yr.")
    return 1.0


def _from_days(
    table: RawTable, index: int, values: Array, offset: float | None, may_be_dates: bool, is_sure: bool = True
) -> Times:
    """`is_sure` if the values are known to be days."""
    name, plain = table.names[index], table.plain_names[index]
    typical, label = quantile(values[~np.isnan(values)], 0.5), f"'{name}'"
    if offset is None and (typical < _MODERN_MJD or not may_be_dates):
        offset = _declared_offset(table, index)
    if offset is not None:
        return Times(np.where(np.isin(values, _SENTINELS), np.nan, values + offset), f"{label} + {offset:.10g} d")

    is_jd = typical > JD_OF_MJD_ZERO
    earliest = PLAUSIBLE_MJD[0] if is_jd else 2 * PLAUSIBLE_MJD[0] if plain in known.MJD else _MODERN_MJD
    if may_be_dates and earliest <= typical - is_jd * JD_OF_MJD_ZERO <= PLAUSIBLE_MJD[1]:
        if plain in known.DATE and not is_jd:
            raise InputError(
                f"{label} holds numbers, either MJD or spreadsheet dates. Give --time-offset 0 for MJD, or 15018."
            )
        mjd = np.where(values > JD_OF_MJD_ZERO, values - JD_OF_MJD_ZERO, values)
        mjd[(mjd < PLAUSIBLE_MJD[0]) | (mjd > PLAUSIBLE_MJD[1]) | np.isin(np.abs(values), (9999.0, 9999.99))] = np.nan
        doubts = []
        if plain in known.JD and not is_jd:
            doubts += [
                f"{label} is too small for JD, so it was taken as MJD. For JD - 2400000, give --time-offset -0.5."
            ]
        if "jd" not in plain and not (is_jd or is_sure) and np.nanmin(mjd) < _MODERN_MJD:
            doubts += [f"{label} was taken as MJD, so it starts before 1941. If it is not in days, give --time-unit."]
        return Times(mjd, f"{label}, as {'JD' if is_jd else 'MJD'}", tuple(doubts))
    could_be_years = np.nanmin(values) > 1850 and np.nanmax(values) < 2100 and plain not in known.MJD + known.JD
    if not is_sure and (abs(typical) > PLAUSIBLE_MJD[1] or could_be_years):
        raise InputError(
            f"the times in {label}, near {typical:.10g}, are not MJD or JD and may not be days. "
            "Give their unit with --time-unit, such as s, yr or d."
        )
    unknown = (
        f"The times in {label} are not MJD or JD, so they {UNKNOWN_ZERO}, and dates need --time-offset."
        + " They were taken as days; if they are not, give --time-unit." * (not is_sure)
    )
    return Times(
        np.where(np.isin(values, _SENTINELS) & (values != -99.0), np.nan, values),
        f"{label}, from an unknown zero",
        (unknown,),
        False,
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
