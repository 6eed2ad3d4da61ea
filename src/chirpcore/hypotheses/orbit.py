"""A decaying orbit, whose light is boosted and lensed. Its flares are too narrow for importance sampling."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.schedule import Schedule
from chirpcore.fitting.tempered import tempered_posterior
from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.evidence import Draws, Evidence
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.model import Model, build_model, chirp_prior_of, main_group
from chirpcore.orbit import findings
from chirpcore.orbit.coordinates import OrbitCoordinates
from chirpcore.orbit.mock import orbit_signal
from chirpcore.orbit.space import OrbitLikelihood, OrbitSpace
from chirpcore.orbit.start import start_from
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

_LONGEST_YEARS = 1e8  # a binary too slow to chirp still shows its mass, by its boost and its flares
_MOST_POINTS = 10_000


class Orbit(Hypothesis):
    """docs/orbits.md has its parameters and their priors."""

    name = "orbit"
    is_binary = True

    def __init__(self, is_eccentric: bool = True) -> None:
        self.is_eccentric = is_eccentric
        self.title = f"{'an eccentric' if is_eccentric else 'a circular'} orbit"

    def evidence(self, search: Search, leader: Evidence | None = None) -> Evidence:
        return self.posterior(search, Schedule.of("guided", 4, None, None, None), False)[1]

    def posterior(self, search: Search, schedule: Schedule, progress: bool) -> tuple[Posterior, Evidence]:
        if (size := len(search.model.lightcurve)) > _MOST_POINTS:
            raise InputError(
                f"too many points for an orbit: {size}, and the limit is {_MOST_POINTS}. Use --bin-nightly."
            )
        model, rng = orbit_model(search.model), random_stream(search.seed, Stream.ORBIT)
        coordinates, likelihood = self.coordinates(model), OrbitLikelihood(model)
        start = start_from(search, coordinates.chirp_prior, rng)
        sampler, posterior = tempered_posterior(OrbitSpace(likelihood, coordinates, start), schedule, rng, progress)
        sinusoid = Search(replace(model, chirp_prior=search.model.chirp_prior), search.seed)
        with np.errstate(all="ignore"):
            ln_evidence, error = sampler.ln_evidence()
            found = findings.evidences((ln_evidence, error), search, sinusoid) | {"is_drifting": posterior.is_drifting}
            found["prior_dominated"] = findings.prior_dominated(coordinates, sampler.walkers.points, rng)
        if self.is_eccentric and findings.may_show_advance(posterior.samples, model.lightcurve.span, found):
            freed = coordinates.with_free_advance()
            free, again = tempered_posterior(OrbitSpace(likelihood, freed, start), schedule, rng, progress, False)
            if again.is_drifting:
                found["is_advance_drifting"] = True
            else:
                found["advance"] = findings.advance_test(freed.orbits(free.walkers.points))
        last_look = {name: draws.ravel()[1::2] for name, draws in posterior.samples.items()}
        ln_density = sampler.walkers.ln_posterior
        draws = Draws(last_look, np.full(len(ln_density), 1.0 / len(ln_density)), ln_density)
        best = draws.best(draws.period_modes(model.lightcurve.span)[0])
        return posterior, Evidence(ln_evidence=ln_evidence, error=error, best=best, draws=draws, findings=found)

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        return orbit_signal(model.lightcurve, {"phase": rng.uniform(-np.pi, np.pi), **given})

    def coordinates(self, model: Model) -> OrbitCoordinates:
        assert isinstance(model.chirp_prior, BlindPrior)
        return OrbitCoordinates(model.chirp_prior, model.n_groups, main_group(model.lightcurve), self.is_eccentric)


def orbit_model(search: Model) -> Model:
    """The same data, outliers and noise."""
    prior, options, (least, most) = search.prior, search.options, search.prior.years_left
    options = replace(options, harmonics=1, doppler=False, amplitudes=options.amplitudes.replace("free", "scaled"))  # type: ignore[arg-type]
    chirp_prior = chirp_prior_of(prior, search.lightcurve, prior.time_left or (least, max(most, _LONGEST_YEARS)))
    return replace(build_model(search.lightcurve, prior, options).treated_as(search), chirp_prior=chirp_prior)
