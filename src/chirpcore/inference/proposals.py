"""Mixtures of Student's t distributions: heavy-tailed proposals for the noise parameters."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from chirpcore.inference.marginal_transform import MarginalTransform
from chirpcore.inference.weights import Sample, normalised
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.noise_prior import NoisePrior

LnFunction = Callable[[Array], Array]
Known = dict[int, Any]  # densities and scores at one set of points, by the id of a part or a transform that is shared

_LEAST_DEGREES = 6.0
_EM_STEPS = 5
_LEAST_WEIGHT = 0.01  # of the mean; lighter draws hold under that share between them


class StudentT:
    """With `transform`, the mean and the scatter are those of the scores."""

    def __init__(self, mean: Array, scatter: Array, transform: MarginalTransform | None = None) -> None:
        self.mean, self.scatter, self.transform = mean, scatter, transform
        self._root = np.linalg.cholesky(scatter)
        self._inverse_root = np.linalg.inv(self._root)
        self._degrees = max(_LEAST_DEGREES, 1.5 * len(mean))  # in many dimensions heavy tails waste most draws
        self._exponent = 0.5 * (self._degrees + len(mean))
        self._ln_peak = (
            math.lgamma(self._exponent)
            - math.lgamma(0.5 * self._degrees)
            - 0.5 * len(mean) * math.log(self._degrees * math.pi)
            - float(np.log(self._root.diagonal()).sum())
        )

    @classmethod
    def fitted(cls, points: Array, weights: Array, fallback_scatter: Array) -> "StudentT":
        """Match the moments, leaning on `fallback_scatter` as far as the weighted points are few."""
        weights = weights / weights.sum()
        mean = points @ weights
        centred = points - mean[:, None]
        doubt = min(1.0, 0.1 * len(mean) * float(weights @ weights))
        return cls(mean, 0.9 * (1.0 - doubt) * (centred * weights) @ centred.T + doubt * fallback_scatter)

    def extended(self, mean: Array, scatter: Array) -> "StudentT":
        """With more dimensions, uncorrelated with these."""
        corner = np.zeros((len(self.mean), len(mean)))
        return StudentT(
            np.append(self.mean, mean), np.block([[self.scatter, corner], [corner.T, scatter]]), self.transform
        )

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        standard = rng.standard_normal((len(self.mean), size)) * np.sqrt(
            self._degrees / rng.chisquare(self._degrees, size)
        )
        points = self.mean[:, None] + self._root @ standard
        return self.transform.points(points) if self.transform else points

    def density(self, points: Array, known: Known | None = None) -> Array:
        known = {} if known is None else known
        if id(self) not in known:
            known[id(self)] = self._density(points, known)
        return known[id(self)]

    def _density(self, points: Array, known: Known) -> Array:
        jacobian: Numeric = 1.0
        if self.transform:
            if id(self.transform) not in known:
                known[id(self.transform)] = self.transform.scores(points)
            points, jacobian = known[id(self.transform)]
        standard = self._inverse_root @ points
        standard -= (self._inverse_root @ self.mean)[:, None]
        squares = np.einsum("ij,ij->j", standard, standard)
        return jacobian * np.exp(self._ln_peak - self._exponent * np.log1p(squares / self._degrees))


class StudentMixture:
    def __init__(self, parts: list[StudentT], shares: Array) -> None:
        self.parts, self.shares = parts, shares / shares.sum()

    @classmethod
    def fitted(cls, points: Array, ln_weights: Array, n_parts: int, start: StudentT) -> "StudentMixture":
        """Weighted expectation-maximisation, from slices across the longest axis."""
        weights = normalised(ln_weights)
        is_heavy = weights > _LEAST_WEIGHT / len(weights)
        points, weights = points[:, is_heavy], weights[is_heavy]
        whole = StudentT.fitted(points, weights, start.scatter)
        if n_parts == 1:
            return cls([whole], np.ones(1))
        order = np.argsort(np.linalg.eigh(whole.scatter)[1][:, -1] @ points)
        position = np.empty(len(weights))
        position[order] = n_parts * np.cumsum(weights[order])
        membership = np.exp(-2.0 * (position - np.arange(0.5, n_parts)[:, None]) ** 2) + 1e-9
        for _ in range(_EM_STEPS):
            shared = weights * membership / membership.sum(axis=0)
            mixture = cls([StudentT.fitted(points, row, whole.scatter) for row in shared], shared.sum(axis=1) + 0.02)
            membership = mixture.shared_densities(points) + 1e-300
        return mixture

    @classmethod
    def bent(cls, points: Array, ln_weights: Array, n_parts: int, start: StudentT) -> "StudentMixture":
        """The same, after straightening each margin."""
        weights, deviations = normalised(ln_weights), np.sqrt(start.scatter.diagonal())
        transform = MarginalTransform.fitted(points, weights, deviations)
        start = StudentT(0.0 * deviations, start.scatter / np.outer(deviations, deviations))
        mixture = cls.fitted(transform.scores(points)[0], ln_weights, n_parts, start)
        return cls([StudentT(part.mean, part.scatter, transform) for part in mixture.parts], mixture.shares)

    def blended(self, other: "StudentMixture") -> "StudentMixture":
        return StudentMixture([*self.parts, *other.parts], np.append(self.shares, other.shares))

    def with_part(self, part: StudentT, share: float) -> "StudentMixture":
        return StudentMixture([*self.parts, part], np.append((1.0 - share) * self.shares, share))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """The columns come grouped by part."""
        counts = rng.multinomial(size, self.shares)
        return np.concatenate([part.draw(rng, count) for part, count in zip(self.parts, counts, strict=True)], axis=1)

    def density(self, points: Array, known: Known | None = None) -> Array:
        return self.shared_densities(points, known).sum(axis=0)

    def shared_densities(self, points: Array, known: Known | None = None) -> Array:
        known = {} if known is None else known
        return np.array(
            [share * part.density(points, known) for part, share in zip(self.parts, self.shares, strict=True)]
        )


def weighted_draws(
    proposal: StudentT | StudentMixture,
    ln_likelihood: LnFunction,
    prior: NoisePrior,
    rng: np.random.Generator,
    size: int,
) -> Sample:
    points = proposal.draw(rng, size)
    ln_target = prior.ln_density(points)
    inside = np.isfinite(ln_target)
    ln_target[inside] += ln_likelihood(points[:, inside])
    return Sample(points, ln_target, ln_target - np.log(proposal.density(points)))
