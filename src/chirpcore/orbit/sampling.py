"""Fit an orbit, starting from a search with harmonics."""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from tqdm import tqdm

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.run import Schedule
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.model import Model, build_model, main_group
from chirpcore.model.prior import Prior
from chirpcore.orbit import findings
from chirpcore.orbit.coordinates import OrbitSpace
from chirpcore.orbit.settling import settle, sweep_until_still
from chirpcore.orbit.start import start_from
from chirpcore.orbit.tempering import OrbitLikelihood, Tempering
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

_LONGEST_YEARS = 1e8  # a binary too slow to chirp still shows its mass, by its boost and its flares
_SLOWING = 3  # modes that the posterior keeps apart are still joined on the way there, so more stages weigh them better
_SWEEPS_AN_EFFORT, _FEWEST_WALKERS, _MOST_POINTS = 4, 100, 10_000


def orbit_model(search: Model) -> Model:
    """The same data, outliers and noise."""
    prior, options = search.prior, search.options
    if prior.time_left == Prior().time_left:
        prior = replace(prior, time_left=(prior.time_left[0], _LONGEST_YEARS))
    options = replace(options, harmonics=1, doppler=False, amplitudes=options.amplitudes.replace("free", "scaled"))  # type: ignore[arg-type]
    return replace(build_model(search.lightcurve, prior, options), added_error=search.added_error)


def space_of(model: Model, kind: str) -> OrbitSpace:
    assert isinstance(model.chirp_prior, BlindPrior)
    return OrbitSpace(model.chirp_prior, model.n_groups, main_group(model.lightcurve), kind == "eccentric")


def fit_orbit(search: Search, kind: str, schedule: Schedule, progress: bool) -> tuple[Posterior, dict[str, Any]]:
    """The posterior, and what it shows."""
    if schedule.draws < _FEWEST_WALKERS:
        raise InputError(f"An orbit needs at least {_FEWEST_WALKERS} walkers a chain, so raise --draws.")
    if (size := len(search.model.lightcurve)) > _MOST_POINTS:
        raise InputError(f"too many points for an orbit: {size}, and the limit is {_MOST_POINTS}. Use --bin-nightly.")
    shape, effort = (schedule.chains, schedule.draws), schedule.max_draws // schedule.draws
    most_sweeps = _SWEEPS_AN_EFFORT * effort
    model, rng = orbit_model(search.model), random_stream(search.seed, Stream.ORBIT)
    space, likelihood = space_of(model, kind), OrbitLikelihood(model)
    start = start_from(search, space.chirp_prior, rng)
    # Proposals outside the prior give NaN, and are refused.
    with np.errstate(all="ignore"), tqdm(desc="annealing", unit="step", disable=not progress) as bar:
        for slowness in (_SLOWING**attempt for attempt in count()):
            sampler = Tempering(likelihood, space, start, shape, rng)
            n_stages = sampler.anneal(bar.update, slowness)
            bar.set_description("sampling")
            settled = settle(sampler, n_stages, most_sweeps, rng, bar.update)
            if settled.converged or 2 * _SLOWING * slowness > effort:
                break
            bar.set_description("not converged, annealing more slowly")
        sinusoid = Search(replace(model, prior=search.model.prior, chirp_prior=search.model.chirp_prior), search.seed)
        found = findings.evidences(sampler.ln_evidence(), search, sinusoid) | {"is_drifting": settled.is_drifting}
        found["prior_dominated"] = findings.prior_dominated(space, sampler.walkers.points, rng)
        if space.is_eccentric and findings.may_show_advance(settled.posterior.samples, model.lightcurve.span, found):
            bar.set_description("freeing the advance")
            free = Tempering(likelihood, space.with_free_advance(), start, shape, rng)
            free.anneal(bar.update)
            if sweep_until_still(free, most_sweeps, bar.update).is_drifting:
                found["is_advance_drifting"] = True
            else:
                found["advance"] = findings.advance_test(free.space.orbits(free.walkers.points))
    return settled.posterior, found
