"""A Kepler orbit that decays, and whose periapse advances at first post-Newtonian order.

Periods and masses are as observed, and so redshifted. Angles follow the convention of radial velocities, for the
*first* hole: the one whose boost outweighs the other's.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from chirpcore.model.arrays import Array
from chirpcore.model.binary import SOLAR_MASS_DAYS, redshifted_chirp_mass
from chirpcore.orbit import peters
from chirpcore.orbit.kepler import true_anomaly

STRONGEST_FIELD = 0.15  # GM / (c² r) at periapse; closer orbits plunge, and no expansion holds
_LN_PRECISION, _MOST_NODES = 16.0, 400
_VALUES_AT_ONCE = 2**15  # so that the work on them stays in the processor's cache


class Orbit(NamedTuple):
    """Many orbits, along the last axis of each field, at the reference time."""

    frequency: Array  # from one periapse to the next, in 1/d
    days_to_merger: Array
    eccentricity: Array
    phase: Array  # less the mean longitude, which makes it a plain chirp's phase
    periapse: Array
    mass_share: Array  # the first hole's, as is the light's
    light_share: Array
    cos_inclination: Array
    boost_index: Array  # 3 − α for F_ν ∝ ν^α; shape (group, orbit)
    advance_factor: Array  # 1 in general relativity, and 0 for a circular orbit, which has no periapse

    @property
    def chirp_mass(self) -> Array:
        return redshifted_chirp_mass(self.frequency, self.days_to_merger / peters.merger_time_ratio(self.eccentricity))

    @property
    def total_mass(self) -> Array:
        return self.chirp_mass / (self.mass_share * (1.0 - self.mass_share)) ** 0.6

    @property
    def compactness(self) -> Array:
        """GM / (c² a), which is (v / c)² for a circular orbit."""
        return (2.0 * np.pi * self.frequency * self.total_mass * SOLAR_MASS_DAYS) ** (2 / 3)

    @property
    def advance(self) -> Array:
        """Turns of the periapse in one orbit."""
        return self.advance_factor * 3.0 * self.compactness / (1.0 - self.eccentricity**2)

    @property
    def is_stable(self) -> Array:
        return self.compactness < STRONGEST_FIELD * (1.0 - self.eccentricity)

    def subset(self, which: Array | slice) -> "Orbit":
        return Orbit(*(each[..., which] for each in self))


class Track(NamedTuple):
    """Each is float32, and has shape (time, orbit)."""

    eccentricity: Array
    compactness: Array
    periapse_turns: Array
    sin_anomaly: Array  # the true one
    cos_anomaly: Array


class Clock:
    """Follows orbits through given times. They change slowly, so a polynomial through a few moments is enough."""

    def __init__(self, offset_days: Array, soonest_merger_days: float) -> None:
        first, last = min(offset_days.min(), -1e-3), max(offset_days.max(), 0.0)
        middle, half = 0.5 * (first + last), 0.5 * (last - first)
        count = min(_MOST_NODES, 6 + math.ceil(_LN_PRECISION / math.acosh((soonest_merger_days - middle) / half)))
        nodes, places = chebyshev.chebpts1(count), (offset_days - middle) / half
        fitted = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
        basis = chebyshev.chebvander(places, count)
        self.n_times, self._node_days = len(places), (middle + half * nodes)[:, None]
        self._at_times = (basis[:, :-1] @ fitted).astype(np.float32)
        integral = half * basis @ chebyshev.chebint(fitted, lbnd=-middle / half)
        self._integral = np.column_stack([integral, np.ones(self.n_times)])  # the last column takes the first value

    def mean_longitude_turns(self, orbit: Orbit) -> Array:
        """Shape (time, orbit)."""
        return self._integral @ self._at_nodes(orbit)[1].sum(axis=0)

    def tracks(self, orbit: Orbit) -> Iterator[tuple[slice, Track]]:
        """A few of the times, and then the next few. The orbits must fill whole vectors."""
        (slow, rates), size = self._at_nodes(orbit), max(1, _VALUES_AT_ONCE // len(orbit.phase))
        for rows in (slice(start, start + size) for start in range(0, self.n_times, size)):
            (eccentricity, compactness), turns = self._at_times[rows] @ slow, self._integral[rows] @ rates
            turns -= np.rint(turns)  # without its whole turns, an angle fits in float32
            periapse, anomaly = turns.astype(np.float32)
            yield rows, Track(eccentricity, compactness, periapse, *true_anomaly(anomaly, eccentricity))

    def _at_nodes(self, orbit: Orbit) -> tuple[Array, Array]:
        """The eccentricity and compactness; and the turns a day of the periapse and mean anomaly, then their start."""
        eccentricity, growth = peters.decayed(orbit.eccentricity, 1.0 - self._node_days / orbit.days_to_merger)
        frequency, compactness = orbit.frequency * growth, orbit.compactness * np.cbrt(growth) ** 2
        advance = orbit.advance_factor * 3.0 * compactness / (1.0 - eccentricity**2)
        starts = np.stack([orbit.periapse, -orbit.phase - orbit.periapse])[:, None] / (2.0 * np.pi)
        return np.array([eccentricity, compactness], np.float32), np.hstack([[frequency * advance, frequency], starts])
