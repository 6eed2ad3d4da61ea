"""A circular inspiral of black holes with no spin, to 3.5 post-Newtonian order.

The frequency follows TaylorT4 (Buonanno et al. 2009, Phys. Rev. D 80, 084043, equation 3.6): ḟ is its leading order
times a series F in the orbital speed v/c = (2π G M f / c³)^(1/3). Everything is an integral over y = ln(v / v₀).
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.binary import SOLAR_MASS_DAYS
from chirpcore.model.options import LEAST_MASS_RATIO

LAST_STABLE_SPEED = 6.0**-0.5
_OF_TIME, _OF_PHASE = 8.0, 5.0  # at leading order, dt and dΦ go as exp(−8y) dy and exp(−5y) dy
_NEWTON_STEPS = 3
NODES = 32
HIGHER_ORDERS_DEVIATION = 0.8  # the series converges slowly, so its last terms are about as uncertain as they are large


@dataclass(frozen=True)
class Inspiral:
    """Many inspirals, along the last axis of each field, at the reference time.

    `rate` is (8/3) ḟ / f, in 1/d. `higher_orders` multiplies the terms beyond second order, and None leaves only the
    leading one. An eccentric orbit merges sooner than its circular twin, by `time_ratio`.
    """

    frequency: Array
    rate: Array
    mass_ratio: Array
    higher_orders: Array | None
    time_ratio: Numeric = 1.0

    def __getitem__(self, which: Any) -> "Inspiral":
        orders = None if self.higher_orders is None else self.higher_orders[which]
        return Inspiral(
            self.frequency[which],
            self.rate[which],
            self.mass_ratio[which],
            orders,
            (self.time_ratio + 0.0 * self.rate)[which],
        )

    @cached_property
    def symmetric_ratio(self) -> Array:
        return self.mass_ratio / (1.0 + self.mass_ratio) ** 2

    @cached_property
    def speed(self) -> Array:
        """v₀ / c, of one hole relative to the other."""
        ln_speed = leading = 0.2 * np.log(speed_to_the_fifth(self.frequency, self.rate) / self.symmetric_ratio)
        for _ in range(0 if self.higher_orders is None else 12):
            ln_speed = 0.3 * ln_speed + 0.7 * (leading - 0.2 * np.log(self._series(ln_speed)))
        return np.exp(ln_speed)

    @property
    def total_mass(self) -> Array:
        """In solar masses, and redshifted."""
        return self.speed**3 / (2.0 * np.pi * self.frequency * SOLAR_MASS_DAYS)

    @property
    def chirp_mass(self) -> Array:
        return self.total_mass * self.symmetric_ratio**0.6

    @classmethod
    def merging_in(cls, days: float, frequency: float, mass_ratio: float) -> "Inspiral":
        """The one post-Newtonian inspiral that reaches its last stable orbit so many days after the reference time."""
        low, high = np.log([0.01 / days, 2.0 / days])
        for _ in range(4):
            rates = np.exp(np.linspace(low, high, 64))
            family = cls(frequency + 0.0 * rates, rates, mass_ratio + 0.0 * rates, np.ones(len(rates)))
            place = int(np.clip(np.argmax(family.days_to_speed() < days), 1, None))
            low, high = np.log(rates[[place - 1, place]])
        return family[[place]]

    def phase(self, offset_days: Numeric) -> Array:
        """In radians. It stops where the orbit would have shrunk to nothing.

        A long column of times that all precede the mergers is interpolated from a few, which crowd towards the end.
        """
        if self.higher_orders is not None and np.ndim(offset_days) == 2 and len(offset_days) > 2 * NODES:
            first, last = offset_days.min(), offset_days.max()
            if first < last < (end := float(self.days_to_speed().min())):
                node_days, to_rows = nodes_before(min(end, 2.0 * last - first), offset_days[:, 0])
                return to_rows @ self.phase(node_days)
        scale = 8.0 / self.rate
        return (
            2.0
            * np.pi
            * self.frequency
            * scale
            * self._integral(self._solved(offset_days / scale, _OF_TIME), _OF_PHASE)
        )

    def frequency_growth(self, offset_days: Numeric) -> Array:
        return np.exp(3.0 * self._solved(offset_days * self.rate / 8.0, _OF_TIME))

    def days_to_phase(self, phase: Numeric) -> Array:
        y = self._solved(phase * self.rate / (16.0 * np.pi * self.frequency), _OF_PHASE)
        return 8.0 / self.rate * self._integral(y, _OF_TIME)

    def days_to_speed(self, speed: Numeric = LAST_STABLE_SPEED) -> Array:
        return 8.0 / self.rate * self._integral(np.log(speed / self.speed), _OF_TIME, 32)

    def days_to_merger(self) -> Array:
        """To the last stable orbit."""
        return self.days_to_speed() * self.time_ratio

    @cached_property
    def _coefficients(self) -> tuple[Array, ...]:
        """Of v² to v⁷; then of v⁶ ln v."""
        eta, more = self.symmetric_ratio, np.asarray(self.higher_orders)
        third = 16447322263 / 139708800 + 16 / 3 * np.pi**2 - 1712 / 105 * (np.euler_gamma + np.log(4.0))
        third += eta * (451 / 48 * np.pi**2 - 56198689 / 217728 + eta * (541 / 896 - 5605 / 2592 * eta))
        return (
            -743 / 336 - 11 / 4 * eta,
            4.0 * np.pi + 0.0 * eta,
            34103 / 18144 + eta * (13661 / 2016 + 59 / 18 * eta),
            -np.pi * (4159 / 672 + 189 / 8 * eta) * more,
            third * more,
            np.pi * (-4415 / 4032 + eta * (358675 / 6048 + 91495 / 1512 * eta)) * more,
            -1712 / 105 * more,
        )

    def _series(self, ln_speed: Array) -> Array:
        """F. No series holds inside the last stable orbit, so there it keeps its last value."""
        c2, c3, c4, c5, c6, c7, of_logarithm = self._coefficients
        v = np.exp(ln_speed := np.minimum(ln_speed, np.log(LAST_STABLE_SPEED)))
        series = 1.0 + v * v * (c2 + v * (c3 + v * (c4 + v * (c5 + v * (c6 + of_logarithm * ln_speed + v * c7)))))
        return np.maximum(series, 0.3)

    @cached_property
    def _start(self) -> tuple[Array, Array]:
        return np.log(self.speed), self._series(np.log(self.speed))

    def _slowing(self, y: Array) -> Numeric:
        """F(v₀) / F(v)."""
        return self._start[1] / self._series(self._start[0] + y)

    def _integral(self, y: Array, power: float, n_nodes: int = 5) -> Array:
        """Of exp(−power × y) F(v₀) / F(v), from 0."""
        total = -np.expm1(-power * y) / power
        for node, weight in () if self.higher_orders is None else _quadrature(n_nodes):
            total = total + weight * y * np.exp(-power * node * y) * (self._slowing(node * y) - 1.0)
        return total

    def _solved(self, integral: Array, power: float) -> Array:
        """The y at which `_integral` has this value, by Newton's method on its leading order."""

        def y_of(leading: Array) -> Array:
            return -np.log1p(-np.minimum(power * leading, 1.0 - 1e-9)) / power

        leading = integral
        for _ in range(0 if self.higher_orders is None else _NEWTON_STEPS):
            leading = np.minimum(leading, (1.0 - 1e-4) / power)
            leading = leading + (integral - self._integral(y := y_of(leading), power)) / self._slowing(y)
        return y_of(leading)


