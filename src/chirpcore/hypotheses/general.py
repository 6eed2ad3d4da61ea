"""The evidence, the posterior and the mocks that any hypothesis gets from its parameters, columns and terms."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.schedule import Schedule
from chirpcore.fitting.tempered import tempered_posterior
from chirpcore.hypotheses.bound import BoundHypothesis, priors_and_values
from chirpcore.hypotheses.evidence import LN_CLOSE, Draws, Evidence, Values
from chirpcore.inference import importance
from chirpcore.inference.fisher_scoring import ln_standard_prior, points_at, standard_at
from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.tempering.sampler import Space, Walkers
from chirpcore.inference.weights import ln_sum, normalised
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import NUISANCE
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

if TYPE_CHECKING:
    from chirpcore.hypotheses.base import Hypothesis

_PRIOR_GUESSES = 2048


class _Case(NamedTuple):
    bound: BoundHypothesis
    integral: importance.Integral

    def __float__(self) -> float:
        return self.integral.sample.ln_evidence


def evidence(hypothesis: "Hypothesis", search: Search, leader: Evidence | None) -> Evidence:
    rng = random_stream(search.seed, Stream.HYPOTHESES)
    cases = _integrated(hypothesis, search, leader, rng)

    def refined() -> Evidence:
        return _evidence(_refined(cases, rng))

    return replace(_evidence(cases), refined=refined) if leader else refined()


def posterior(
    hypothesis: "Hypothesis", search: Search, schedule: Schedule, progress: bool
) -> tuple[Posterior, Evidence]:
    """Of its most probable case, by tempering from the proposal that gave its evidence."""
    rng = random_stream(search.seed, Stream.HYPOTHESES)
    cases = _refined(_integrated(hypothesis, search, None, rng), rng)
    space = _ProposalSpace(cases[0].bound, cases[0].integral.proposal)
    _, settled = tempered_posterior(space, schedule, random_stream(search.seed, Stream.SAMPLER), progress)
    return settled, _evidence(cases)


def mock(hypothesis: "Hypothesis", given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
    """Parameters that are not given take their priors' medians. An `amplitude` sets √2 times the signal's rms."""
    priors, values = priors_and_values(hypothesis, model, hypothesis.cases(model)[0])
    values |= {name: each.value(each.centre) for name, each in priors.items()}
    given = dict(given)
    if "time_left" in values and "time_to_merger" in given:
        given["time_left"] = given.pop("time_to_merger") - model.offset_days[-1] / DAYS_PER_YEAR
    if unknown := [name for name in given if name not in (*values, "amplitude")]:
        raise InputError(f"This hypothesis has no {unknown[0]}. Its parameters are {', '.join(values) or 'none'}.")
    for each in (each for each in priors.values() if each.is_logarithmic):
        if not given.get(each.name, 1.0) > 0:
            raise InputError(f"{each.name} must be positive, and would be {given[each.name]:g}.")
    drawn, light = (
        {name: np.array([value], float) for name, value in {**values, **given}.items()},
        0.0 * model.offset_days,
    )
    for column in hypothesis.columns(drawn, model):
        light += rng.standard_normal() * column[:, 0]
    for term in hypothesis.terms({name: each[0] for name, each in drawn.items()}, model):
        light += term.draw(model.offset_days, rng)
    if "amplitude" in given and "amplitude" not in values and light.any():
        light *= given["amplitude"] / (math.sqrt(2.0) * light.std())
    return light


def _integrated(
    hypothesis: "Hypothesis", search: Search, leader: Evidence | None, rng: np.random.Generator
) -> list[_Case]:
    """The most probable case first."""
    model, found = search.model, []
    noise = dict(zip(model.nuisance_prior.names, np.exp(search.best.point[NUISANCE, None]), strict=True))
    guesses, to_beat = hypothesis.guesses(search), leader.ln_evidence if leader else math.nan
    for case in hypothesis.cases(model):
        bound = BoundHypothesis(hypothesis, model, case)
        prior, own = bound.prior, bound.own_rows
        starts = bound.points(noise | guesses)
        if not guesses and len(own):
            starts = starts.repeat(_PRIOR_GUESSES, axis=1)
            starts[own] = prior.draw(rng, _PRIOR_GUESSES)[own]
        fits = [leader.best] if leader and leader.best else []
        polished = [bound.points({name: np.array([each]) for name, each in fit.items()}) for fit in fits]
        with np.errstate(all="ignore"):  # far in a prior's tail a column may be no number, and counts as impossible
            peaks = importance.peaks_from(bound, prior, starts, own, polished)
            integral = importance.integrate(bound, prior, peaks, _broad(bound, search), rng, to_beat)
        found.append(_Case(bound, integral))
    return sorted(found, key=float, reverse=True)


def _refined(cases: list[_Case], rng: np.random.Generator) -> list[_Case]:
    with np.errstate(all="ignore"):
        found = [
            _Case(each.bound, importance.refined(each.bound, each.bound.prior, each.integral, rng))
            if float(each) > float(cases[0]) - LN_CLOSE
            else each
            for each in cases
        ]
    return sorted(found, key=float, reverse=True)


def _broad(bound: BoundHypothesis, search: Search) -> StudentT:
    """The noise as it is without a signal; but its size, which a signal may replace, and the rest from their priors."""
    sample, names = search.noise_sample, search.model.noise_prior.names
    standard = standard_at(bound.prior, bound.points(dict(zip(names, np.exp(sample.points), strict=True))))
    noise = StudentT.fitted(standard, normalised(sample.ln_weights), np.eye(len(standard)))
    is_free = np.isin(np.arange(len(standard)), [bound.prior.names.index("sigma"), *bound.own_rows])
    return StudentT(noise.mean * ~is_free, 1.3 * noise.scatter + np.diag(1.2 * is_free + 1e-12))


def _evidence(cases: list[_Case]) -> Evidence:
    samples, (bound, (_, sample)) = [each.integral.sample for each in cases], cases[0]
    ln_each = np.array([each.ln_evidence for each in samples])
    if not math.isfinite(ln_each[0]):
        raise InputError(
            "No value of a hypothesis's parameters gives a finite likelihood. Check its columns and priors."
        )
    errors = (share * each.error for share, each in zip(normalised(ln_each), samples, strict=True) if share)
    kept = np.isfinite(sample.ln_weights)
    values = _named(bound, sample.points[:, kept])
    draws = Draws(values, normalised(sample.ln_weights[kept]), sample.ln_target[kept])
    main = draws.period_modes(bound.model.lightcurve.span)[0] if "period" in values else np.arange(kept.sum())
    return Evidence(
        ln_evidence=ln_sum(ln_each) - math.log(len(cases)),
        error=math.hypot(*errors),
        best=draws.best(main),
        draws=draws,
        curve=bound.curve,
        bound=bound,
    )


def _named(bound: BoundHypothesis, standard: Array) -> Values:
    values = bound.values(points_at(bound.prior, standard))
    return values | bound.hypothesis.derived(values, bound.search_model)


class _ProposalSpace(Space):
    """A walker's `points` are the hypothesis's own parameters, and its `noise` the others."""

    def __init__(self, bound: BoundHypothesis, proposal: StudentMixture) -> None:
        self._bound, self._proposal = bound, proposal
        self._is_own = np.isin(np.arange(len(bound.prior)), bound.own_rows if len(bound.own_rows) else 0)

    def start(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        standard = rng.permutation(self._proposal.draw(rng, size), axis=1)
        return standard[self._is_own], standard[~self._is_own]

    def evaluated(self, points: Array, noise: Array, signal: Array | None = None) -> Walkers:
        standard, prior = self._joined(points, noise), self._bound.prior
        ln_posterior = self._bound(points_at(prior, standard)) + ln_standard_prior(prior, standard)
        return Walkers(points, noise, points[:0], np.log(self._proposal.density(standard) + 1e-300), ln_posterior)

    def named(self, walkers: Walkers, rng: np.random.Generator) -> Values:
        values = _named(self._bound, self._joined(walkers.points, walkers.noise))
        noise = self._bound.search_model.noise_prior.names
        return {name: values[name] for name in sorted(values, key=noise.__contains__) if name not in self._bound.case}

    def _joined(self, points: Array, noise: Array) -> Array:
        standard = np.empty((len(self._is_own), points.shape[1]))
        standard[self._is_own], standard[~self._is_own] = points, noise
        return standard
