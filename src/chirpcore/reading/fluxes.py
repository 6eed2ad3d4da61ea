"""Turn fluxes into magnitudes without losing the faint ones."""

import math
import re
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.bands import NO_LEVEL, filter_of
from chirpcore.model.lightcurve import Lightcurve

MAGNITUDES_PER_FRACTION = 2.5 / math.log(10.0)
NOMINAL_SCATTER = 0.1  # of fluxes with no zero level: that of a usual quasar, in mag, for which the priors are made
NO_ZERO_LEVEL = (
    "These fluxes are differences, or may be, so they give a period and ln B but nothing in magnitudes. For those, "
    "give the magnitude that they are relative to with --reference-mag{}."
)
_BRIGHT_SIGNAL_TO_NOISE = 5.0
_LEAST_LEVEL = 0.7  # of a total flux, in units of its scatter
_LINEAR_MAG = 2.5
_SIGMA_PER_DEVIATION = 1.4826
_ZERO_POINTS = {"jy": 8.9, "mjy": 16.4, "ujy": 23.9, "µjy": 23.9, "μjy": 23.9, "njy": 31.4}


def zero_point_of(unit: str) -> float | None:
    """The AB magnitude of one such unit."""
    return _ZERO_POINTS.get(unit.lower())


def is_flux_unit(unit: str) -> bool:
    return bool(re.search(r"jy$|erg|electron|counts?\b|^(e-|ct|adu|w) ?/", unit.lower())) and "mag" not in unit.lower()


def are_signed(magnitude: Array) -> bool:
    """Whether some mirror the others, as if a minus sign marked a negative flux. A placeholder has only one value."""
    is_real = (np.abs(magnitude) > 10.0) & (np.abs(magnitude) < 35.0)
    return len(np.unique(magnitude[is_real & (magnitude < 0)])) > 2 and bool((is_real & (magnitude > 0)).any())


def error_unit_factor(error_unit: str, flux_unit: str) -> float:
    """What puts an error in its flux's unit."""
    if not (error_unit and flux_unit) or error_unit == flux_unit:
        return 1.0
    if (first := zero_point_of(error_unit)) and (second := zero_point_of(flux_unit)):
        return 10.0 ** (0.4 * (second - first))
    from astropy import units  # slow to import

    try:
        return float(units.Unit(error_unit).to(units.Unit(flux_unit)))
    except ValueError as error:
        raise InputError(
            f"its fluxes are in '{flux_unit}', but their errors in '{error_unit}'. Use one unit."
        ) from error


def levels_from(
    totals: Lightcurve, time: Array, flux: Array, group: Array, zero_point: float
) -> tuple[Array, list[str]]:
    """What to add to each difference, from another survey's totals in its filter; or NaN. Also notes that say so.

    The medians are matched, over the years that the two share if there are any.
    """
    reference, notes, filters = (
        np.full(len(flux), np.nan),
        [],
        [filter_of(each) for each in totals.groups if NO_LEVEL not in each],
    )
    for label in np.unique(group).tolist():
        if (band := filter_of(label)) and band in filters:
            other = next(each for each in totals.groups if filter_of(each) == band and NO_LEVEL not in each)
            ours, theirs = group == label, (totals.band == other) & ~totals.is_limit
            start, stop = (
                max(time[ours].min(), totals.time[theirs].min()),
                min(time[ours].max(), totals.time[theirs].max()),
            )
            shared = ours & (time >= start) & (time <= stop), theirs & (totals.time >= start) & (totals.time <= stop)
            ours, theirs = shared if all(each.any() for each in shared) else (ours, theirs)
            reference[group == label] = 10.0 ** (0.4 * (zero_point - np.median(totals.magnitude[theirs]))) - np.median(
                flux[ours]
            )
            notes.append(f"The differences in {label} took their level from {other}.")
    return reference, notes


class Magnitudes(NamedTuple):
    magnitude: Array
    error: Array
    note: str
    in_magnitudes: bool = True


def to_magnitudes(
    flux: Array, error: Array, group: Array, is_limit: Array, zero_point: float | None, is_total: bool
) -> Magnitudes:
    """All the values are finite, and the errors positive.

    The logarithm is undefined below zero and skewed near it. Faint data are instead mapped linearly, by the
    tangent at each group's median flux, which keeps every row and keeps the errors Gaussian.
    """
    median, scatter = np.empty((2, len(flux)))
    for label in np.unique(group):
        rows = group == label
        seen = flux[rows if is_limit[rows].all() else rows & ~is_limit]
        median[rows] = np.median(seen)
        scatter[rows] = max(_SIGMA_PER_DEVIATION * np.median(np.abs(seen - np.median(seen))), np.median(error[rows]))
    base = 20.0 if zero_point is None else zero_point
    if is_total and np.all(flux > 0) and np.mean((flux > _BRIGHT_SIGNAL_TO_NOISE * error) | is_limit) >= 0.98:
        magnitude = base - 2.5 * np.log10(flux / (median if zero_point is None else 1.0))
        note = "Fluxes were turned into magnitudes" + (", with each median at 20." if zero_point is None else ".")
        return Magnitudes(magnitude, MAGNITUDES_PER_FRACTION * error / flux, note)

    note = "Fluxes were mapped linearly to magnitudes, so that faint and negative ones are kept."
    is_negative = np.mean(flux < -_BRIGHT_SIGNAL_TO_NOISE * error) > 0.02
    if is_total and not is_negative and np.all(median > _LEAST_LEVEL * scatter):
        centre = base if zero_point is None else base - 2.5 * np.log10(median)
        return Magnitudes(*_linear(flux - median, error, centre, MAGNITUDES_PER_FRACTION / median), note)
    level = base - 2.5 * np.log10(flux).mean() if zero_point is not None and np.all(flux > 0) else 20.0
    change, error = _linear(flux - median, error, 0.0, NOMINAL_SCATTER / np.median(scatter))
    return Magnitudes(level + change - change.mean(), error, "Fluxes were put on a scale of their own scatter.", False)


def _linear(excess: Array, error: Array, centre: Numeric, slope: Numeric) -> tuple[Array, Array]:
    """Far from the centre the map turns logarithmic, so that a flare stays within the range of magnitudes."""
    change = slope * excess
    stretch = np.maximum(np.abs(change) / _LINEAR_MAG, 1.0)
    return centre - change / stretch * (1.0 + np.log(stretch)), np.minimum(slope * error / stretch, 3.0 * _LINEAR_MAG)
