"""Sequential Monte Carlo: walkers are led from the start's density to the posterior, which also gives the evidence.

Flares are narrow, and the posterior has separate modes, which gradients would not cross. Each chain is a population
that is resampled by itself, so the chains' scatter measures the error. The even and the odd ones shape each
other's moves.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.orbit.coordinates import PHASE, OrbitSpace
from chirpcore.orbit.light import magnitudes
from chirpcore.orbit.motion import Clock, Orbit
from chirpcore.orbit.moves import difference_step, mixture_step
from chirpcore.orbit.start import Start
from chirpcore.searching.integration.weights import effective_size, ln_sum, normalised

Step = Callable[[Array, Array, np.random.Generator], tuple[Array, Array]]
_KEPT_SHARE = 0.6  # of the walkers' effective number, at each stage
_SWEEPS_A_STAGE = 2
_VALUES_AT_ONCE = 2**15  # so that the work on them stays in the processor's cache
_STABILITY_DRAWS = 10_000


class Walkers(NamedTuple):
    """Along the last axis."""

    points: Array
    noise: Array
    signal: Array  # at each row of the data
    ln_start: Array  # the densities at temperatures 0 and 1
    ln_posterior: Array

    def subset(self, which: Array) -> "Walkers":
        return Walkers(*(each[..., which] for each in self))


class OrbitLikelihood:
    def __init__(self, model: Model) -> None:
        self.model, self._noise = model, Likelihood(model)
        self._clock = Clock(model.offset_days, 1.0 / model.chirp_prior.rate(1.0))

    def signal(self, orbit: Orbit) -> Array:
        group = self.model.lightcurve.group_index
        signal, size = np.empty((len(group), len(orbit.phase)), np.float32), max(1, _VALUES_AT_ONCE // len(group))
        for start in range(0, signal.shape[1], size):
            part = orbit.subset(slice(start, start + size))
            signal[:, start : start + size] = magnitudes(part, self._clock.track(part), group)
        return signal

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
        self._phase_centre = 0.0
        self.walkers = self._evaluated(self._fresh_points(), start.noise.draw(rng, len(self._is_odd)))

    def anneal(self, tick: Callable[[], object]) -> tuple[float, float]:
        """Returns ln of the evidence, and its standard error."""
        n_chains, size = self._shape
        ln_evidences = np.zeros(n_chains)
        while self._temperature < 1.0:
            gains = np.where(
                np.isfinite(self.walkers.ln_posterior), self.walkers.ln_posterior - self.walkers.ln_start, -np.inf
            )
            step = _longest_step(gains[np.isfinite(gains)], 1.0 - self._temperature)
            ln_weights = (step * gains).reshape(self._shape)
            if not np.isfinite(ln_weights).any(axis=1).all():
                raise InputError("no stable orbit has a period and a time left in these ranges. Widen them.")
            ln_evidences += [ln_sum(each) - math.log(size) for each in ln_weights]
            places = (np.arange(size) + self._rng.random()) / size
            picks = [np.searchsorted(np.cumsum(normalised(each)), places * (1.0 - 1e-12)) for each in ln_weights]
            self.walkers = self.walkers.subset((picks + size * np.arange(n_chains)[:, None]).ravel())
            self._temperature = min(1.0, self._temperature + step)
            for _ in range(_SWEEPS_A_STAGE):
                self.sweep()
            tick()
        prior = self.space.completed(self.space.draw_templates(self._rng, _STABILITY_DRAWS), self._rng)
        ln_stable = math.log(max(self.space.orbits(prior).is_stable.mean(), 1.0 / _STABILITY_DRAWS))
        return ln_sum(ln_evidences) - math.log(n_chains) - ln_stable, float(ln_evidences.std(ddof=1)) / math.sqrt(
            n_chains
        )

    def sweep(self) -> None:
        phase = self.walkers.points[PHASE]
        self._phase_centre = float(np.angle(np.exp(1j * phase).mean()))
        phase -= 2.0 * np.pi * np.rint((phase - self._phase_centre) / (2.0 * np.pi))
        for step in (mixture_step, difference_step, mixture_step):
            points, ln_factor = self._guided(step, self.walkers.points)
            self._decide(self._evaluated(points, self.walkers.noise), ln_factor)
        self._redraw()
        for step in (mixture_step, mixture_step):
            noise, ln_factor = self._guided(step, self.walkers.noise)
            self._decide(self._evaluated(self.walkers.points, noise, self.walkers.signal), ln_factor)

    def _redraw(self) -> None:
        """From the prior, which is the best proposal for whatever the data leave free: the shape, or all the orbit."""
        space, before, is_whole = self.space, self.walkers.points, self._rng.random(len(self._is_odd)) < 0.25
        after = np.where(is_whole, self._fresh_points(), space.redrawn(before, self._rng))

        def ln_proposal(points: Array) -> Array:
            density = space.density(points, space.orbits(points))
            return np.where(is_whole, density.whole + self._start.ln_template_density(points), density.of_shape)

        self._decide(self._evaluated(after, self.walkers.noise), ln_proposal(before) - ln_proposal(after))

    def _fresh_points(self) -> Array:
        points = self.space.completed(self._start.draw_templates(self._rng, len(self._is_odd)), self._rng)
        points[PHASE] += self._phase_centre
        return points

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
        self.walkers = Walkers(*(np.where(is_taken, *pair) for pair in zip(proposed, self.walkers, strict=True)))

    def _evaluated(self, points: Array, noise: Array, signal: Array | None = None) -> Walkers:
        """What lies outside the prior costs nothing."""
        orbit, model = self.space.orbits(points), self.likelihood.model
        ln_shape = self.space.density(points, orbit).whole
        ln_start = ln_shape + self._start.ln_template_density(points) + np.log(self._start.noise.density(noise))
        ln_posterior = ln_shape + self.space.ln_template_density(points) + model.noise_prior.ln_density(noise)
        inside = (
            np.isfinite(ln_posterior + ln_start) & orbit.is_stable & (abs(points[PHASE] - self._phase_centre) <= np.pi)
        )
        if signal is None:
            signal = np.zeros((len(model.lightcurve), len(inside)), np.float32)
            signal[:, inside] = self.likelihood.signal(orbit.subset(inside))
        if (inside := inside & np.isfinite(signal.sum(axis=0))).any():
            ln_posterior[inside] += self.likelihood.factors(signal[:, inside], noise[:, inside]).ln_likelihood
        return Walkers(
            points, noise, signal, ln_start, np.where(inside & ~np.isnan(ln_posterior), ln_posterior, -np.inf)
        )


def _longest_step(gains: Array, remaining: float) -> float:
    step = remaining
    while len(gains) and effective_size(step * gains) < _KEPT_SHARE * len(gains):
        step *= 0.9
    return step
