"""The evidence and the posterior of an orbit, by tempering."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.orbit import findings
from chirpcore.fitting.orbit.coordinates import OrbitCoordinates
from chirpcore.fitting.orbit.space import OrbitLikelihood, OrbitSpace
from chirpcore.fitting.orbit.start import start_from
from chirpcore.fitting.orbit.tempered import tempered_posterior
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.schedule import Schedule
from chirpcore.hypotheses.binary import Chirp
from chirpcore.hypotheses.evidence import Draws, Evidence
from chirpcore.hypotheses.orbit import Orbit
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.inspiral import HIGHER_ORDERS_DEVIATION
from chirpcore.model.model import Model, chirp_prior_of
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

_LONGEST_YEARS = 1e8  # a binary too slow to chirp still shows its mass, by its boost and its flares
_MOST_POINTS = 10_000


class TemperedEvidence(Evidence):
    """An evidence that bridge sampling gave, and that cannot be refined."""

    def __init__(self, ln_evidence: float, error: float, fit: Predictive) -> None:
        self.cases, self._values = [], (ln_evidence, error)
        self.draws, self.best_fit = (
            Draws(fit.values, np.full(len(fit), 1.0 / len(fit))),
            fit.subset(np.array([fit.best])),
        )

    @property
    def ln_evidence(self) -> float:
        return self._values[0]

    @property
    def error(self) -> float:
        return self._values[1]

    def refine(self, error: float, ln_floor: float = -np.inf) -> Evidence:
        return self


class OrbitFit(NamedTuple):
    posterior: Posterior
    evidence: Evidence
    findings: dict[str, Any]


def fitted_orbit(orbit: Orbit, search: Search, schedule: Schedule, progress: bool, leading_order: bool) -> OrbitFit:
    if (size := len(search.model.lightcurve)) > _MOST_POINTS:
        raise InputError(f"too many points for an orbit: {size}, and the limit is {_MOST_POINTS}. Use --bin-nightly.")
    if not search.model.lightcurve.in_magnitudes:
        raise InputError("An orbit's mass rests on its amplitude, which these fluxes lack. Give --reference-mag.")
    model, rng = orbit_model(search.model), random_stream(search.seed, Stream.ORBIT)
    coordinates, likelihood = coordinates_of(orbit, model), OrbitLikelihood(model)
    start = start_from(search, coordinates.chirp_prior, rng)
    sampler, posterior = tempered_posterior(OrbitSpace(likelihood, coordinates, start), schedule, rng, progress)
    with np.errstate(all="ignore"):
        ln_evidence = sampler.ln_evidence()
        found = findings.evidences(ln_evidence, search.noise, search.refined(Chirp()), search.binary)
        found["is_drifting"] = posterior.is_drifting
        found["prior_dominated"] = findings.prior_dominated(coordinates, sampler.walkers.points, rng)
    if orbit.is_eccentric and findings.may_show_advance(posterior.samples, model.lightcurve.span, found):
        freed = coordinates.with_free_advance()
        free, again = tempered_posterior(OrbitSpace(likelihood, freed, start), schedule, rng, progress, False)
        if again.is_drifting:
            found["is_advance_drifting"] = True
        else:
            found["advance"] = findings.advance_test(freed.orbits(free.walkers.points))
    assert posterior.fit
    fit = replace(posterior.fit, hypothesis=orbit, model=search.model)
    if not leading_order:
        orders = random_stream(search.seed, Stream.ORBIT, 2).normal(1.0, HIGHER_ORDERS_DEVIATION, len(fit))
        fit = replace(fit, values=fit.values | {"higher_orders": orders})
    posterior = Posterior.of(fit, posterior.diverged, posterior.is_drifting)
    return OrbitFit(posterior, TemperedEvidence(*ln_evidence, fit), found)


def coordinates_of(orbit: Orbit, model: Model) -> OrbitCoordinates:
    assert isinstance(model.chirp_prior, BlindPrior)
    return OrbitCoordinates(model.chirp_prior, model.n_groups, model.main_group, orbit.is_eccentric)


def orbit_model(model: Model) -> Model:
    """The same data, outliers and noise, with mergers that may be further off."""
    prior, (least, most) = replace(model.prior, cycles_per_orbit=1.0), model.prior.years_left
    years_left = prior.time_left or (least, max(most, _LONGEST_YEARS))
    return replace(model, chirp_prior=chirp_prior_of(prior, model.lightcurve, years_left))
