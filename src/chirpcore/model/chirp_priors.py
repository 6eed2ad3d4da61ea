"""Priors on the chirp, in the coordinates that the search and the samplers share.

Those are ln f, and a `rate_unit` from 0 to 1 that each prior maps to the chirp rate. The priors are named tuples
of floats so that JAX can trace them, and one compiled sampler serves every lightcurve.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from chirpcore.model import binary
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.chirp import chirp_rate, frequency_derivative

LN_FREQUENCY, RATE_UNIT = 0, 1  # the rows of a template
TEMPLATE = slice(0, 2)
# Distances to the first sideband of the likelihood, times T and T² (Xin et al., appendix A.2).
_OMEGA_SPACING = 7.72525
_OMEGA_DOT_SPACING = 15.121
_ANCHOR_REACH = 6  # spacings; a half-normal holds 2e-9 beyond this
HEAVIEST_CHIRP_MASS = 3e10  # M☉, redshifted
# ln of the chirp mass over the total: its mean and deviation, for mass ratios that are log-uniform from 0.01 to 1.
_LN_CHIRP_SHARE, _LN_CHIRP_SHARE_DEVIATION = -1.62, 0.6
_NODES = (np.arange(400) + 0.5) / 400


class SteadyPrior(NamedTuple):
    """No chirp, and ln f uniform."""

    ln_frequency_low: float
    ln_frequency_high: float

    def rate(self, rate_unit: Numeric, xp: Numeric = np) -> Numeric:
        return 0.0 * rate_unit

    def rate_unit(self, rate: Array) -> Array:
        return 0.0 * rate

    def ln_density(self, ln_frequency: Numeric, rate_unit: Numeric, xp: Numeric = np) -> Numeric:
        return -xp.log(self.ln_frequency_high - self.ln_frequency_low)


class MassFactor(NamedTuple):
    """A logistic distribution of ln chirp mass. Its long tails let a measured chirp overrule a mass that is wrong."""

    centre: float
    width: float
    ln_normalisation: float
    readings: tuple[tuple[float, float], ...]  # cycles an orbit, each with its probability

    def ln_factor(self, chirp_mass: Numeric, xp: Numeric = np) -> Numeric:
        """`chirp_mass` is that for one cycle an orbit."""
        terms = (xp.log(share) + self.ln_factor_of(chirp_mass * cycles**1.6, xp) for cycles, share in self.readings)
        return reduce(xp.logaddexp, terms)

    def ln_factor_of(self, true_chirp_mass: Numeric, xp: Numeric = np) -> Numeric:
        half = 0.5 * (xp.log(true_chirp_mass) - self.centre) / self.width
        return self.ln_normalisation - 2.0 * xp.logaddexp(half, -half)


class BlindPrior(NamedTuple):
    """Uniform in ln f, and in ln of the days left after the last observation.

    With `heaviest_chirp_mass`, the days left at each f start where that mass and a stable orbit allow.
    """

    ln_frequency_low: float
    ln_frequency_high: float
    ln_days_left_low: float
    ln_days_left_high: float
    last_offset_days: float
    heaviest_chirp_mass: float | None = None
    mass_factor: MassFactor | None = None

    def rate(self, rate_unit: Numeric, xp: Numeric = np) -> Numeric:
        ln_days_left = self.ln_days_left_high - rate_unit * (self.ln_days_left_high - self.ln_days_left_low)
        return 1.0 / (self.last_offset_days + xp.exp(ln_days_left))

    def rate_unit(self, rate: Numeric, xp: Numeric = np) -> Numeric:
        ln_days_left = xp.log(1.0 / rate - self.last_offset_days)
        return (self.ln_days_left_high - ln_days_left) / (self.ln_days_left_high - self.ln_days_left_low)

    def ln_density(self, ln_frequency: Numeric, rate_unit: Numeric, xp: Numeric = np) -> Numeric:
        ln_density = -xp.log(self.ln_frequency_high - self.ln_frequency_low)
        if self.heaviest_chirp_mass is not None:
            highest = self._highest_unit(xp.exp(ln_frequency), xp)
            ln_density = xp.where(rate_unit <= highest, ln_density - xp.log(highest), -xp.inf)
        if self.mass_factor is not None:
            chirp_mass = binary.redshifted_chirp_mass(xp.exp(ln_frequency), 1.0 / self.rate(rate_unit, xp))
            ln_density = ln_density + self.mass_factor.ln_factor(chirp_mass, xp)
        return ln_density

    def narrowed(
        self, redshifted_total_mass: float, error_dex: float, cycles_per_orbit: float | None = None
    ) -> "BlindPrior":
        """To the periods and chirps that suit a mass known otherwise."""
        deviation = math.hypot(error_dex * math.log(10.0), _LN_CHIRP_SHARE_DEVIATION)
        readings = ((cycles_per_orbit, 1.0),) if cycles_per_orbit else tuple(binary.READINGS.items())
        factor = MassFactor(
            math.log(redshifted_total_mass) + _LN_CHIRP_SHARE, deviation * math.sqrt(3.0) / math.pi, 0.0, readings
        )
        ln_range = self.ln_frequency_high - self.ln_frequency_low
        ln_densities = self._replace(mass_factor=factor).ln_density(
            self.ln_frequency_low + ln_range * _NODES[:, None], _NODES
        )
        ln_total = float(np.logaddexp.reduce(ln_densities, axis=None)) + math.log(ln_range / ln_densities.size)
        return self._replace(mass_factor=factor._replace(ln_normalisation=-ln_total))

    def allowed_rate(self, frequency: Array, rate: Array) -> Array:
        """The nearest rate that a binary of this frequency may have."""
        if self.heaviest_chirp_mass is None:
            return rate
        return np.minimum(rate, self.rate(0.999 * self._highest_unit(frequency, np)))

    def _highest_unit(self, frequency: Numeric, xp: Numeric) -> Numeric:
        # The period at the last observation is (left / (left + last))^(3/8) / f. Solve for the days left by Newton.
        last, ln_least = self.last_offset_days, xp.log(binary.PERIODS_LEFT_AT_LAST_STABLE_ORBIT / frequency)
        ln_left = ln_least
        for _ in range(3):
            whole = last + xp.exp(ln_left)
            ln_left -= (0.625 * ln_left + 0.375 * xp.log(whole) - ln_least) / (1.0 - 0.375 * last / whole)
        left = xp.maximum(xp.exp(ln_left), binary.days_to_merger(frequency, self.heaviest_chirp_mass) - last)
        unit = (self.ln_days_left_high - xp.log(left)) / (self.ln_days_left_high - self.ln_days_left_low)
        return xp.clip(unit, _NODES[0], 1.0)


class Comb(NamedTuple):
    """Evenly spaced teeth that slide together: value = low + (tooth + anchor) × spacing, anchor half-normal."""

    low: float
    spacing: float
    n_teeth: float

    @classmethod
    def covering(cls, low: float, high: float, spacing: float) -> "Comb":
        return cls(low, spacing, float(max(1, math.ceil((high - low) / spacing))))

    @property
    def reach(self) -> float:
        return self.value(self.n_teeth - 1.0, _ANCHOR_REACH)

    def value(self, tooth: Numeric, anchor: Numeric) -> Numeric:
        return self.low + (tooth + anchor) * self.spacing

    def ln_density(self, value: Numeric, xp: Numeric = np) -> Numeric:
        """The effective prior: the sum over the teeth below `value`, of which only the nearest few count."""
        position = (value - self.low) / self.spacing
        nearest = xp.clip(xp.floor(position), 0.0, self.n_teeth - 1.0)[..., None]
        teeth = nearest - xp.arange(_ANCHOR_REACH + 1.0)
        exponent = -0.5 * (position[..., None] - teeth) ** 2
        others = xp.sum(xp.where(teeth >= 0, xp.exp(xp.minimum(exponent - exponent[..., :1], 0.0)), 0.0), axis=-1)
        ln_sum = exponent[..., 0] + xp.log(others * math.sqrt(2.0 / math.pi) / (self.n_teeth * self.spacing))
        return xp.where(position > -1e-9, ln_sum, -xp.inf)


class CombPrior(NamedTuple):
    """The paper's prior: a comb in f and a comb in ḟ, less the templates that merge inside the data."""

    ln_frequency_low: float
    ln_frequency_high: float
    highest_rate: float
    frequency_comb: Comb
    derivative_comb: Comb

    @classmethod
    def covering(
        cls, frequency: tuple[float, float], derivative: tuple[float, float], span_days: float, last_offset_days: float
    ) -> "CombPrior":
        frequency_spacing, derivative_spacing = comb_spacings(span_days)
        frequency_comb = Comb.covering(*frequency, frequency_spacing)
        derivative_comb = Comb.covering(*derivative, derivative_spacing)
        highest_rate = min((1.0 - 1e-6) / last_offset_days, chirp_rate(frequency[0], derivative_comb.reach))
        ln_range = math.log(frequency[0]), math.log(frequency_comb.reach)
        return cls(*ln_range, highest_rate, frequency_comb, derivative_comb)

    def rate(self, rate_unit: Numeric, xp: Numeric = np) -> Numeric:
        return self.highest_rate * rate_unit

    def rate_unit(self, rate: Array) -> Array:
        return rate / self.highest_rate

    def ln_density(self, ln_frequency: Numeric, rate_unit: Numeric, xp: Numeric = np) -> Numeric:
        frequency = xp.exp(ln_frequency)
        highest_derivative = frequency_derivative(frequency, self.highest_rate)
        return (
            self.frequency_comb.ln_density(frequency, xp)
            + self.derivative_comb.ln_density(highest_derivative * rate_unit, xp)
            + xp.log(frequency * highest_derivative)
        )


ChirpPrior = SteadyPrior | BlindPrior | CombPrior


def comb_spacings(span_days: float) -> tuple[float, float]:
    """The paper's spacings, in f (1/d) and ḟ (1/d²)."""
    return _OMEGA_SPACING / (2.0 * math.pi * span_days), _OMEGA_DOT_SPACING / (2.0 * math.pi * span_days**2)