def speed_to_the_fifth(frequency: Numeric, rate: Numeric) -> Numeric:
    """η v⁵ / c⁵, at leading order."""
    return 5.0 * rate / (512.0 * np.pi * frequency)


def least_mass_ratio(frequency: Numeric, rate: Numeric, last_offset_days: float) -> Numeric:
    """A smaller one would need so large a total mass that the orbit had plunged before the data ended."""
    last = speed_to_the_fifth(frequency, rate) * (1.0 - rate * last_offset_days) ** -0.625
    root = np.sqrt(1.0 - 4.0 * np.minimum(last / LAST_STABLE_SPEED**5, 2.0 / 9.0))
    return np.maximum((1.0 - root) / (1.0 + root), LEAST_MASS_RATIO)


def nodes_before(end_days: float, offset_days: Array) -> tuple[Array, Array]:
    """A column of times that are spaced by ln of the days left, and the matrix that interpolates from them to those."""
    low, high = np.log(end_days - offset_days.max()), np.log(end_days - offset_days.min())
    nodes, places = chebyshev.chebpts2(NODES), (2.0 * np.log(end_days - offset_days) - low - high) / (high - low)
    to_rows = chebyshev.chebvander(places, NODES - 1) @ np.linalg.inv(chebyshev.chebvander(nodes, NODES - 1))
    return end_days - np.exp(0.5 * (low + high + nodes * (high - low)))[:, None], to_rows


@cache
def _quadrature(n_nodes: int) -> list[tuple[float, float]]:
    nodes, weights = np.polynomial.legendre.leggauss(n_nodes)
    return list(zip((0.5 * (1.0 + nodes)).tolist(), (0.5 * weights).tolist(), strict=True))
