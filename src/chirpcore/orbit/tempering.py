"""Sequential Monte Carlo: walkers are led from the start's density to the posterior.

Flares are narrow, and the posterior has separate modes, which gradients would not cross. Each chain is a population
that is resampled by itself, so the chains' scatter measures the error. The even and the odd ones shape each
other's moves.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.inference.tempering.bridge import bridged_ln_evidence
from chirpcore.inference.tempering.moves import cluster_step, difference_step, slice_step
from chirpcore.inference.weights import effective_size, ln_sum, normalised
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, RATE_UNIT, TEMPLATE
from chirpcore.orbit.boxes import SIDES, Boxes, chirps_near
from chirpcore.orbit.coordinates import AMPLITUDE, PHASE, OrbitSpace
from chirpcore.orbit.light import light_of
from chirpcore.orbit.motion import Clock, Orbit
from chirpcore.orbit.start import Start

Step = Callable[[Array, Array, np.random.Generator], tuple[Array, Array]]
_KEPT_SHARE = 0.6  # of the walkers' effective number, at each stage
_FINE_SCATTER = 0.2  # of ln evidence between chains
_SWEEPS_A_STAGE = 2
_STABILITY_DRAWS = 10_000
# In cycles, and as a factor of the amplitude. The last spans the prior, and links the peaks to the plain between them.
_JUMP_CENTRES, _JUMP_WIDTHS = 100, ((0.03, 1.25), (0.12, 2.0), (1e6, 3.0))


class Walkers(NamedTuple):
    """Along the last axis."""

    points: Array
    noise: Array
    signal: Array  # at each row of the data
    ln_start: Array  # the densities at temperatures 0 and 1
    ln_posterior: Array

    def subset(self, which: Array) -> "Walkers":
        return Walkers(*(each.take(which, axis=-1) for each in self))


class OrbitLikelihood:
    def __init__(self, model: Model) -> None:
        self.model, self._noise = model, Likelihood(model)
        self._clock = Clock(model.offset_days, 1.0 / model.chirp_prior.rate(1.0))

    def signal(self, orbit: Orbit) -> Array:
        return light_of(orbit, self._clock, self.model.lightcurve.group_index).magnitudes

    def factors(self, signal: Array, noise: Array) -> Factors:
        return self._noise.factors(np.zeros(noise.shape[1]), 0.0, noise, 0, known=signal)


class Tempering:
    def __init__(
        self,
        likelihood: OrbitLikelihood,
        space: OrbitSpace,
        start: Start,
        shape: tuple[int, int],
        rng: np.random.Generator,
    ) -> None:
        """`shape` is the number of chains, and of walkers in each."""
        self.likelihood, self.space, self._start, self._shape, self._rng = likelihood, space, start, shape, rng
        self._is_odd, self._temperature = np.repeat(np.arange(shape[0]) % 2 == 1, shape[1]), 0.0
        self._phase_centre, self._ln_evidences = 0.0, np.zeros(shape[0])
        points = space.completed(start.templates.draw(rng, len(self._is_odd)), rng)
        self.walkers = self._evaluated(points, start.noise.draw(rng, len(self._is_odd)))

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
                raise InputError("no stable orbit has a period and a time left in these ranges. Widen them.")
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
        (n_chains, size), split, rng = self._shape, self.space.size, self._rng
        joint, chain = np.vstack([self.walkers.points, self.walkers.noise]), np.repeat(np.arange(n_chains), size)

        def ln_posterior_at(drawn: Array) -> Array:
            return self._evaluated(drawn[:split], drawn[split:]).ln_posterior

        bridged = [
            bridged_ln_evidence(joint[:, own], self.walkers.ln_posterior[own], joint[:, ~own], ln_posterior_at, rng)
            for own in chain == np.arange(n_chains)[:, None]
        ]
        is_better = np.std(bridged) < max(2.0 * self._ln_evidences.std(), _FINE_SCATTER)
        is_better |= np.min(bridged) > self._ln_evidences.max() + 1.0
        values = np.array(bridged) if is_better else self._ln_evidences
        prior = self.space.completed(self.space.draw_templates(rng, _STABILITY_DRAWS), rng)
        stable_share = max(self.space.orbits(prior).is_stable.mean(), 1.0 / _STABILITY_DRAWS)
        return ln_sum(values) - math.log(n_chains * stable_share), float(values.std(ddof=1)) / math.sqrt(n_chains)

    def sweep(self) -> None:
        phase = self.walkers.points[PHASE]
        self._phase_centre = float(np.angle(np.exp(1j * phase).mean()))
        phase -= 2.0 * np.pi * np.rint((phase - self._phase_centre) / (2.0 * np.pi))
        for step in (cluster_step, difference_step, self._reshape, slice_step, self._jump):
            points, ln_factor = self._guided(step, self.walkers.points)
            self._decide(self._evaluated(points, self.walkers.noise), ln_factor)
        for step in (cluster_step, difference_step, cluster_step):
            noise, ln_factor = self._guided(step, self.walkers.noise)
            self._decide(self._evaluated(self.walkers.points, noise, self.walkers.signal), ln_factor)

    def _reshape(self, points: Array, _: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The prior is the best proposal for whatever the data leave free."""
        moved = self.space.redrawn(points, rng)
        return moved, self._ln_shape(points) - self._ln_shape(moved)

    def _jump(self, points: Array, guides: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """To the chirp, phase and amplitude of any guide, with a new shape. A faint signal has many such peaks."""
        centres, prior = guides[:, rng.integers(guides.shape[1], size=_JUMP_CENTRES)], self.space.chirp_prior
        chirp = np.exp(centres[LN_FREQUENCY]), prior.rate(centres[RATE_UNIT]), self.likelihood.model.lightcurve.span
        ends = [
            [
                *chirps_near(prior, *chirp, cycles),
                (centres[PHASE] + 8.0 * cycles * SIDES).clip(*(self._phase_centre + np.pi * SIDES)),
                centres[AMPLITUDE] * factor**SIDES,
            ]
            for cycles, factor in _JUMP_WIDTHS
        ]
        boxes = Boxes.of(np.dstack(ends), np.ones(len(ends) * _JUMP_CENTRES))
        moved = self.space.completed((first_rows := boxes.draw(rng, points.shape[1]))[TEMPLATE], rng)
        moved[: len(first_rows)] = first_rows
        before, after = (self._ln_shape(each) + boxes.ln_density(each) for each in (points, moved))
        return moved, before - after

    def _ln_shape(self, points: Array) -> Array:
        return self.space.density(points, self.space.orbits(points)).of_shape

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

    def _evaluated(self, points: Array, noise: Array, signal: Array | None = None) -> Walkers:
        """What lies outside the prior costs nothing."""
        orbit, model = self.space.orbits(points), self.likelihood.model
        ln_shape = self.space.density(points, orbit).whole
        ln_start = ln_shape + self._start.templates.ln_density(points) + np.log(self._start.noise.density(noise))
        ln_posterior = ln_shape + self.space.ln_template_density(points) + model.noise_prior.ln_density(noise)
        inside = (
            np.isfinite(ln_posterior + ln_start) & orbit.is_stable & (abs(points[PHASE] - self._phase_centre) <= np.pi)
        )
        if not inside.any():
            signal = np.zeros((len(model.lightcurve), len(inside)), np.float32) if signal is None else signal
            return Walkers(points, noise, signal, ln_start, np.full(len(inside), -np.inf))
        if signal is None:
            known = self.likelihood.signal(orbit.subset(inside))
            known[:, (is_lost := ~np.isfinite(known.sum(axis=0)))] = 0.0
            signal = known.take(inside.cumsum() - 1, axis=1)  # those outside get a neighbour's, and are never taken
            ln_posterior[np.flatnonzero(inside)[is_lost]] = -np.inf
        else:
            known = signal.compress(inside, axis=1)
        ln_posterior[inside] += self.likelihood.factors(known, noise[:, inside]).ln_likelihood
        return Walkers(
            points, noise, signal, ln_start, np.where(inside & ~np.isnan(ln_posterior), ln_posterior, -np.inf)
        )


def _longest_step(gains: Array, remaining: float, kept_share: float) -> float:
    step = remaining
    while len(gains) and effective_size(step * gains) < kept_share * len(gains):
        step *= 0.9
    return step
