"""The leading-order gravitational-wave chirp, and its rivals.

The chirp `rate` is 1 / (time to merger from the reference time), in 1/d. A steady period has rate 0.
"""

from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Numeric

DAYS_PER_YEAR = 365.25
LEAST_BASE = 1e-12  # keeps a power law defined where its frequency would have passed through zero


def warped_time(offset_days: Numeric, rate: Numeric, xp: Numeric = np) -> Numeric:
    """g(t) = (8/5) t_c [1 − (1 − Δt/t_c)^(5/8)], the clock by which the chirp is a plain sinusoid.

    With w = (1 − Δt/t_c)^(1/8) this is (8/5) Δt (1 − w⁵) / (1 − w⁸). Cancelling the factor 1 − w leaves
    only sums of positive terms, so the value and its gradient stay exact down to rate 0.
    """
    w4 = xp.sqrt(1.0 - offset_days * rate)
    w2 = xp.sqrt(w4)
    w = xp.sqrt(w2)
    first_four = (1.0 + w) * (1.0 + w2)
    return 1.6 * offset_days * (first_four + w4) / (first_four * (1.0 + w4))


def unwarped_time(warped_days: Numeric, rate: Numeric) -> Numeric:
    """Invert `warped_time` for a positive rate. Times after the merger are NaN."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return -np.expm1(1.6 * np.log1p(-0.625 * warped_days * rate)) / rate


def chirp_phase(offset_days: Numeric, frequency: Numeric, rate: Numeric, xp: Numeric = np) -> Numeric:
    return 2.0 * np.pi * frequency * warped_time(offset_days, rate, xp)


def frequency_growth(offset_days: Numeric, rate: Numeric) -> Numeric:
    """f(t) / f(reference time)."""
    return (1.0 - offset_days * rate) ** -0.375


def frequency_derivative(frequency: Numeric, rate: Numeric) -> Numeric:
    return 0.375 * frequency * rate


def chirp_rate(frequency: Numeric, derivative: Numeric) -> Numeric:
    return derivative / (0.375 * frequency)


class ChirpLaw(NamedTuple):
    """ḟ ∝ sign × fⁿ for the braking index n, so that f(t) = f [1 − (n − 1) Δt ḟ / f]^(−1 / (n − 1)).

    At a given `rate`, every law up to n = 11/3 has the |ḟ| of gravitational waves, so that they differ only in how ḟ
    changes. A steeper law keeps the time to merger instead, so that it cannot merge inside the data.
    """

    braking_index: Numeric
    sign: float = 1.0

    @property
    def is_gravitational(self) -> bool:
        return np.ndim(self.braking_index) == 0 and self == GRAVITATIONAL_WAVES

    @property
    def safe_index(self) -> Numeric:
        """Stepped off 1 and 2, where the formulas divide zero by zero."""
        return self.braking_index + 1e-9 * ((self.braking_index == 1.0) | (self.braking_index == 2.0))

    @property
    def growth_per_rate(self) -> Numeric:
        """(ḟ / f) / rate."""
        return self.sign / np.maximum(self.safe_index - 1.0, 8.0 / 3.0)

    def warped_time(self, offset_days: Numeric, rate: Numeric) -> Numeric:
        if self.is_gravitational:
            return warped_time(offset_days, rate)
        growth, n = self.growth_per_rate * np.maximum(rate, 1e-30), self.safe_index
        return -np.expm1((n - 2.0) / (n - 1.0) * self._ln_base(offset_days, growth)) / ((n - 2.0) * growth)

    def frequency_growth(self, offset_days: Numeric, rate: Numeric) -> Numeric:
        if self.is_gravitational:
            return frequency_growth(offset_days, rate)
        return np.exp(-self._ln_base(offset_days, self.growth_per_rate * rate) / (self.safe_index - 1.0))

    def _ln_base(self, offset_days: Numeric, growth: Numeric) -> Numeric:
        return np.log1p(np.maximum((1.0 - self.safe_index) * growth * offset_days, LEAST_BASE - 1.0))


BRAKING_INDICES = (-2.0, 8.0)  # the uniform prior, where the index is free
GRAVITATIONAL_WAVES = ChirpLaw(11.0 / 3.0)
RISING_DRIFT, FALLING_DRIFT = ChirpLaw(0.0), ChirpLaw(0.0, -1.0)


def cycles_of_ephemeris(days: Numeric, period: Numeric, period_derivative: Numeric) -> Numeric:
    """The cycles since an epoch, of a period that changes steadily. They are NaN once it would have reached zero."""
    change = period_derivative + 1e-30
    return np.log1p(change * days / period) / change
