"""The one importance sampler, which gives every evidence.

It works in the standard coordinates of `fisher_scoring`, where the prior has no edges. Each round draws afresh from a
proposal that is fitted to the rounds before (population Monte Carlo; Cappé et al. 2008). Whatever that proposal is, a
round's estimate is unbiased, so the last few rounds are replicates, and their scatter gives the error.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from chirpcore.inference.fisher_scoring import Peak, ln_standard_prior, points_at
from chirpcore.inference.peaks import peaks_from
from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.weights import Sample, effective_size, ln_sum, normalised, tempered
from chirpcore.likelihood.exact import LnLikelihood
from chirpcore.model.arrays import Array

REPLICATES = 4
_FIRST_DRAWS, _GROWTH, _MOST_ROUNDS = 384, 1.5, 10
_ROUGH_ERROR, _FINE_ERROR = 2.0, 0.3  # before there are replicates; and what needs all of them
_DOMINANT, _LN_FAR_BETTER = 0.25, 3.0  # the first is a share of the weight
_EFFICIENT = 0.3  # the effective share of its draws from which a proposal is not worth refitting
_HEAVY_TAILED = 0.02  # under this share the heaviest draws are mostly unseen, and a small error is twice what shows
_LEAST_SHARE = 0.02  # of a part
_WIDE_SHARE, _ANYWHERE_SHARE = 0.06, 0.04
_LOOSE = 0.3  # a width, as a share of the prior's, past which a direction may have a plateau
_DRAWS_A_DIMENSION = 8  # effective ones, to fit a part by
_MOST_SLICES, _CLIPPED, _LN_WEIGHTLESS = 4, 8, 4.0


class Guide(Protocol):
    """A density over a few `rows` that follows their many peaks, as the map of a scan does."""

    rows: Array

    def draw(self, rng: np.random.Generator, size: int) -> Array: ...

    def density(self, points: Array) -> Array: ...


class Part(NamedTuple):
    """One part of a proposal. Its `mixture` covers the rows that its `guide` leaves."""

    mixture: StudentMixture
    guide: Guide | None = None

    @classmethod
    def at(cls, peak: Peak) -> "Part":
        return cls(StudentMixture.single(peak.centre[:, 0], peak.root @ peak.root.T))

    def rest(self, points: Array) -> Array:
        return np.delete(points, self.guide.rows, axis=0) if self.guide else points

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        rest = self.mixture.draw(rng, size)
        if not self.guide:
            return rest
        points = np.empty((len(rest) + len(self.guide.rows), size))
        points[np.delete(np.arange(len(points)), self.guide.rows)] = rest
        points[self.guide.rows] = self.guide.draw(rng, size)
        return points

    def density(self, points: Array) -> Array:
        if not self.guide:
            return self.mixture.density(points)
        return self.mixture.density(self.rest(points)) * self.guide.density(points[self.guide.rows])

    def refitted(self, points: Array, weights: Array) -> "Part":
        """Fitted to these weighted points, unless too few of them count."""
        is_own = weights > 1e-4 * weights.max() / len(weights)
        if is_own.sum() < _DRAWS_A_DIMENSION * len(points):
            return self
        return Part(fitted_mixture(self.rest(points[:, is_own]), np.log(weights[is_own])), self.guide)


class Proposal:
    """The first `n_adapted` parts follow the posterior, and the rest are a reserve against what those miss."""

    def __init__(self, parts: Sequence[Part], shares: Array, anywhere: Part, wide: Part | None = None) -> None:
        reserve = [(anywhere, _ANYWHERE_SHARE), *([(wide, _WIDE_SHARE)] if wide else [])]
        self.n_adapted, self.parts = len(parts), [*parts, *(part for part, _ in reserve)]
        kept = [share for _, share in reserve]
        self.shares = np.append(shares / shares.sum() * (1.0 - sum(kept)), kept)

    @property
    def best_guide(self) -> Guide | None:
        """That of the heaviest part that has one."""
        return next((self.parts[index].guide for index in np.argsort(-self.shares) if self.parts[index].guide), None)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """The columns come grouped by part."""
        counts = rng.multinomial(size, self.shares)
        return np.hstack([part.draw(rng, count) for part, count in zip(self.parts, counts, strict=True)])

    def shared_densities(self, points: Array) -> Array:
        return self.shares[:, None] * [part.density(points) for part in self.parts] + 1e-300

    def weigh(self, ln_likelihood: LnLikelihood, points: Array) -> Sample:
        ln_target = ln_posterior(ln_likelihood, points)
        return Sample(points, ln_target, ln_target - np.log(self.shared_densities(points).sum(axis=0)))

    def refitted(self, sample: Sample, more: Sequence[Part] = ()) -> "Proposal":
        """Each part takes the draws in proportion to its density there. `more` parts join as they are."""
        inside = sample.ln_weights > sample.ln_evidence - _LN_WEIGHTLESS
        inside[np.argsort(-sample.ln_weights)[: 2 * _DRAWS_A_DIMENSION * len(sample.points)]] = True
        inside &= np.isfinite(sample.ln_weights)
        points, ln_weights = sample.points[:, inside], sample.ln_weights[inside]
        densities, weights = self.shared_densities(points)[: self.n_adapted], normalised(ln_weights)
        owned = weights * densities / densities.sum(axis=0) + 1e-300
        shares, count = owned.sum(axis=1), 1.0 / float(weights @ weights)
        is_kept = (shares > _LEAST_SHARE / 10.0) | (count < 1.0 / _LEAST_SHARE)
        parts = [
            part.refitted(points, own) if share > _LEAST_SHARE else part
            for part, own, share, keep in zip(self.parts, owned, shares, is_kept, strict=False)
            if keep
        ]
        shares = np.append(shares[is_kept] + _LEAST_SHARE + 1.0 / count, np.full(len(more), 0.3))
        main = int(np.argmax(owned.sum(axis=1)))
        wide = _widened(self.parts[main], points, np.log(owned[main]))
        return Proposal([*parts, *more], shares, self.parts[self.n_adapted], wide)


class Integral:
    """An evidence in the making. It is Laplace's estimate until the first round, and more can be drawn at any time."""

    def __init__(
        self,
        ln_likelihood: LnLikelihood,
        peaks: list[Peak],
        rows: Array,
        first_proposal: Callable[[list[Peak]], Proposal],
        rng: np.random.Generator,
    ) -> None:
        """`rows` are those along which peaks may be narrow."""
        self.ln_likelihood, self.peaks, self._first_proposal = ln_likelihood, peaks, first_proposal
        self._rows, self._rng, self._rounds = rows, rng, list[Sample]()
        self.ln_evidence, self.error = ln_sum(np.array([each.ln_mass for each in peaks])), _ROUGH_ERROR

    @cached_property
    def proposal(self) -> Proposal:
        return self._first_proposal(self.peaks)

    @property
    def is_sampled(self) -> bool:
        return bool(self._rounds)

    @property
    def sample(self) -> Sample:
        """The replicates' draws together."""
        if not self._rounds:
            self.draw()
        return Sample(*(np.concatenate(each, axis=-1) for each in zip(*self._replicates, strict=True)))

    def refine(self, error: float, ln_floor: float = -math.inf) -> None:
        """Draw until the error is at most this, unless the evidence is plainly under `ln_floor`."""
        while len(self._rounds) < _MOST_ROUNDS and (not self._rounds or math.isfinite(self.ln_evidence)):
            is_negligible = max(self.ln_evidence + 2.0 * self.error, self.peaks[0].ln_mass) < ln_floor
            is_replicated = len(self._rounds) > REPLICATES or error > _FINE_ERROR
            if is_negligible or (self.error <= error and is_replicated):
                return
            self.draw()

    def draw(self) -> None:
        """One more round. The error is from the replicates' scatter, or from their weights if that is more."""
        if self._rounds:
            self._adapt()
        size = round(_FIRST_DRAWS * _GROWTH ** len(self._rounds))
        self._rounds.append(self.proposal.weigh(self.ln_likelihood, self.proposal.draw(self._rng, size)))
        sample, sizes = self.sample, np.array([len(each.ln_weights) for each in self._replicates])
        self.ln_evidence, self.error = sample.ln_evidence, _ROUGH_ERROR
        if len(sizes) > 1 and math.isfinite(sample.ln_evidence):
            misses = np.array([max(each.ln_evidence - sample.ln_evidence, -1e3) for each in self._replicates])
            self.error = max(math.sqrt(sizes @ misses**2 / (sizes.sum() * (len(sizes) - 1))), sample.error)
            if effective_size(sample.ln_weights) < _HEAVY_TAILED * sizes.sum():
                self.error += min(self.error, max(_FINE_ERROR - self.error, 0.0))

    def climb_from(self, starts: Array) -> list[Peak]:
        """Returns any new peaks. If one far outweighs the others, what was drawn so far is forgotten."""
        known, self.peaks = self.peaks, peaks_from(self.ln_likelihood, [starts], self._rows, known=self.peaks)
        if self.peaks[0].ln_mass > known[0].ln_mass + _LN_FAR_BETTER:
            self._rounds, self.ln_evidence, self.error = [], self.peaks[0].ln_mass, _ROUGH_ERROR
            vars(self).pop("proposal", None)
        return [peak for peak in self.peaks if all(peak is not other for other in known)]

    def _adapt(self) -> None:
        """Refit the proposal. A draw that outweighs all the others may lie on a missed peak, so climb from it."""
        last, new = self._rounds[-1], []
        if math.isfinite(last.ln_evidence) and normalised(last.ln_weights).max() > _DOMINANT:
            new = self.climb_from(last.points[:, [np.argmax(last.ln_weights)]])
        enough = _EFFICIENT * len(last.ln_weights)
        is_good = math.isfinite(last.ln_evidence) and effective_size(last.ln_weights) > enough
        if self._rounds and not is_good:
            self.proposal = self.proposal.refitted(_pooled(self._rounds), list(map(Part.at, new)))

    @property
    def _replicates(self) -> list[Sample]:
        """The first round only shapes the proposal."""
        return self._rounds[1:][-REPLICATES:] or self._rounds


