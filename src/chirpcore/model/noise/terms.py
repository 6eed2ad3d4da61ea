"""The terms that noise is a sum of.

Each is a small stationary process, described once: as celerite matrices, as a Kalman filter's coefficients, and as
draws. At rest the covariance of its states is `variance` times the identity, and the first state is the one observed.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array, Numeric

_LEAST_OVERDAMPING = 1e-7  # of ξ² − 1; nearer to critical damping two real terms would cancel


class DampedRandomWalk(NamedTuple):
    """k(Δ) = variance × exp(−decay_rate × abs(Δ)), in mag² and 1/d."""

    variance: Numeric
    decay_rate: Numeric

    def celerite(self, time: Numeric, xp: Numeric = np) -> tuple[Numeric, Numeric, Numeric]:
        """The rates c, and U and V for unit variance, with shape (state, time)."""
        ones = xp.ones((1, len(time)))
        return xp.array([self.decay_rate]), ones, ones

    def draw(self, time: Array, rng: np.random.Generator) -> Array:
        """Exact at sorted times, and stationary from the first on."""
        decays = np.exp(-self.decay_rate * np.diff(time, prepend=-np.inf))
        kicks = np.sqrt(self.variance * (1.0 - decays**2)) * rng.standard_normal(len(time))
        value, values = 0.0, []
        for decay, kick in zip(decays.tolist(), kicks.tolist(), strict=True):
            value = decay * value + kick
            values.append(value)
        return np.array(values)


class Oscillator(NamedTuple):
    """The kernel of x″ + 2ξω x′ + ω² x ∝ ε + t_p ε′, for white noise ε. `lead` is ω t_p, and ω is in rad/d.

    Its `variance` is in mag², and it rings if its `damping_ratio` ξ is under 1.
    """

    variance: Numeric
    natural_frequency: Numeric
    damping_ratio: Numeric
    lead: Numeric

    def celerite(self, time: Numeric, xp: Numeric = np) -> tuple[Numeric, Numeric, Numeric]:
        """Two real terms if overdamped, or one complex term."""
        omega, xi = self.natural_frequency, self.damping_ratio
        is_over = xi**2 - 1.0 > _LEAST_OVERDAMPING
        split = xp.sqrt(xp.where(is_over, xi**2 - 1.0, xp.maximum(1.0 - xi**2, 1e-12)))
        skew = xi * (1.0 - self.lead**2) / (1.0 + self.lead**2) / split
        angle = xp.where(is_over, 0.0, omega * split) * time
        right = xp.array([xp.cos(angle), xp.sin(angle) + is_over])
        real = xp.array([[0.5 * (1.0 + skew), 0.0], [0.0, 0.5 * (1.0 - skew)]])
        left = xp.where(is_over, real, xp.array([[1.0, skew], [-skew, 1.0]])) @ right
        return omega * xp.where(is_over, xp.array([1.0 / (xi + split), xi + split]), xi), left, right

    def draw(self, time: Array, rng: np.random.Generator) -> Array:
        """Step by step, since at equal or close times the covariance of so smooth a process is singular."""
        slow_rate, split, ringing, m11, m12, m21 = oscillator_rows(*self[1:])
        days = np.diff(time, prepend=time[0])
        decay, fast = np.exp(-slow_rate * days) * (np.arange(len(time)) > 0), np.expm1(-2.0 * split * days)
        even = decay * (1.0 + 0.5 * fast) * np.cos(ringing * days)
        odd = decay * fast / (-2.0 * split) * np.sinc(ringing * days / np.pi)
        steps = np.moveaxis(np.array([[even + odd * m11, odd * m12], [odd * m21, even - odd * m11]]), 2, 0)
        variances, axes = np.linalg.eigh(np.eye(2) - steps @ steps.swapaxes(1, 2))
        kicks = axes @ (np.sqrt(variances.clip(0.0)) * rng.standard_normal((len(time), 2)))[:, :, None]
        value, hidden, values = 0.0, 0.0, []
        for a, b, kick, c, d, hidden_kick in np.concatenate([steps, kicks], axis=2).reshape(-1, 6).tolist():
            value, hidden = a * value + b * hidden + kick, c * value + d * hidden + hidden_kick
            values.append(value)
        return np.sqrt(self.variance) * np.array(values)


def oscillator_rows(omega: float, xi: float, lead: float) -> tuple[float, ...]:
    """What the filter needs of an `Oscillator`. In a basis whose first state is the one observed, a step of Δ is

        exp(−ξωΔ) [cosh(κΔ) cos(dΔ) + M sinh(κΔ) sin(dΔ) / (κ d Δ)],

    where κ is zero unless overdamped, and d unless underdamped. The rows are ξω − κ, κ, d, M₁₁, M₁₂ and M₂₁.
    """
    excess = xi * xi - 1.0
    split, ringing = omega * math.sqrt(max(excess, 1e-20)), omega * math.sqrt(max(-excess, 1e-20))
    cos, turn = (1.0 - lead * lead) / (1.0 + lead * lead), xi * (2.0 * lead / (1.0 + lead * lead))
    return omega * xi - split, split, ringing, omega * xi * cos, omega * (1.0 - turn), omega * (-1.0 - turn)


class ModulatedWalk(NamedTuple):
    """A `DampedRandomWalk` times a `shape` (row, sample), such as a pulse whose height varies."""

    variance: Numeric
    decay_rate: Numeric
    shape: Array


class White(NamedTuple):
    """Scatter that is each row's own, of this variance in mag²."""

    variance: Numeric

    def celerite(self, time: Numeric, xp: Numeric = np) -> tuple[Numeric, Numeric, Numeric]:
        nothing = xp.zeros((0, len(time)))
        return xp.zeros(0), nothing, nothing

    def draw(self, time: Array, rng: np.random.Generator) -> Array:
        return np.sqrt(self.variance) * rng.standard_normal(len(time))


