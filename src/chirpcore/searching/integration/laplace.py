"""Gaussian approximations to a posterior of many parameters, where shrinking a cloud of draws would be slow.

The work is done in coordinates in which the prior is about a standard normal. Nothing here depends on the seed.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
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
_SAFE_PROMISE = 0.5  # a last step of under one sigma needs no check
_KEPT_PROMISE, _FIRST_STRIDE = 0.25, 0.75  # from afar a whole step overshoots
_ROUNDING = 1e-4  # of the information, whose sums are in float32
_REACH = 7.0
_SCOUTS = 96
_FEWER_SCOUTS, _NEAR_THE_CENTRE, _FEW_ROWS = 3, 0.3, 5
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


class _Slope(NamedTuple):
    """A point, and the Gaussian that matches the posterior there."""

    centre: Array
    height: float
    step: Array  # to the Gaussian's peak
    promise: float  # how much higher that is
    root: Array
    information: Array  # in units of the probes' own widths

    @property
    def has_right_widths(self) -> bool:
        strengths = np.linalg.eigvalsh(self.information)
        return bool(strengths[0] > 0.15 and strengths[-1] < 5.0)


def points_at(prior: NoisePrior, standard: Array) -> Array:
    places = np.minimum(np.maximum(standard, -_REACH), _REACH)
    if prior.has_uniform:
        places[prior.is_uniform] = 0.5 * np.tanh(0.85 * standard[prior.is_uniform])
    return prior.centre[:, None] + prior.width[:, None] * places


def start_at(prior: NoisePrior, point: Array) -> Peak:
    places = (point - prior.centre) / prior.width
    standard = np.where(prior.is_uniform, np.arctanh((2.0 * places).clip(-0.999, 0.999)) / 0.85, places)
    return Peak(-np.inf, standard[:, None], 0.2 * np.eye(len(prior)))


def starts(ln_likelihood: FixedTemplate, prior: NoisePrior, attempt: int = 0) -> list[Peak]:
    """One of short τ and one of long, the better first: fast noise and large errors can explain the same scatter.

    Attempts after the first also scatter the groups, of which one may behave unlike the rest.
    """
    scouts = _scouts(prior.names, len(ln_likelihood.likelihood.model.noise.names), attempt)
    heights, third = _ln_density(ln_likelihood, prior, scouts), _SCOUTS // 3
    best = sorted((heights[:third].argmax(), third + heights[third:].argmax()), key=lambda index: -heights[index])
    return [Peak(heights[index], scouts[:, [index]], 0.2 * np.eye(len(prior))) for index in best]


def first_guess(ln_likelihood: FixedTemplate, prior: NoisePrior) -> Peak:
    """A cheap start, for noise with fast terms of its own. The groups' gains are taken from their scatter."""
    model = ln_likelihood.likelihood.model
    group, n_terms = model.lightcurve.group_index, len(model.noise.names)
    scouts = _scouts(prior.names, n_terms, 0)[:, ::_FEWER_SCOUTS].copy()
    scouts[2:n_terms] *= _NEAR_THE_CENTRE
    counts, total, stated = (np.bincount(group, each) for each in (None, model.residual**2, model.error_variance))
    ln_scatter = 0.5 * np.log(np.maximum(total - stated, 0.25 * total) / counts + 1e-9)
    ln_gains = ((ln_scatter - ln_scatter[counts.argmax()]) * counts / (counts + _FEW_ROWS))[model.gain_index > 0]
    gains = slice(n_terms, n_terms + len(ln_gains))
    scouts[gains] = (ln_gains / prior.width[gains]).clip(-2.0, 2.0)[:, None]
    heights = _ln_density(ln_likelihood, prior, scouts)
    return Peak(heights.max(), scouts[:, [heights.argmax()]], 0.2 * np.eye(len(prior)))


@lru_cache(maxsize=64)
def _scouts(names: tuple[str, ...], n_terms: int, attempt: int) -> Array:
    """In order of τ."""
    rng, scouts = np.random.default_rng(attempt), np.zeros((len(names), _SCOUTS))
    scouts[:n_terms] = rng.standard_normal((n_terms, _SCOUTS))
    scouts[names.index("sigma")] = rng.normal(-0.2, 0.3, _SCOUTS)
    scouts[names.index("tau")] = np.linspace(-2.0, 2.0, _SCOUTS)
    scouts[[name.startswith("error_scale") for name in names]] = rng.standard_normal(_SCOUTS)
    scouts[n_terms:] += 0.7 * bool(attempt) * rng.standard_normal((len(names) - n_terms, _SCOUTS))
    return scouts


