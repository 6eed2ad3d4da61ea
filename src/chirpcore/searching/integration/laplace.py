"""Gaussian approximations to a posterior of many parameters, where shrinking a cloud of draws would be slow.

The work is done in coordinates in which the prior is about a standard normal.
"""

from itertools import combinations

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.noise_prior import NoisePrior
from chirpcore.searching.integration.proposals import LnLikelihood, Student, StudentMixture
from chirpcore.searching.integration.weights import normalised

_MOST_STEPS, _ROUGH_STEPS = 20, 3
_STRIDES = np.append(0.0, np.geomspace(1 / 64, 4.0, 15))
_REACH = 7.0
_SCOUTS = 128
_SAME_MODE = 3.0  # standard deviations apart
_LEAST_SHARE = 0.01


def approximate(
    ln_likelihood: LnLikelihood, prior: NoisePrior, rng: np.random.Generator, is_rough: bool = False
) -> StudentMixture:
    """Climb from a short τ and from a long one: fast noise and large errors can explain the same scatter."""

    def points(standard: Array) -> Array:
        places = np.where(prior.is_uniform[:, None], 0.5 * np.tanh(0.85 * standard), standard.clip(-_REACH, _REACH))
        return prior.centre[:, None] + prior.width[:, None] * places

    def ln_density(standard: Array) -> Array:
        return np.maximum(ln_likelihood(points(standard)), -1e30) - 0.5 * (standard**2).sum(axis=0)

    scouts = np.zeros((len(prior), _SCOUTS))
    scouts[prior.names.index("sigma")] = rng.normal(-0.2, 0.3, _SCOUTS)
    scouts[prior.names.index("tau")] = np.linspace(-2.0, 2.0, _SCOUTS)
    scouts[[name.startswith("error_scale") for name in prior.names]] = rng.standard_normal(_SCOUTS)
    heights, halves = ln_density(scouts), np.split(np.arange(_SCOUTS), [_SCOUTS // 3])
    modes = [
        _climb(ln_density, scouts[:, [half[np.argmax(heights[half])]]], _ROUGH_STEPS if is_rough else _MOST_STEPS)
        for half in halves
    ]
    modes.sort(key=lambda mode: -mode[0])

    shares = normalised(0.5 * np.array([ln_mass for ln_mass, _, _ in modes]))
    (_, best, root), (_, other, _) = modes
    count = 1 if shares[1] < _LEAST_SHARE or np.linalg.norm(np.linalg.solve(root, other - best)) < _SAME_MODE else 2
    clouds = (points(centre + root @ rng.standard_normal((len(prior), 1024))) for _, centre, root in modes[:count])
    floor = np.diag((1e-6 * prior.width) ** 2)
    return StudentMixture([Student(cloud.mean(axis=1), np.cov(cloud) + floor) for cloud in clouds], shares[:count])


def _climb(ln_density: LnLikelihood, centre: Array, most_steps: int) -> tuple[float, Array, Array]:
    """Newton's method, by differences across the current widths. Gives ln mass, the peak and a covariance root."""
    size = len(centre)
    axes, (rows, columns) = np.eye(size), np.array(list(combinations(range(size), 2))).T
    stencil, root = np.hstack([axes, axes[:, rows] + axes[:, columns]]), 0.2 * axes
    for _ in range(most_steps):
        values = ln_density(centre + root @ np.hstack([np.zeros((size, 1)), stencil, -stencil]))
        ahead, behind = values[1:].reshape(2, -1) - values[0]
        bends = -(ahead + behind)
        curvature = np.diag(bends[:size])
        curvature[rows, columns] = curvature[columns, rows] = 0.5 * (bends[size:] - bends[rows] - bends[columns])
        strengths, directions = np.linalg.eigh(curvature)
        rescaling = directions / np.sqrt(np.maximum(np.abs(strengths), 0.04))
        root = root @ rescaling
        tries = centre + root @ rescaling.T @ (0.5 * (ahead - behind)[:size, None]) * _STRIDES
        heights = ln_density(tries)
        centre = tries[:, [np.argmax(heights)]]
        directions, widths, _ = np.linalg.svd(root)
        widths = widths.clip(1e-6, 1.0)
        root = directions * widths
        if heights.max() - heights[0] < 0.5 and 0.15 < np.abs(strengths).min() <= np.abs(strengths).max() < 5.0:
            break
    return float(heights.max() + np.log(widths).sum()), centre, root
