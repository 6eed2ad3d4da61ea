"""Densities made of boxes about given points, which can follow any number of narrow peaks."""

from typing import NamedTuple, Self

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.chirp import chirp_rate
from chirpcore.model.chirp_priors import BlindPrior

SIDES = np.array([[-1.0], [1.0]])


class Boxes(NamedTuple):
    """Over the first rows of a point."""

    low: Array  # (row, box)
    high: Array
    shares: Array

    @classmethod
    def of(cls, ends: Array, shares: Array) -> Self:
        """`ends` has shape (row, 2, box). Empty boxes are left out."""
        kept = (ends[:, 1] > ends[:, 0]).all(axis=0)
        return cls(ends[:, 0, kept], ends[:, 1, kept], shares[kept] / shares[kept].sum())

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        box = rng.choice(len(self.shares), size, p=self.shares)
        return rng.uniform(self.low[:, box], self.high[:, box])

    def ln_density(self, points: Array) -> Array:
        inside = np.ones((len(self.shares), points.shape[1]), bool)
        for values, low, high in zip(np.ascontiguousarray(points), self.low, self.high, strict=False):
            inside &= (values >= low[:, None]) & (values <= high[:, None])
        return np.log(self.shares / np.prod(self.high - self.low, axis=0) @ inside)


def chirps_near(
    prior: BlindPrior, frequency: Array, rate: Array, span_days: float, cycles: float, ln_width: float = 0.0
) -> Array:
    """The ends, in ln f and the rate's unit, of those whose phase slips by so many cycles at the ends of the data."""
    ln_frequency = np.log(frequency) + SIDES * (2.0 * cycles / (frequency * span_days) + ln_width)
    rates = (rate + SIDES * chirp_rate(frequency, 16.0 * cycles / span_days**2)).clip(prior.rate(0.0), prior.rate(1.0))
    return np.array([ln_frequency.clip(prior.ln_frequency_low, prior.ln_frequency_high), prior.rate_unit(rates)])
