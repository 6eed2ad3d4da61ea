"""The one way to read a date that a user gives: an MJD, a JD, a year, or a calendar date."""

from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import JD_OF_MJD_ZERO, Lightcurve
from chirpcore.model.quantities import as_days, plain_times

_YEARS, _EIGHT_DIGITS = (1800.0, 3000.0), (18_000_101, 29_991_231)
_FARTHEST_YEARS = 120.0  # the oldest plates of a quasar are about as old
_FORMS = "Give an MJD, a JD, a year, or a date such as 2027-03-01."


def times_in(lightcurve: Lightcurve, given: Any, may_be_far: bool = False) -> Array:
    """In the lightcurve's own days. If those count from an unknown zero, a number can only be one of them."""
    days, is_dated = _days(given)
    if not np.isfinite(days).all():
        raise InputError(f"Every date must be finite. {_FORMS}")
    if lightcurve.has_dates:
        days = np.where(is_dated, days, _as_mjd(days)) + JD_OF_MJD_ZERO * (lightcurve.time[0] > JD_OF_MJD_ZERO)
    elif is_dated.any():
        raise InputError("The data's times count from an unknown zero, so a calendar date needs --time-offset.")
    first, last = lightcurve.time[[0, -1]]
    if (
        not may_be_far
        and (years := np.maximum(first - days, days - last) / DAYS_PER_YEAR).max(initial=0) > _FARTHEST_YEARS
    ):
        raise InputError(
            f"The date {days[years.argmax()]:.10g} is {years.max():,.0f} yr from the data, which run from {first:.1f} "
            f"to {last:.1f}. " + (_FORMS if lightcurve.has_dates else "Give it in the data's own days.")
        )
    return days


def time_in(lightcurve: Lightcurve, given: Any, may_be_far: bool = False) -> float:
    if len(days := times_in(lightcurve, given, may_be_far)) != 1:
        raise InputError(f"One date is needed, and not {len(days)}.")
    return float(days[0])


def _days(given: Any) -> tuple[Array, Array]:
    """Calendar dates become MJDs, and other numbers stay as they are. Also returns which were calendar dates."""
    raw = np.atleast_1d(plain_times(given))
    if raw.dtype.kind not in "OUS":
        days = as_days(given)
        return days, np.full(len(days), raw.dtype.kind == "M" or hasattr(given, "mjd"))
    days, is_dated = np.reshape([_from_text(each) for each in raw.tolist()], (-1, 2)).T
    return days, is_dated > 0


def _from_text(cell: Any) -> tuple[float, bool]:
    with suppress(ValueError, TypeError):
        return float(cell), False
    try:
        return float(as_days(np.array([np.datetime64(cell if isinstance(cell, date) else str(cell).strip())]))[0]), True
    except ValueError as error:
        raise InputError(f"{cell!r} is not a date. {_FORMS}") from error


def _as_mjd(numbers: Array) -> Array:
    days = np.where(numbers > JD_OF_MJD_ZERO, numbers - JD_OF_MJD_ZERO, numbers)
    is_year = (numbers >= _YEARS[0]) & (numbers < _YEARS[1])
    starts = (
        as_days((numbers[is_year].astype(int) + later - 1970).astype("M8[Y]").astype("M8[D]")) for later in (0, 1)
    )
    days[is_year] = (start := next(starts)) + (next(starts) - start) * (numbers[is_year] % 1.0)
    for row in np.flatnonzero((numbers >= _EIGHT_DIGITS[0]) & (numbers <= _EIGHT_DIGITS[1]) & (numbers % 1.0 == 0)):
        digits = str(int(numbers[row]))
        days[row] = _from_text(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")[0]
    return days
