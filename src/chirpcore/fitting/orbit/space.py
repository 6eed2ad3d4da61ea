"""Orbits as the tempered sampler sees them: their likelihood, and the moves that suit them."""

import math
from functools import cached_property

import numpy as np

from chirpcore.fitting.orbit.boxes import SIDES, Boxes, chirps_near
from chirpcore.fitting.orbit.coordinates import AMPLITUDE, PHASE, OrbitCoordinates
from chirpcore.fitting.orbit.start import Start
from chirpcore.hypotheses import orbit as hypothesis
from chirpcore.hypotheses.predictive import Predictive, linear_parameters
from chirpcore.inference.tempering.moves import cluster_step, difference_step, slice_step
from chirpcore.inference.tempering.sampler import Space, Step, Walkers
from chirpcore.likelihood.exact import Factors, Likelihood, Signal
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.chirp_priors import LN_FREQUENCY, RATE_UNIT, TEMPLATE
from chirpcore.model.model import Model
from chirpcore.orbit.light import light_of
from chirpcore.orbit.motion import Clock, Orbit
from chirpcore.orbit.naming import named_orbit

_STABILITY_DRAWS = 10_000
# In cycles, and as a factor of the amplitude. The last spans the prior, and links the peaks to the plain between them.
_JUMP_CENTRES, _JUMP_WIDTHS = 100, ((0.03, 1.25), (0.12, 2.0), (1e6, 3.0))


class OrbitLikelihood:
    def __init__(self, model: Model) -> None:
        self.model, self._noise = model, Likelihood(model)
        self._usual_days = max(1.0 / model.chirp_prior.rate(1.0), model.offset_days[-1] + DAYS_PER_YEAR)
        self._usual_clock = Clock(model.offset_days, self._usual_days)

    def signal(self, orbit: Orbit) -> Array:
        """The few orbits that merge soon after the data need a finer clock, which would slow the others."""
        group = self.model.lightcurve.group_index
        light = light_of(orbit, self._usual_clock, group).magnitudes
        if (is_soon := orbit.days_to_merger < self._usual_days).any():
            light[:, is_soon] = light_of(orbit.subset(is_soon), self._fine_clock, group).magnitudes
        return light

    def factors(self, signal: Array, noise: Array) -> Factors:
        return self._noise.factors(noise, Signal(signal))

    @cached_property
    def _fine_clock(self) -> Clock:
        return Clock(self.model.offset_days, 1.0 / self.model.chirp_prior.rate(1.0))


class OrbitSpace(Space):
    def __init__(self, likelihood: OrbitLikelihood, coordinates: OrbitCoordinates, start: Start) -> None:
        self.likelihood, self.coordinates, self._start, self._phase_centre = likelihood, coordinates, start, 0.0

    def start(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        self._phase_centre = 0.0
        return self.coordinates.completed(self._start.templates.draw(rng, size), rng), self._start.noise.draw(rng, size)

    def evaluated(self, points: Array, noise: Array, signal: Array | None = None) -> Walkers:
        """What lies outside the prior costs nothing."""
        orbit, model = self.coordinates.orbits(points), self.likelihood.model
        ln_shape = self.coordinates.density(points, orbit).whole
        ln_start = ln_shape + self._start.templates.ln_density(points) + np.log(self._start.noise.density(noise))
        ln_posterior = ln_shape + self.coordinates.ln_template_density(points) + model.noise_prior.ln_density(noise)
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

    def fit(self, walkers: Walkers, rng: np.random.Generator) -> Predictive:
        model, factors = self.likelihood.model, self.likelihood.factors(walkers.signal, walkers.noise)
        named = named_orbit(self.coordinates.orbits(walkers.points), self.coordinates.main_group)
        values, orbit = model.noise_prior.values(walkers.noise) | named, hypothesis.Orbit(self.coordinates.is_eccentric)
        return Predictive(orbit, model, values, *linear_parameters(model, factors, rng))

    def steps(self, walkers: Walkers) -> tuple[Step, ...]:
        """The phases' branch cut is first moved opposite the walkers."""
        phase = walkers.points[PHASE]
        self._phase_centre = float(np.angle(np.exp(1j * phase).mean()))
        phase -= 2.0 * np.pi * np.rint((phase - self._phase_centre) / (2.0 * np.pi))
        return cluster_step, difference_step, self._reshape, slice_step, self._jump

    def watched(self, points: Array) -> Array:
        """The phase is left out, because it wraps."""
        return np.delete(points, PHASE, axis=0)

    def ln_prior_mass(self, rng: np.random.Generator) -> float:
        """That of the stable orbits."""
        points, weights = self.coordinates.weighted_prior(rng, _STABILITY_DRAWS)
        return math.log(max(float(weights @ self.coordinates.orbits(points).is_stable), 1.0 / _STABILITY_DRAWS))

    def _reshape(self, points: Array, _: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The prior is the best proposal for whatever the data leave free."""
        moved = self.coordinates.redrawn(points, rng)
        return moved, self._ln_shape(points) - self._ln_shape(moved)

    def _jump(self, points: Array, guides: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """To the chirp, phase and amplitude of any guide, with a new shape. A faint signal has many such peaks."""
        centres, prior = guides[:, rng.integers(guides.shape[1], size=_JUMP_CENTRES)], self.coordinates.chirp_prior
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
        moved = self.coordinates.completed((first_rows := boxes.draw(rng, points.shape[1]))[TEMPLATE], rng)
        moved[: len(first_rows)] = first_rows
        before, after = (self._ln_shape(each) + boxes.ln_density(each) for each in (points, moved))
        return moved, before - after

    def _ln_shape(self, points: Array) -> Array:
        return self.coordinates.density(points, self.coordinates.orbits(points)).of_shape