def laplace_proposal(peaks: list[Peak], more: Sequence[Part] = (), anywhere: StudentMixture | None = None) -> Proposal:
    """Laplace's normal at each peak, and any `more` parts. By default the reserve is the prior."""
    shares, size = normalised(np.array([0.5 * max(each.ln_mass, -1e30) for each in peaks])), len(peaks[0].root)
    anywhere = anywhere or StudentMixture.single(np.zeros(size), np.eye(size))
    return Proposal([*map(Part.at, peaks), *more], np.append(shares, np.ones(len(more))), Part(anywhere))


def ln_posterior(ln_likelihood: LnLikelihood, standard: Array) -> Array:
    return ln_likelihood(points_at(ln_likelihood.prior, standard)) + ln_standard_prior(ln_likelihood.prior, standard)


def fitted_mixture(points: Array, ln_weights: Array) -> StudentMixture:
    """With as many parts as the draws can fix. If those are too few for one, their weights are flattened."""
    enough, inside = _DRAWS_A_DIMENSION * len(points), np.isfinite(ln_weights)
    ln_weights = np.minimum(ln_weights[inside], np.sort(ln_weights[inside])[-_CLIPPED:][0])
    n_slices = int(np.clip(effective_size(ln_weights) // (4 * enough), 1, _MOST_SLICES))
    return StudentMixture.transformed(points[:, inside], tempered(ln_weights, enough)[0], n_slices)


def _pooled(rounds: Sequence[Sample]) -> Sample:
    """For fitting, each round counts by its effective number of draws."""
    rounds = [
        each._replace(ln_weights=each.ln_weights - ln_sum(each.ln_weights) + math.log(effective_size(each.ln_weights)))
        for each in rounds
        if math.isfinite(each.ln_evidence)
    ]
    return Sample(*(np.concatenate(each, axis=-1) for each in zip(*rounds, strict=True)))


def _widened(part: Part, points: Array, ln_weights: Array) -> Part:
    """Most terms of the noise lie on plateaus that only the prior ends, so loose directions take the prior's width."""
    points = part.rest(points)
    fitted = StudentT.fitted(points, normalised(tempered(ln_weights, _DRAWS_A_DIMENSION * len(points))[0]))
    variances, axes = np.linalg.eigh(fitted.scatter)
    is_loose = variances > _LOOSE**2
    mean = fitted.mean - 0.5 * axes @ (is_loose * (axes.T @ fitted.mean))
    scatter = (axes * np.where(is_loose, np.maximum(variances, 1.0), 1.5 * abs(variances))) @ axes.T
    return Part(StudentMixture.single(mean, scatter), part.guide)
