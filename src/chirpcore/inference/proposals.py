"""Mixtures of Student's t distributions: heavy-tailed proposals."""

import math

import numpy as np

from chirpcore.inference.marginal_transform import MarginalTransform
from chirpcore.inference.weights import normalised
from chirpcore.model.arrays import Array

_LEAST_DEGREES = 6.0
_EM_STEPS = 5
_CHANCE, _WIDENING = 6.0, 1.5
_LEAST_WEIGHT = 0.01  # of the mean; lighter draws hold under that share between them


class StudentT:
    def __init__(self, mean: Array, scatter: Array) -> None:
        self.mean, self.scatter = mean, scatter
        # A loud chirp ties its period to its rate so closely that rounding could leave the scatter singular.
        self._root = np.linalg.cholesky(scatter + np.diag(1e-10 * scatter.diagonal() + 1e-24))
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
    def fitted(cls, points: Array, weights: Array) -> "StudentT":
        """Match the moments, less the correlations that so few weighted points could show by chance."""
        weights = weights / weights.sum()
        mean = points @ weights
        centred = points - mean[:, None]
        widths = np.sqrt(centred**2 @ weights) + 1e-150
        correlations = (centred * weights) @ centred.T / np.outer(widths, widths)
        squares = correlations**2
        kept = squares / (squares + _CHANCE * float(weights @ weights) * (1.0 - squares) ** 2 + 1e-30)
        variances, axes = np.linalg.eigh(correlations * kept)
        least = max(np.linalg.eigvalsh(correlations)[0], 1e-12)
        return cls(mean, _WIDENING * np.outer(widths, widths) * ((axes * np.maximum(variances, least)) @ axes.T))

    @property
    def precision(self) -> Array:
        return self._inverse_root.T @ self._inverse_root

    def extended(self, mean: Array, scatter: Array) -> "StudentT":
        """With more dimensions, uncorrelated with these."""
        corner = np.zeros((len(self.mean), len(mean)))
        return StudentT(np.append(self.mean, mean), np.block([[self.scatter, corner], [corner.T, scatter]]))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        standard = rng.standard_normal((len(self.mean), size)) * np.sqrt(
            self._degrees / rng.chisquare(self._degrees, size)
        )
        return self.mean[:, None] + self._root @ standard

    def density(self, points: Array) -> Array:
        standard = self._inverse_root @ points
        standard -= (self._inverse_root @ self.mean)[:, None]
        squares = np.einsum("ij,ij->j", standard, standard)
        return np.exp(self._ln_peak - self._exponent * np.log1p(squares / self._degrees))


class StudentMixture:
    """With a `transform`, its parts are densities of the scores."""

    def __init__(self, parts: list[StudentT], shares: Array, transform: MarginalTransform | None = None) -> None:
        self.parts, self.shares, self.transform = parts, shares / shares.sum(), transform

    @classmethod
    def single(cls, mean: Array, scatter: Array) -> "StudentMixture":
        return cls([StudentT(mean, scatter)], np.ones(1))

    @classmethod
    def fitted(cls, points: Array, ln_weights: Array, n_parts: int) -> "StudentMixture":
        """Weighted expectation-maximisation, from slices across the longest axis."""
        weights = normalised(ln_weights)
        whole = StudentT.fitted(points, weights)
        if n_parts == 1:
            return cls([whole], np.ones(1))
        order = np.argsort(np.linalg.eigh(whole.scatter)[1][:, -1] @ points)
        position = np.empty(len(weights))
        position[order] = n_parts * np.cumsum(weights[order])
        membership = np.exp(-2.0 * (position - np.arange(0.5, n_parts)[:, None]) ** 2) + 1e-9
        for _ in range(_EM_STEPS):
            shared = weights * membership / membership.sum(axis=0)
            mixture = cls([StudentT.fitted(points, row) for row in shared], shared.sum(axis=1) + 0.02)
            membership = mixture.shared_densities(points) + 1e-300
        return mixture

    @classmethod
    def transformed(cls, points: Array, ln_weights: Array, n_parts: int) -> "StudentMixture":
        """The same, after each margin has been made about normal."""
        is_heavy = normalised(ln_weights) > _LEAST_WEIGHT / len(ln_weights)
        points, ln_weights = points[:, is_heavy], ln_weights[is_heavy]
        transform = MarginalTransform.fitted(points, normalised(ln_weights))
        mixture = cls.fitted(transform.scores(points)[0], ln_weights, n_parts)
        return cls(mixture.parts, mixture.shares, transform)

    def extended(self, mean: Array, scatter: Array) -> "StudentMixture":
        """With more dimensions, uncorrelated with these."""
        return StudentMixture([part.extended(mean, scatter) for part in self.parts], self.shares, self.transform)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """The columns come grouped by part."""
        counts = rng.multinomial(size, self.shares)
        scores = np.hstack([part.draw(rng, count) for part, count in zip(self.parts, counts, strict=True)])
        return self.transform.points(scores) if self.transform else scores

    def density(self, points: Array) -> Array:
        scores, jacobian = self.transform.scores(points) if self.transform else (points, 1.0)
        return jacobian * self.shared_densities(scores).sum(axis=0)

    def shared_densities(self, scores: Array) -> Array:
        return self.shares[:, None] * [part.density(scores) for part in self.parts]
