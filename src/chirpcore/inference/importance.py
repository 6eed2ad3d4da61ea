"""The evidence of any hypothesis: climb to its peaks, and integrate about them by adaptive importance sampling.

The work is done in the coordinates of `fisher_scoring`, in which the prior has no edges.
"""

import math
from typing import NamedTuple

import numpy as np

from chirpcore.inference import fisher_scoring
from chirpcore.inference.fisher_scoring import Peak, ln_standard_prior, points_at
from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.weights import Sample, effective_size, normalised, tempered
from chirpcore.likelihood.exact import LnLikelihood
from chirpcore.model.arrays import Array
from chirpcore.model.noise_prior import NoisePrior

_MOST_CLIMBS, _LN_UNPROMISING = 4, 10.0  # the second is how far below the best a guess or a peak may lie
_PROBE_WIDTHS = 5.0 ** -np.arange(11.0)
_ROUNDS, _LATER_ROUNDS = (256, 512, 1024, 2048), (4096, 8192, 16384)  # draws; each refits the proposal
_TARGET_ERROR = 0.2  # of ln evidence
_BROAD_SHARE, _WIDENING = 0.15, 1.2
_LN_DECISIVE = 10.0
_LN_HOPELESS, _FEWEST_DRAWS = 3.0 * _LN_DECISIVE, 96


class Integral(NamedTuple):
    proposal: StudentMixture
    sample: Sample


def peaks_from(
    ln_likelihood: LnLikelihood, prior: NoisePrior, guesses: Array, guessed: Array, polished: list[Array]
) -> list[Peak]:
    """Climb from the best few of `guesses` that lie apart, the heaviest peak first. They differ in rows `guessed`.

    `polished` starts have been fitted already, so rough guesses are not measured against them.
    """
    starts = fisher_scoring.standard_at(prior, np.hstack([guesses, *polished]))
    heights, found = fisher_scoring.heights_at(ln_likelihood, prior, starts), list[Peak]()
    is_open = heights > heights[: guesses.shape[1]].max() - _LN_UNPROMISING
    for _ in range(_MOST_CLIMBS):
        start = _start_at(ln_likelihood, prior, starts[:, [np.argmax(np.where(is_open, heights, -np.inf))]], guessed)
        peak = fisher_scoring.climb(ln_likelihood, prior, start, known=found)
        found += [peak] if all(peak is not other for other in found) else []
        for near in (start, peak):
            widths = np.linalg.norm(near.root, axis=1, keepdims=True)
            is_open &= (abs(starts - near.centre) > fisher_scoring.SAME_MODE * widths)[guessed].any(axis=0)
        if not is_open.any():
            break
    found.sort(key=lambda peak: -peak.ln_mass)
    return [peak for peak in found if not peak.ln_mass < found[0].ln_mass - _LN_UNPROMISING]


def integrate(
    ln_likelihood: LnLikelihood,
    prior: NoisePrior,
    peaks: list[Peak],
    broad: StudentT,
    rng: np.random.Generator,
    to_beat: float = math.nan,
) -> Integral:
    """`broad` catches what the peaks miss. The evidence is rough, and rougher if far from `to_beat`.

    Each round's proposal is fitted to the round before, and only the last counts.
    """
    parts = [_part(peak.centre[:, 0], _WIDENING * peak.root @ peak.root.T) for peak in peaks]
    mixture = StudentMixture(parts, normalised(np.array([0.5 * max(peak.ln_mass, -1e30) for peak in peaks])))
    is_hopeless = peaks[0].ln_mass < to_beat - _LN_HOPELESS
    for size in (_FEWEST_DRAWS,) * is_hopeless + _ROUNDS:
        proposal = mixture.with_part(broad, _BROAD_SHARE)
        sample = weighted(ln_likelihood, prior, proposal, rng, size)
        if not math.isfinite(sample.ln_evidence) or sample.ln_evidence < to_beat - _LN_DECISIVE:
            break
        if size > _ROUNDS[1] and sample.ln_evidence > to_beat + _LN_DECISIVE:
            break
        mixture = _refitted(mixture, sample)
    return Integral(proposal, sample)


