"""The periods at which observing repeats, and so at which airmass, moonlight and calibration make false signals."""

from typing import NamedTuple

from chirpcore.model.chirp import DAYS_PER_YEAR

SYNODIC_MONTH_DAYS, SIDEREAL_MONTH_DAYS, SIDEREAL_DAY = 29.530589, 27.321662, 0.99726957
LUNAR_DAY = 1.0 / (1.0 - 1.0 / SYNODIC_MONTH_DAYS)  # from one moonrise to the next
RHYTHMS_DAYS = (DAYS_PER_YEAR, SYNODIC_MONTH_DAYS, SIDEREAL_MONTH_DAYS, 1.0, SIDEREAL_DAY, LUNAR_DAY)
LINES_DAYS = (*(period / order for order in (1, 2) for period in RHYTHMS_DAYS), DAYS_PER_YEAR / 3)


class Line(NamedTuple):
    """A sinusoid at one of those periods that a lightcurve shows, in all its bands alike or in its colour."""

    period_days: float
    size_mag: float  # the width of the prior of its cosine and of its sine
    is_of_colour: bool = False
