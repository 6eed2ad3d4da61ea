"""How gravitational waves shrink an orbit and make it round (Peters 1964, Phys. Rev. 136, B1224).

Every orbit follows one curve, so one table serves. It is kept against u = ln(e / √(1 − e²)), in which both of its ends
are straight.
"""

from functools import cache

import numpy as np

from chirpcore.model.arrays import Array, Numeric

_U = np.linspace(-24.0, 9.0, 2**16)


def power_enhancement(eccentricity: Numeric) -> Numeric:
    """ḟ over that of a circular orbit with the same masses and period."""
    square = eccentricity**2
    return (1.0 + 73 / 24 * square + 37 / 96 * square**2) / (1.0 - square) ** 3.5


def merger_time_ratio(eccentricity: Numeric) -> Numeric:
    """The time to merger over that of the same circular orbit."""
    return np.exp(_looked_up(_u_of(eccentricity), _U, _curve()[1]))


def advance_growth(eccentricity: Numeric) -> Numeric:
    """d ln(the periapse's advance a day) / d ln f."""
    square = eccentricity**2
    return 5 / 3 - 19 / 9 * square * (1.0 + 121 / 304 * square) / (1.0 + 73 / 24 * square + 37 / 96 * square**2)


def decayed(eccentricity: Numeric, share_left: Array) -> tuple[Array, Array]:
    """The eccentricity, and f over its first value, when this share of the time to merger is left."""
    (ln_time, ln_ratio), (ln_times, u_then) = _curve(), _curve_by_time()
    start = _u_of(eccentricity)
    u = _looked_up(_looked_up(start, _U, ln_time) + np.log(share_left), ln_times, u_then)
    ln_growth = 0.375 * (_looked_up(u, _U, ln_ratio) - _looked_up(start, _U, ln_ratio) - np.log(share_left))
    return _eccentricity_of(u), np.exp(ln_growth)


def _looked_up(values: Numeric, grid: Array, table: Array) -> Numeric:
    """`np.interp` for an even grid, which needs no search."""
    places = np.fmin(np.fmax((values - grid[0]) / (grid[1] - grid[0]), 0.0), len(grid) - 1.001)
    below = table[index := places.astype(int)]
    return below + (places - index) * (table[index + 1] - below)


@cache
def _curve_by_time() -> tuple[Array, Array]:
    ln_time = _curve()[0]
    grid = np.linspace(ln_time[0], ln_time[-1], 2 * len(_U))
    return grid, np.interp(grid, ln_time, _U)


def _u_of(eccentricity: Numeric) -> Numeric:
    return np.log(np.maximum(eccentricity, 1e-10)) - 0.5 * np.log1p(-(eccentricity**2))


def _eccentricity_of(u: Array) -> Array:
    return 1.0 / np.sqrt(1.0 + np.exp(-2.0 * u))


@cache
def _curve() -> tuple[Array, Array]:
    """ln of the time to merger, in units in which a circular orbit's is a⁴; and ln of its ratio to that."""

    def circular_time_and_slope(u: Array) -> tuple[Array, Array]:
        e, roundness = _eccentricity_of(u), 1.0 / (1.0 + np.exp(2.0 * u))
        bracket = 1.0 + 121 / 304 * e**2
        time = (e ** (12 / 19) / roundness * bracket ** (870 / 2299)) ** 4
        return time, 48 / 19 * time * roundness**3.5 / bracket

    circular, ends = circular_time_and_slope(_U)
    middles = circular_time_and_slope(0.5 * (_U[1:] + _U[:-1]))[1]
    time = np.cumsum(np.append(circular[0], np.diff(_U) * (ends[1:] + 4.0 * middles + ends[:-1]) / 6.0))
    return np.log(time), np.log(time / circular)