def climb(
    ln_likelihood: FixedTemplate,
    prior: NoisePrior,
    start: Peak,
    most_steps: int = MOST_STEPS,
    known: Sequence[Peak] = (),
) -> Peak:
    """By Fisher scoring. A climb that comes near a `known` peak ends there.

    A step stands if it gains enough of what it promised, which the next step's probes show for nothing. Otherwise a
    line search finds its length.
    """
    here = _slope_at(ln_likelihood, prior, start.centre, start.root)
    for step in range(most_steps):
        if here is None:
            start = start._replace(root=0.25 * start.root)
            here = _slope_at(ln_likelihood, prior, start.centre, start.root)
            continue
        is_top = here.promise < _SAFE_PROMISE and here.has_right_widths
        centre, height = here.centre + here.step * (1.0 if step else _FIRST_STRIDE), here.height + here.promise
        ahead = None if is_top else _slope_at(ln_likelihood, prior, centre, here.root)
        if ahead and ahead.height - here.height > _KEPT_PROMISE * here.promise:
            height = ahead.height
        elif not is_top:
            tries, ahead = here.centre + here.step * _STRIDES, None
            heights = _ln_density(ln_likelihood, prior, tries)
            centre, height = tries[:, [heights.argmax()]], float(heights.max())
            is_top = height - heights[0] < _LEAST_GAIN and here.has_right_widths
        start = Peak(height + float(np.linalg.slogdet(here.root)[1]), centre, here.root, height, is_top)
        for other in known:
            if _distance(other, start) < _SAME_MODE and start.ln_mass < other.ln_mass + 1.0:
                return other
        if is_top or step == most_steps - 1:
            break
        here = ahead or _slope_at(ln_likelihood, prior, centre, here.root)
    return start


def _slope_at(ln_likelihood: FixedTemplate, prior: NoisePrior, centre: Array, root: Array) -> _Slope | None:
    """From one probe along each column of `root`. None if a probe reached so far that the likelihood failed."""
    probes = np.concatenate([centre, centre + _PROBE * root], axis=1)
    values, information = ln_likelihood.information(points_at(prior, probes))
    heights, information = values - 0.5 * (probes * probes).sum(axis=0), information / _PROBE**2 + root.T @ root
    slope = (heights[1:] - heights[0]) / _PROBE + 0.5 * _PROBE * information.diagonal()
    if not math.isfinite(slope.sum()):
        return None
    information.flat[:: len(root) + 1] *= 1.0 + _ROUNDING
    shrinking = np.linalg.inv(np.linalg.cholesky(information))
    root, sigmas = root @ shrinking.T, shrinking @ slope
    return _Slope(centre, float(heights[0]), (root @ sigmas)[:, None], 0.5 * float(sigmas @ sigmas), root, information)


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
    others = (index for index in range(1, len(found)) if shares[index] >= _LEAST_SHARE)
    kept = [0, *(index for index in others if _distance(best, found[index]) >= _SAME_MODE)]
    return StudentMixture([student_at(found[index], prior, lambda: rng) for index in kept], shares[kept])


def student_at(
    peak: Peak, prior: NoisePrior, stream: Callable[[], np.random.Generator], widening: float = 1.0
) -> Student:
    """In the parameters themselves. Only a uniform prior bends them, and needs random numbers."""
    if prior.has_uniform:
        cloud = points_at(prior, peak.centre + peak.root @ stream().standard_normal((len(prior), 1024)))
        mean, scatter = cloud.mean(axis=1), np.cov(cloud)
    else:
        root = prior.width[:, None] * peak.root
        mean, scatter = points_at(prior, peak.centre)[:, 0], root @ root.T
    return Student(mean, widening * (scatter + np.diag((1e-6 * prior.width) ** 2)))


def _distance(peak: Peak, other: Peak) -> float:
    """By the narrower of the two, since a plateau is wide enough to hold a whole mode."""
    return max(float(np.linalg.norm(np.linalg.solve(each.root, other.centre - peak.centre))) for each in (peak, other))


def _ln_density(ln_likelihood: FixedTemplate, prior: NoisePrior, standard: Array) -> Array:
    return np.maximum(ln_likelihood(points_at(prior, standard)), -1e30) - 0.5 * (standard**2).sum(axis=0)
