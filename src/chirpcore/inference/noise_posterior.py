"""The posterior of the noise parameters alone, with no signal or with a fixed template."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from chirpcore.inference import fisher_scoring, laplace, resonances
from chirpcore.inference.proposals import LnFunction, StudentMixture, StudentT, weighted_draws
from chirpcore.inference.weights import Sample, effective_size, normalised, tempered, topped_up
from chirpcore.likelihood.exact import FixedTemplate
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import NoisePrior

_MOST_STEPS = 80
_KEPT_SHARE = 0.1  # each tempered step keeps this effective share of its draws
_FIRST_DRAWS = 1024
# The parts of each refitted mixture; and how many times the draws made it is worth drawing before a refit.
_EASY_PLAN, _HARD_PLAN = ((3, 5, 8), 8), ((1, 2, 3, 5, 5, 5, 5), 3)
_MOST_TRIAL_DRAWS, _ROUNDS_SPARED = 8192, 3
_MOST_RESTARTS, _OVERTOPPED = 8, 1.0
_LOOSE_SHARE = 0.3  # of the prior's width
MANY_PARAMETERS = 6


class NoisePosterior(NamedTuple):
    proposal: StudentMixture
    summary: StudentT  # one distribution with the posterior's moments
    typical: Array  # a point of high posterior density
    smooth: Array | None  # if that point is of a resonance, which could be a signal in disguise: a point without it
    peaks: list[fisher_scoring.Peak]  # where a climb under a template may begin, if any were climbed

    def extended(self, prior: NoisePrior) -> "NoisePosterior":
        """With the last parameters of `prior`, of which noise alone says nothing."""
        centre, scatter = prior.centre[len(self.typical) :], np.diag(prior.deviation[len(self.typical) :] ** 2)
        if not len(centre):
            return self
        return NoisePosterior(
            StudentMixture([part.extended(centre, scatter) for part in self.proposal.parts], self.proposal.shares),
            self.summary.extended(centre, scatter),
            np.append(self.typical, centre),
            None if self.smooth is None else np.append(self.smooth, centre),
            self.peaks,
        )


def integrate(
    ln_likelihood: FixedTemplate,
    model: Model,
    prior: NoisePrior,
    rng: np.random.Generator,
    target_error: float,
    size: int = 0,
    begun: Sequence[fisher_scoring.Peak] = (),
    earlier: NoisePosterior | None = None,
    restarts: int = _MOST_RESTARTS,
) -> tuple[NoisePosterior, Sample]:
    """Draw until the evidence is known to `target_error`, with a richer proposal if the posterior is curved.

    The work goes on from an `earlier` integral of the same posterior, if there is one. A draw that is higher than
    every peak starts it again from there, a limited number of times: on a plateau there is always such a draw.
    """
    has_modes, has_many = model.noise.has_many_modes, len(prior) >= MANY_PARAMETERS
    proposal, summary, _, smooth, peaks = earlier or _first_guess(ln_likelihood, model, prior, begun, rng)
    first_size, n_rounds_done = size or _FIRST_DRAWS, _ROUNDS_SPARED if earlier else 0
    size = min(first_size * 2**n_rounds_done, _MOST_TRIAL_DRAWS)
    schedule, patience = _HARD_PLAN if has_many or has_modes else _EASY_PLAN
    for n_parts in (*schedule[n_rounds_done:], 0):
        draw = partial(weighted_draws, with_reserve(proposal, summary, model, prior, 0.06), ln_likelihood, prior, rng)
        sample = topped_up(draw(size), draw, target_error, give_up_at=patience * size if n_parts else math.inf)
        if has_many and not has_modes and restarts and (higher := higher_start(prior, sample, peaks[0])):
            return integrate(
                ln_likelihood, model, prior, rng, target_error, first_size, [higher, *peaks], None, restarts - 1
            )
        ln_weights, _ = tempered(sample.ln_weights, 10.0 * len(prior))
        summary = StudentT.fitted(sample.points, normalised(ln_weights), summary.scatter)
        is_done = not n_parts or sample.error <= target_error
        if has_modes:
            proposal = proposal if is_done else resonances.improved(proposal, sample)
        elif has_many:  # refitted even when done, for the sake of the signal's integral
            n_parts = max(len(proposal.parts), 0 if is_done else n_parts)
            proposal = StudentMixture.bent(sample.points, ln_weights, n_parts, summary)
        elif not is_done:
            proposal = StudentMixture.fitted(sample.points, ln_weights, n_parts, summary)
        if is_done:
            break
        size = min(2 * size, _MOST_TRIAL_DRAWS)
    return NoisePosterior(proposal, summary, sample.points[:, np.argmax(sample.ln_target)], smooth, peaks), sample


def higher_start(prior: NoisePrior, sample: Sample, peak: fisher_scoring.Peak) -> fisher_scoring.Peak | None:
    """At the best draw, if that is higher than the peak."""
    best = sample.points[:, [np.argmax(sample.ln_target)]]
    start = fisher_scoring.start_at(prior, best[:, 0])
    height = sample.ln_target.max() - prior.ln_density(best)[0] - 0.5 * (start.centre**2).sum()
    return start if height > peak.height + _OVERTOPPED else None


def with_reserve(
    proposal: StudentMixture, summary: StudentT, model: Model, prior: NoisePrior, share: float
) -> StudentMixture:
    """With wider parts, against tails that the draws so far have not shown.

    One has six times the volume, or twice the variances if that is more. Where the noise has many terms, most lie on
    plateaus that only the prior ends, so another takes the prior's width along every loose direction.
    """
    widened = StudentT(summary.mean, summary.scatter * max(2.0, 6.0 ** (2.0 / len(prior))))
    if len(model.loadings) == 1:
        return proposal.with_part(widened, share)
    scales = np.outer(prior.deviation, prior.deviation)
    variances, axes = np.linalg.eigh(summary.scatter / scales)
    is_loose = variances > _LOOSE_SHARE**2
    shift = axes.T @ ((summary.mean - prior.centre) / prior.deviation)
    loosened = StudentT(
        summary.mean - 0.5 * prior.deviation * (axes @ (shift * is_loose)),
        scales * ((axes * np.where(is_loose, np.maximum(variances, 1.0), 1.5 * variances)) @ axes.T),
    )
    everywhere = StudentT(prior.centre, np.diag(prior.deviation**2))
    return proposal.with_part(loosened, 0.25).with_part(widened, 0.5 * share).with_part(everywhere, 0.04)


def _first_guess(
    ln_likelihood: FixedTemplate,
    model: Model,
    prior: NoisePrior,
    begun: Sequence[fisher_scoring.Peak],
    rng: np.random.Generator,
) -> NoisePosterior:
    has_modes, has_many, peaks = model.noise.has_many_modes, len(prior) >= MANY_PARAMETERS, []
    if has_many or (has_modes and len(prior) > len(model.noise.names)):
        most_steps = fisher_scoring.MOST_STEPS if has_many else fisher_scoring.ROUGH_STEPS
        peaks = laplace.peaks(ln_likelihood, prior, list(begun), most_steps)
    everywhere = StudentT(prior.centre, np.diag(prior.deviation**2))
    climbed, smooth = laplace.mixture_of(peaks, prior, rng) if peaks else None, None
    if has_modes:
        start = climbed.parts[0] if climbed else everywhere
        proposal, smooth = resonances.locate(ln_likelihood, model, prior, start, rng)
    else:
        proposal = climbed or StudentMixture([_shrunk(everywhere, ln_likelihood, prior, rng)], np.ones(1))
    summary = proposal.parts[int(np.argmax(proposal.shares))]
    return NoisePosterior(proposal, summary, summary.mean, smooth, peaks)


def _shrunk(student: StudentT, ln_likelihood: LnFunction, prior: NoisePrior, rng: np.random.Generator) -> StudentT:
    """Onto the posterior, in steps small enough that the weights never collapse."""
    size, was_close = 64 * (len(prior) + 1), False
    for _ in range(_MOST_STEPS):
        sample = weighted_draws(student, ln_likelihood, prior, rng, size)
        ln_weights, is_close = tempered(sample.ln_weights, _KEPT_SHARE * size)
        student = StudentT.fitted(sample.points, normalised(ln_weights), student.scatter)
        if is_close and (was_close or effective_size(ln_weights) > 0.3 * size):
            break
        was_close = is_close
    return student
