"""A posterior by tempering: run the walkers until their cloud stands still and the chains agree.

Along a curved ridge every chain lags behind the posterior alike. R̂ cannot see that, but the cloud's drift shows it.
"""

from collections.abc import Callable
from itertools import count

import numpy as np
from tqdm import tqdm

from chirpcore.errors import InputError
from chirpcore.fitting.orbit.space import OrbitSpace
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.schedule import Schedule
from chirpcore.inference.tempering.sampler import Tempering, Walkers
from chirpcore.model.arrays import Array

_SLOWING = 3  # modes that the posterior keeps apart are still joined on the way there, so more stages weigh them better
_SWEEPS_AN_EFFORT, _FEWEST_WALKERS = 4, 100
_SWEEPS_APART = 8  # between the two looks at the walkers
_DRIFT_SIGMAS = 4.0


def tempered_posterior(
    space: OrbitSpace, schedule: Schedule, rng: np.random.Generator, progress: bool, may_restart: bool = True
) -> tuple[Tempering, Posterior]:
    """`schedule.draws` counts walkers. `max_draws` / `draws` limits how long they run, and how slowly they restart."""
    if schedule.draws < _FEWEST_WALKERS:
        raise InputError(f"This fit needs at least {_FEWEST_WALKERS} walkers a chain, so raise --draws.")
    effort = schedule.max_draws // schedule.draws
    # Proposals outside the prior give NaN, and are refused.
    with np.errstate(all="ignore"), tqdm(desc="annealing", unit="step", disable=not progress) as bar:
        for slowness in (_SLOWING**attempt for attempt in count()):
            sampler = Tempering(space, (schedule.chains, schedule.draws), rng)
            n_stages = sampler.anneal(bar.update, slowness)
            bar.set_description("sampling")
            posterior = _settled(space, sampler, n_stages * may_restart, _SWEEPS_AN_EFFORT * effort, rng, bar.update)
            if posterior.converged or not may_restart or 2 * _SLOWING * slowness > effort:
                break
            bar.set_description("not converged, annealing more slowly")
    return sampler, posterior


def _settled(
    space: OrbitSpace,
    sampler: Tempering,
    patience: int,
    most_sweeps: int,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Posterior:
    """A cloud that drifts gets up to `most_sweeps`, and chains that only disagree get `patience`."""
    n_sweeps = 0
    while True:
        earlier = sampler.walkers
        for _ in range(_SWEEPS_APART):
            sampler.sweep()
            tick()
        n_sweeps += _SWEEPS_APART
        is_drifting = has_drifted(*(_watched(space, each) for each in (earlier, sampler.walkers)))
        if not is_drifting or n_sweeps >= most_sweeps:
            posterior = _posterior(space, sampler, earlier, is_drifting, rng)
            if posterior.converged or n_sweeps >= min(patience, most_sweeps):
                return posterior


def has_drifted(before: Array, after: Array) -> bool:
    """Each walker is compared with itself, so a slow drift shows even though they have hardly moved."""
    steps = after - before
    return bool((abs(steps.sum(axis=1)) > _DRIFT_SIGMAS * np.sqrt((steps**2).sum(axis=1))).any())


def _watched(space: OrbitSpace, walkers: Walkers) -> Array:
    return np.vstack([space.watched(walkers.points), walkers.noise, walkers.ln_posterior])


def _posterior(
    space: OrbitSpace, sampler: Tempering, earlier: Walkers, is_drifting: bool, rng: np.random.Generator
) -> Posterior:
    """Each walker's looks stay side by side, and so do walkers of one ancestor: the ESS then sees what they share."""
    pairs = (np.stack(pair, axis=-1) for pair in zip(earlier, sampler.walkers, strict=True))
    both = Walkers(*(each.reshape(*each.shape[:-2], 2 * each.shape[-2]) for each in pairs))
    fit = space.fit(both, rng)
    return Posterior.of(fit, np.zeros((sampler.n_chains, len(fit) // sampler.n_chains), bool), is_drifting)
