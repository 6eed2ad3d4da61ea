"""Gaussian approximations to a posterior of many parameters, where shrinking a cloud of draws would be slow.

The work is done in coordinates in which the prior is about a standard normal. Nothing here depends on the seed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import FixedTemplate
from chirpcore.model.arrays import Array
from chirpcore.model.noise_prior import NoisePrior
from chirpcore.searching.integration.proposals import Student, StudentMixture
from chirpcore.searching.integration.weights import normalised

MOST_STEPS, FIRST_STEPS, ROUGH_STEPS = 25, 6, 3
_STRIDES = np.append(0.0, np.geomspace(1 / 32, 4.0, 15))
_PROBE = 0.1  # of the current widths, for differences
_LEAST_GAIN = 0.2
_REACH = 7.0
_SCOUTS = 96
_SAME_MODE = 3.0  # standard deviations apart
_LEAST_SHARE, _LN_FORGOTTEN = 0.01, 10.0


class Peak(NamedTuple):
    ln_mass: float
    centre: Array  # one column
    root: Array  # of the covariance
    height: float = -np.inf
    is_top: bool = False

    def extended(self, size: int) -> "Peak":
        """With more parameters, at their priors."""
        known, root = len(self.root), np.eye(size)
        root[:known, :known] = self.root
        return Peak(self.ln_mass, np.pad(self.centre, ((0, size - known), (0, 0))), root)


def points_at(prior: NoisePrior, standard: Array) -> Array:
    places = np.where(prior.is_uniform[:, None], 0.5 * np.tanh(0.85 * standard), standard.clip(-_REACH, _REACH))
    return prior.centre[:, None] + prior.width[:, None] * places


def start_at(prior: NoisePrior, point: Array) -> Peak:
    places = (point - prior.centre) / prior.width
    standard = np.where(prior.is_uniform, np.arctanh((2.0 * places).clip(-0.999, 0.999)) / 0.85, places)
    return Peak(-np.inf, standard[:, None], 0.2 * np.eye(len(prior)))


def starts(ln_likelihood: FixedTemplate, prior: NoisePrior, attempt: int = 0) -> list[Peak]:
    """One of short τ and one of long, the better first: fast noise and large errors can explain the same scatter.

    Attempts after the first also scatter the groups, of which one may behave unlike the rest.
    """
    rng, n_terms = np.random.default_rng(attempt), len(ln_likelihood.likelihood.model.noise.names)
    scouts = np.zeros((len(prior), _SCOUTS))
    scouts[:n_terms] = rng.standard_normal((n_terms, _SCOUTS))
    scouts[prior.names.index("sigma")] = rng.normal(-0.2, 0.3, _SCOUTS)
    scouts[prior.names.index("tau")] = np.linspace(-2.0, 2.0, _SCOUTS)
    scouts[[name.startswith("error_scale") for name in prior.names]] = rng.standard_normal(_SCOUTS)
    scouts[n_terms:] += 0.7 * bool(attempt) * rng.standard_normal((len(prior) - n_terms, _SCOUTS))
    heights, halves = _ln_density(ln_likelihood, prior, scouts), np.split(np.arange(_SCOUTS), [_SCOUTS // 3])
    best = sorted((half[np.argmax(heights[half])] for half in halves), key=lambda index: -heights[index])
    return [Peak(heights[index], scouts[:, [index]], 0.2 * np.eye(len(prior))) for index in best]


def climb(
    ln_likelihood: FixedTemplate,
    prior: NoisePrior,
    start: Peak,
    most_steps: int = MOST_STEPS,
    known: Sequence[Peak] = (),
) -> Peak:
    """Fisher scoring. The information comes from how the filter's predictions change, so a step costs d values.

    A climb that comes near a `known` peak ends there.
    """
    centre, root = start.centre, start.root
    size = len(centre)
    for _ in range(most_steps):
        probes = centre + _PROBE * np.hstack([np.zeros((size, 1)), root])
        values, misses, weights = ln_likelihood.innovations(points_at(prior, probes))
        heights, ratio = values - 0.5 * (probes**2).sum(axis=0), np.sqrt(weights[:, :1] / weights[:, 1:])
        of_means, of_widths = misses[:, 1:] * ratio - misses[:, :1] / ratio, np.log(ratio)
        information = (of_means.T @ of_means + 8.0 * (of_widths.T @ of_widths)) / _PROBE**2 + root.T @ root
        slope = (heights[1:] - heights[0]) / _PROBE + 0.5 * _PROBE * information.diagonal()
        if not (np.isfinite(information).all() and np.isfinite(slope).all()):
            root = 0.25 * root
            continue
        strengths, directions = np.linalg.eigh(information)
        strengths = np.maximum(strengths, 1e-7 * strengths[-1])
        rescaling = directions / np.sqrt(strengths)
        root = root @ rescaling
        tries = centre + root @ rescaling.T @ slope[:, None] * _STRIDES
        heights = _ln_density(ln_likelihood, prior, tries)
        centre = tries[:, [np.argmax(heights)]]
        directions, widths, _ = np.linalg.svd(root)
        root = directions * widths.clip(1e-6, 1.0)
        start = Peak(float(heights.max() + np.log(widths.clip(1e-6, 1.0)).sum()), centre, root, float(heights.max()))
        for other in known:
            if _distance(other, start) < _SAME_MODE and start.ln_mass < other.ln_mass + 1.0:
                return other
        if heights.max() - heights[0] < _LEAST_GAIN and 0.15 < strengths[0] <= strengths[-1] < 5.0:
            return start._replace(is_top=True)
    return start


def peaks(
    ln_likelihood: FixedTemplate, prior: NoisePrior, begun: list[Peak], most_steps: int = MOST_STEPS
) -> list[Peak]:
    """The heaviest first. With none `begun`, the climbs are from `starts`."""
    found: list[Peak] = []
    for start in begun or starts(ln_likelihood, prior):
        peak = climb(ln_likelihood, prior, start.extended(len(prior)), most_steps, found)
        found += [peak] if all(peak is not other for other in found) else []
    found.sort(key=lambda peak: -peak.ln_mass)
    return [peak for peak in found if not peak.ln_mass < found[0].ln_mass - _LN_FORGOTTEN]


def mixture_of(found: list[Peak], prior: NoisePrior, rng: np.random.Generator) -> StudentMixture:
    """Of those peaks that are distinct and matter."""
    best, shares = found[0], normalised(0.5 * np.array([peak.ln_mass for peak in found]))
    apart = np.array([_distance(best, peak) for peak in found])
    kept = [0, *np.flatnonzero((shares >= _LEAST_SHARE) & (apart >= _SAME_MODE))]
    floor, parts = np.diag((1e-6 * prior.width) ** 2), []
    for _, centre, root, *_ in (found[index] for index in kept):
        if prior.is_uniform.any():
            cloud = points_at(prior, centre + root @ rng.standard_normal((len(prior), 1024)))
            parts.append(Student(cloud.mean(axis=1), np.cov(cloud) + floor))
        else:
            parts.append(
                Student(points_at(prior, centre)[:, 0], np.outer(prior.width, prior.width) * (root @ root.T) + floor)
            )
    return StudentMixture(parts, shares[kept])


def _distance(peak: Peak, other: Peak) -> float:
    """By the narrower of the two, since a plateau is wide enough to hold a whole mode."""
    return max(float(np.linalg.norm(np.linalg.solve(each.root, other.centre - peak.centre))) for each in (peak, other))


def _ln_density(ln_likelihood: FixedTemplate, prior: NoisePrior, standard: Array) -> Array:
    return np.maximum(ln_likelihood(points_at(prior, standard)), -1e30) - 0.5 * (standard**2).sum(axis=0)
