"""Turn fluxes into magnitudes without losing the faint ones."""

import math
import re
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array

MAGNITUDES_PER_FRACTION = 2.5 / math.log(10.0)
_BRIGHT_SIGNAL_TO_NOISE = 5.0
_ZERO_POINTS = {"jy": 8.9, "mjy": 16.4, "ujy": 23.9, "µjy": 23.9, "μjy": 23.9, "njy": 31.4}


def zero_point_of(unit: str) -> float | None:
    """The AB magnitude of one such unit."""
    return _ZERO_POINTS.get(unit.lower())


def is_flux_unit(unit: str) -> bool:
    return bool(re.search(r"jy$|erg|electron|counts?\b|^(e-|ct|adu|w) ?/", unit.lower())) and "mag" not in unit.lower()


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


class Magnitudes(NamedTuple):
    magnitude: Array
    error: Array
    note: str
    warning: str = ""


def to_magnitudes(flux: Array, error: Array, group: Array, zero_point: float | None, is_total: bool) -> Magnitudes:
    """All the values are finite, and the errors positive.

    The logarithm is undefined below zero and skewed near it. Faint data are instead mapped linearly, by the
    tangent at each group's median flux, which keeps every row and keeps the errors Gaussian.
    """
    median, median_error = np.empty(len(flux)), np.empty(len(flux))
    for label in np.unique(group):
        rows = group == label
        median[rows], median_error[rows] = np.median(flux[rows]), np.median(error[rows])
    base = 20.0 if zero_point is None else zero_point
    if is_total and np.all(flux > 0) and np.mean(flux > _BRIGHT_SIGNAL_TO_NOISE * error) >= 0.98:
        magnitude = base - 2.5 * np.log10(flux / (median if zero_point is None else 1.0))
        note = "Fluxes were turned into magnitudes" + (", with each median at 20." if zero_point is None else ".")
        return Magnitudes(magnitude, MAGNITUDES_PER_FRACTION * error / flux, note)

    note, warning = "Fluxes were mapped linearly to magnitudes, so that faint and negative ones are kept.", ""
    unit = median
    if not is_total or np.any(median < 0.5 * median_error):
        deviation = np.abs(flux - median)
        unit = np.full(len(flux), max(10.0 * np.median(deviation), deviation.max() / 20.0, error.max() / 5.0))
        warning = (
            "The fluxes are differences or near zero, so amplitude, sigma and mean are on an arbitrary scale, and "
            "should not be fitted together with other files. Give the quasar's own magnitude with --reference-mag."
        )
    centre = base if zero_point is None else base - 2.5 * np.log10(unit)
    slope = MAGNITUDES_PER_FRACTION / unit
    return Magnitudes(centre - slope * (flux - median), slope * error, note, warning)