class FixedSinusoid(NamedTuple):
    """A sinusoid of known period, whose cosine and sine each have this variance.

    Its two states never change, so the filter takes them as columns to integrate out, which is cheaper.
    """

    variance: float
    period_days: float

    def waves(self, time: Numeric, xp: Numeric = np) -> Numeric:
        angle = time * (2.0 * np.pi / self.period_days)
        return xp.array([xp.cos(angle), xp.sin(angle)])

    def celerite(self, time: Numeric, xp: Numeric = np) -> tuple[Numeric, Numeric, Numeric]:
        waves = self.waves(time, xp)
        return xp.zeros(2), waves, waves

    def draw(self, time: Array, rng: np.random.Generator) -> Array:
        return self.waves(time).T @ rng.normal(0.0, np.sqrt(self.variance), 2)


Term = Oscillator | DampedRandomWalk | White | FixedSinusoid
SignalTerm = Oscillator | DampedRandomWalk | ModulatedWalk | White


def with_loadings(terms: Sequence[SignalTerm], n_rows: int) -> tuple[list[Term], Array]:
    """One sample's terms as plain ones, with their loadings (term, row)."""
    plain: list[Term] = [DampedRandomWalk(*each[:2]) if isinstance(each, ModulatedWalk) else each for each in terms]
    return plain, np.reshape([getattr(each, "shape", 1.0) + np.zeros(n_rows) for each in terms], (-1, n_rows))


def smoothed_walk(variance: Numeric, tau_days: Numeric, smoothing_days: Numeric, xp: Numeric = np) -> Oscillator:
    """k(Δ) ∝ τ exp(−|Δ|/τ) − s exp(−|Δ|/s): a walk averaged over the last s days, so its spectrum ends as f⁻⁴."""
    frequency = 1.0 / xp.sqrt(tau_days * smoothing_days)
    return Oscillator(variance, frequency, 0.5 * (tau_days + smoothing_days) * frequency, 0.0)


def celerite_of_sum(
    terms: Sequence[Term], loadings: Numeric, time: Numeric, xp: Numeric = np
) -> tuple[Numeric, Numeric, Numeric, Numeric]:
    """The rates c, the diagonal, U and V. `loadings` has shape (term, row): how much of each term each row sees."""
    rates, lefts, rights = zip(*[term.celerite(time, xp) for term in terms], strict=True)
    owners = np.array([index for index, rate in enumerate(rates) for _ in range(len(rate))])
    variances, seen = xp.array([term.variance for term in terms]), loadings[owners]
    left, right = xp.concatenate(lefts) * seen * variances[owners, None], xp.concatenate(rights) * seen
    return xp.concatenate(rates), variances @ loadings**2, left.T, right.T


def draw_of_sum(terms: Sequence[Term], loadings: Array, time: Array, rng: np.random.Generator) -> Array:
    return np.sum([loading * term.draw(time, rng) for term, loading in zip(terms, loadings, strict=True)], axis=0)