def refined(ln_likelihood: LnLikelihood, prior: NoisePrior, integral: Integral, rng: np.random.Generator) -> Integral:
    """With at least two more rounds. A proposal that was fitted to few draws is too narrow, so it usually misses
    about 0.5 in ln evidence, and its own weights do not show that.
    """
    proposal, sample = integral
    for size in _LATER_ROUNDS:
        *fitted, broad = proposal.parts
        proposal = _refitted(StudentMixture(fitted, proposal.shares[:-1]), sample).with_part(broad, _BROAD_SHARE)
        sample = weighted(ln_likelihood, prior, proposal, rng, size)
        if size > _LATER_ROUNDS[0] and sample.error <= _TARGET_ERROR:
            break
    return Integral(proposal, sample)


def weighted(
    ln_likelihood: LnLikelihood, prior: NoisePrior, proposal: StudentMixture, rng: np.random.Generator, size: int
) -> Sample:
    standard = proposal.draw(rng, size)
    ln_target = ln_likelihood(points_at(prior, standard)) + ln_standard_prior(prior, standard)
    return Sample(standard, ln_target, ln_target - np.log(proposal.density(standard)))


def _part(mean: Array, scatter: Array) -> StudentT:
    """A loud chirp ties its period to its rate so closely that rounding could leave the scatter singular."""
    return StudentT(mean, scatter + np.diag(1e-10 * scatter.diagonal() + 1e-24))


def _start_at(ln_likelihood: LnLikelihood, prior: NoisePrior, centre: Array, rows: Array) -> Peak:
    """With the widths along `rows` over which ln L changes by under 1. A period's can be a millionth of its prior's."""
    steps = np.kron(np.eye(len(prior))[:, rows], np.append(_PROBE_WIDTHS, -_PROBE_WIDTHS))
    heights = np.fmax(ln_likelihood(points_at(prior, centre + np.column_stack([np.zeros(len(prior)), steps]))), -1e30)
    curvatures = abs((heights[1:] - heights[0]).reshape(len(rows), 2, len(_PROBE_WIDTHS)).mean(axis=1))
    widths = np.full(len(prior), 0.2)
    widths[rows] = np.minimum(0.2, _PROBE_WIDTHS[np.argmax(curvatures < 1.0, axis=1)])
    return Peak(centre, np.diag(widths))


def _refitted(mixture: StudentMixture, sample: Sample) -> StudentMixture:
    """One step of population Monte Carlo (Cappé et al. 2008), with a new part about the draw that weighed most.

    Each part keeps its old shape as far as its draws are few.
    """
    worst, size = sample.points[:, [np.argmax(sample.ln_weights)]], len(sample.points)
    if normalised(sample.ln_weights).max() > 0.1:
        owner = mixture.parts[int(np.argmax(mixture.shared_densities(worst)))]
        mixture = mixture.with_part(StudentT(0.5 * (worst[:, 0] + owner.mean), 1.3 * owner.scatter), 0.2)
    weights = normalised(tempered(sample.ln_weights, 1.5 * size)[0])
    densities = mixture.shared_densities(sample.points)
    parts, shares = [], []
    for part, own in zip(mixture.parts, weights * densities / (densities.sum(axis=0) + 1e-300) + 1e-300, strict=True):
        count = min(effective_size(np.log(own)), own.sum() / (weights @ weights))
        centred, normal = sample.points - part.mean[:, None], own / own.sum()
        shift, trust = centred @ normal * count / (count + 10.0), count / (count + 3.0 * size)
        centred -= shift[:, None]
        scatter = trust * _WIDENING * (centred * normal) @ centred.T + (1.0 - trust) * part.scatter
        parts.append(_part(part.mean + shift, scatter))
        shares.append(own.sum() + 0.03)
    return StudentMixture(parts, np.array(shares))
