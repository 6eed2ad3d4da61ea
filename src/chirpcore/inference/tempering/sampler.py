"""Sequential Monte Carlo: walkers are led from the start's density to the posterior.

Flares are narrow, and the posterior has separate modes, which gradients would not cross. Each chain is a population
that is resampled by itself, so the chains' scatter measures the error. The even and the odd ones shape each
other's moves.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.inference.tempering.bridge import bridged_ln_evidence
from chirpcore.inference.tempering.moves import cluster_step, difference_step, slice_step
from chirpcore.inference.weights import effective_size, ln_sum, normalised
from chirpcore.model.arrays import Array

Step = Callable[[Array, Array, np.random.Generator], tuple[Array, Array]]
_KEPT_SHARE = 0.6  # of the walkers' effective number, at each stage
_FINE_SCATTER = 0.2  # of ln evidence between chains
_SWEEPS_A_STAGE = 2


class Walkers(NamedTuple):
    """Along the last axis."""

    points: Array
    noise: Array
    signal: Array  # at each row of the data, if the space keeps it
    ln_start: Array  # the densities at temperatures 0 and 1
    ln_posterior: Array

    def subset(self, which: Array) -> "Walkers":
        return Walkers(*(each.take(which, axis=-1) for each in self))


class Space(ABC):
    """What is sampled. A walker has the signal's `points` and the `noise`, which move in turn."""

    @abstractmethod
    def start(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Points and noise, drawn from the density at temperature 0."""

    @abstractmethod
    def evaluated(self, points: Array, noise: Array, signal: Array | None = None) -> Walkers:
        """`signal` is that of these points, if it is known."""

    def steps(self, walkers: Walkers) -> tuple[Step, ...]:
        """The moves of the points in the next sweep."""
        return cluster_step, difference_step, slice_step

    def watched(self, points: Array) -> Array:
        """The rows in which a drift would show."""
        return points

    def ln_prior_mass(self, rng: np.random.Generator) -> float:
        """If the prior is cut, ln of the share that is left."""
        return 0.0


class Tempering:
    def __init__(self, space: Space, shape: tuple[int, int], rng: np.random.Generator) -> None:
        """`shape` is the number of chains, and of walkers in each."""
        self.space, self._shape, self._rng = space, shape, rng
        self._is_odd, self._temperature = np.repeat(np.arange(shape[0]) % 2 == 1, shape[1]), 0.0
        self._ln_evidences = np.zeros(shape[0])
        self.walkers = space.evaluated(*space.start(rng, len(self._is_odd)))

    @property
    def n_chains(self) -> int:
        return self._shape[0]

    def anneal(self, tick: Callable[[], object], slowness: int = 1) -> int:
        """`slowness` multiplies the number of stages. Returns the number of sweeps."""
        (n_chains, size), sweeps, kept_share = self._shape, 0, _KEPT_SHARE ** (1.0 / slowness**2)
        while self._temperature < 1.0:
            gains = np.where(
                np.isfinite(self.walkers.ln_posterior), self.walkers.ln_posterior - self.walkers.ln_start, -np.inf
            )
            step = _longest_step(gains[np.isfinite(gains)], 1.0 - self._temperature, kept_share)
            ln_weights = (step * gains).reshape(self._shape)
            if not np.isfinite(ln_weights).any(axis=1).all():
                raise InputError("nothing in these ranges is possible, or no orbit is stable there. Widen them.")
            self._ln_evidences += [ln_sum(each) - math.log(size) for each in ln_weights]
            places = (np.arange(size) + self._rng.random()) / size
            picks = [np.searchsorted(np.cumsum(normalised(each)), places * (1.0 - 1e-12)) for each in ln_weights]
            self.walkers = self.walkers.subset((picks + size * np.arange(n_chains)[:, None]).ravel())
            self._temperature = min(1.0, self._temperature + step)
            for _ in range(_SWEEPS_A_STAGE):
                self.sweep()
            sweeps += _SWEEPS_A_STAGE
            tick()
        return sweeps

    def ln_evidence(self) -> tuple[float, float]:
        """With its standard error. The annealing's own value runs low if a narrow mode was found late, so bridge
        sampling is preferred, unless the peaks are so many that it is plainly the rougher of the two.
        """
        (n_chains, size), split, rng = self._shape, len(self.walkers.points), self._rng
        joint, chain = np.vstack([self.walkers.points, self.walkers.noise]), np.repeat(np.arange(n_chains), size)

        def ln_posterior_at(drawn: Array) -> Array:
            return self.space.evaluated(drawn[:split], drawn[split:]).ln_posterior

        bridged = [
            bridged_ln_evidence(joint[:, own], self.walkers.ln_posterior[own], joint[:, ~own], ln_posterior_at, rng)
            for own in chain == np.arange(n_chains)[:, None]
        ]
        is_better = np.std(bridged) < max(2.0 * self._ln_evidences.std(), _FINE_SCATTER)
        is_better |= np.min(bridged) > self._ln_evidences.max() + 1.0
        values = np.array(bridged) if is_better else self._ln_evidences
        ln_mean = ln_sum(values) - math.log(n_chains)
        return ln_mean - self.space.ln_prior_mass(rng), float(values.std(ddof=1)) / math.sqrt(n_chains)

    def sweep(self) -> None:
        for step in self.space.steps(self.walkers):
            points, ln_factor = self._guided(step, self.walkers.points)
            self._decide(self.space.evaluated(points, self.walkers.noise), ln_factor)
        for step in (cluster_step, difference_step, cluster_step):
            noise, ln_factor = self._guided(step, self.walkers.noise)
            self._decide(self.space.evaluated(self.walkers.points, noise, self.walkers.signal), ln_factor)

    def _guided(self, step: Step, points: Array) -> tuple[Array, Array]:
        moved, ln_factor = np.empty_like(points), np.empty(points.shape[1])
        for own in (self._is_odd, ~self._is_odd):
            moved[:, own], ln_factor[own] = step(points[:, own], points[:, ~own], self._rng)
        return moved, ln_factor

    def _decide(self, proposed: Walkers, ln_factor: Array) -> None:
        after, before = (
            self._temperature * each.ln_posterior + (1.0 - self._temperature) * each.ln_start
            for each in (proposed, self.walkers)
        )
        is_taken = np.log(self._rng.random(len(after))) < after - before + ln_factor
        pairs = zip(proposed, self.walkers, strict=True)
        self.walkers = Walkers(*(old if new is old else np.where(is_taken, new, old) for new, old in pairs))


def _longest_step(gains: Array, remaining: float, kept_share: float) -> float:
    step = remaining
    while len(gains) and effective_size(step * gains) < kept_share * len(gains):
        step *= 0.9
    return step
