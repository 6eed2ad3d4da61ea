"""Proposals that one set of walkers shapes for another. Each returns new points, and ln of the Hastings factor."""

from collections.abc import Callable
from typing import Self

import numpy as np

from chirpcore.inference.marginal_transform import MarginalTransform
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import LN_FREQUENCY

_MOST_PARTS, _WALKERS_A_DIMENSION, _REFITS = 8, 3, 3
_LN_TURN = np.log(2.0 * np.pi)


class Mixture:
    """Gaussians fitted to walkers, and Crank–Nicolson steps that would leave those unchanged."""

    def __init__(self, walkers: Array, first_part: Array) -> None:
        """`first_part` numbers the part that each walker starts in."""
        size, membership = len(walkers), (first_part == np.unique(first_part)[:, None]).astype(float)
        for _ in range(_REFITS):
            members = membership.sum(axis=1)
            self._fit(walkers, membership[members >= min(_WALKERS_A_DIMENSION * size, members.max())])
            membership = self._membership(walkers)[0]

    @classmethod
    def of_clusters(cls, walkers: Array, rng: np.random.Generator, uses_every_part: bool = False) -> Self:
        size, count = walkers.shape
        most = max(1, min(_MOST_PARTS, count // (3 * _WALKERS_A_DIMENSION * size)))
        n_parts = most if uses_every_part else int(rng.integers(1, most + 1))
        # Scaled by the central half, so that a few far walkers make a part of their own.
        scaled = walkers / (np.ptp(np.quantile(walkers, [0.25, 0.75], axis=1), axis=0)[:, None] + 1e-12)
        seeds = scaled[:, rng.choice(count, n_parts, replace=False)]
        return cls(walkers, np.log1p((scaled[:, None] - seeds[:, :, None]) ** 2).sum(axis=0).argmin(axis=0))

    @classmethod
    def of_slices(cls, walkers: Array, rng: np.random.Generator) -> Self:
        """Many thin parts, in order of frequency, so that a small mode gets one of its own."""
        width = round(_WALKERS_A_DIMENSION * len(walkers) * rng.uniform(1.3, 3.0))
        ranks = np.argsort(np.argsort(walkers[LN_FREQUENCY]))
        return cls(walkers, (ranks + rng.integers(width)) // width)

    def step(self, points: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Some are fresh draws, which can reach another mode. The rest stay in their part, by steps of any length."""
        count, (membership, ln_before) = points.shape[1], self._membership(points)
        length = np.minimum(1.0, np.exp(rng.uniform(-2.0, 1.0, count)))
        chances = np.where(length < 1.0, membership, self._shares[:, None])
        part = (chances.cumsum(axis=0)[:-1] < rng.random(count)).sum(axis=0)
        centre, kick = self._centres_and_kicks(part, rng)
        moved = centre + np.sqrt(1.0 - length**2) * (points - centre) + length * kick
        return moved, ln_before - self.ln_density(moved)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return np.add(*self._centres_and_kicks(rng.choice(len(self._shares), size, p=self._shares), rng))

    def ln_density(self, points: Array) -> Array:
        return self._membership(points)[1]

    def _centres_and_kicks(self, part: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        centres = self._means[part].T
        return centres, np.einsum("nij,jn->in", self._roots[part], rng.standard_normal(centres.shape))

    def _fit(self, walkers: Array, membership: Array) -> None:
        members, identity = membership.sum(axis=1), np.eye(len(walkers))
        self._shares, self._means = members / members.sum(), membership @ walkers.T / members[:, None]
        centred = walkers - self._means[:, :, None]
        covariance = (centred * membership[:, None]) @ centred.swapaxes(1, 2) / members[:, None, None]
        self._roots = np.linalg.cholesky(covariance * (1.0 + 1e-3 * identity) + 1e-22 * identity)

    def _membership(self, points: Array) -> tuple[Array, Array]:
        """Each part's share of the density at each point, and ln of that density."""
        standard = np.linalg.inv(self._roots) @ (points - self._means[:, :, None])
        ln_peaks = np.log(self._shares) - np.log(self._roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
        ln_parts = ln_peaks[:, None] - 0.5 * (np.einsum("pin,pin->pn", standard, standard) + len(points) * _LN_TURN)
        parts = np.exp(ln_parts - (highest := ln_parts.max(axis=0)))
        return parts / (total := parts.sum(axis=0)), highest + np.log(total)


def cluster_step(points: Array, guides: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    return _transformed_step(Mixture.of_clusters, points, guides, rng)


def slice_step(points: Array, guides: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    return _transformed_step(Mixture.of_slices, points, guides, rng)


def _transformed_step(
    fitted: Callable[[Array, np.random.Generator], Mixture], points: Array, guides: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Gaussians fit better once each margin is about normal."""
    transform = MarginalTransform.fitted(guides, np.full(guides.shape[1], 1.0 / guides.shape[1]))
    scores, jacobian = transform.scores(points)
    scores, ln_factor = fitted(transform.scores(guides)[0], rng).step(scores, rng)
    moved = transform.points(scores)
    return moved, ln_factor + np.log(jacobian / transform.scores(moved)[1])


def difference_step(points: Array, guides: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Along some rows of the difference of two guides (ter Braak 2006), which suits what no Gaussian does."""
    count = points.shape[1]
    first, second = guides[:, rng.integers(guides.shape[1], size=(2, count))].swapaxes(0, 1)
    is_moved = rng.random(points.shape) < rng.choice([0.15, 0.4, 1.0], count)
    is_moved[rng.integers(len(points), size=count), np.arange(count)] = True
    length = np.minimum(1.0, np.exp(rng.uniform(-1.5, 1.0, count)) / np.sqrt(is_moved.sum(axis=0)))
    return points + length * is_moved * (first - second), np.zeros(count)
