"""Run the walkers until their cloud stands still and the chains agree.

Along a curved ridge every chain lags behind the posterior alike. R̂ cannot see that, but the cloud's drift shows it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chirpcore.fitting.naming import named_draws
from chirpcore.fitting.posterior import Posterior
from chirpcore.model.arrays import Array
from chirpcore.model.parameter_layout import TEMPLATE
from chirpcore.orbit.coordinates import PHASE
from chirpcore.orbit.naming import named_orbit
from chirpcore.orbit.tempering import Tempering, Walkers

_SWEEPS_APART = 8  # between the two looks at the walkers
_DRIFT_SIGMAS = 4.0


class Settled(NamedTuple):
    posterior: Posterior
    is_drifting: bool

    @property
    def converged(self) -> bool:
        return self.posterior.converged and not self.is_drifting


class Sweeps(NamedTuple):
    earlier: Walkers  # as they were at the look before the last
    number: int
    is_drifting: bool


def settle(
    sampler: Tempering, patience: int, most_sweeps: int, rng: np.random.Generator, tick: Callable[[], object]
) -> Settled:
    """A cloud that drifts gets up to `most_sweeps`, and chains that only disagree get `patience`."""
    n_sweeps = 0
    while True:
        earlier, more, is_drifting = sweep_until_still(sampler, most_sweeps - n_sweeps, tick)
        n_sweeps += more
        settled = Settled(_posterior(sampler, (earlier, sampler.walkers), rng), is_drifting)
        if settled.converged or n_sweeps >= min(patience, most_sweeps):
            return settled


def sweep_until_still(sampler: Tempering, most_sweeps: int, tick: Callable[[], object]) -> Sweeps:
    n_sweeps = 0
    while True:
        earlier = sampler.walkers
        for _ in range(_SWEEPS_APART):
            sampler.sweep()
            tick()
        n_sweeps += _SWEEPS_APART
        is_drifting = has_drifted(_watched(earlier), _watched(sampler.walkers))
        if not is_drifting or n_sweeps >= most_sweeps:
            return Sweeps(earlier, n_sweeps, is_drifting)


def has_drifted(before: Array, after: Array) -> bool:
    """Each walker is compared with itself, so a slow drift shows even though they have hardly moved."""
    steps = after - before
    return bool((abs(steps.sum(axis=1)) > _DRIFT_SIGMAS * np.sqrt((steps**2).sum(axis=1))).any())


def _watched(walkers: Walkers) -> Array:
    """The phase is left out, because it wraps."""
    return np.vstack([np.delete(walkers.points, PHASE, axis=0), walkers.noise, walkers.ln_posterior])


def _posterior(sampler: Tempering, looks: tuple[Walkers, Walkers], rng: np.random.Generator) -> Posterior:
    """Each walker's looks stay side by side, and so do walkers of one ancestor: the ESS then sees what they share."""
    parts = [(each.points, each.noise, _offsets(sampler, each, rng)) for each in looks]
    points, noise, offsets = (np.stack(each, axis=-1).reshape(len(each[0]), -1) for each in zip(*parts, strict=True))
    orbit = named_orbit(sampler.space.orbits(points), sampler.space.main_group)
    linear = np.vstack([offsets, np.ones((2, points.shape[1]))])
    plain = named_draws(sampler.likelihood.model, np.vstack([points[TEMPLATE], noise]), linear)
    named = orbit | {name: values for name, values in plain.items() if name not in orbit}
    samples = {name: values.reshape(sampler.n_chains, -1) for name, values in named.items()}
    return Posterior(samples, np.zeros_like(samples["period"], bool))


def _offsets(sampler: Tempering, walkers: Walkers, rng: np.random.Generator) -> Array:
    model, factors = sampler.likelihood.model, sampler.likelihood.factors(walkers.signal, walkers.noise)
    whitened = factors.cholesky[-1, :-1] + rng.standard_normal(factors.cholesky[-1, :-1].shape)
    return model.group_means[:, None] + model.scale * factors.solved(whitened)[: model.n_groups]
