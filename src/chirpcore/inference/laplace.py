"""Gaussian approximations to a posterior of many parameters, where shrinking a cloud of draws would be slow.

The climbs start from points that do not depend on the seed.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from chirpcore.inference.fisher_scoring import MOST_STEPS, SAME_MODE, Peak, climb, distance, heights_at, points_at
from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.weights import normalised
from chirpcore.likelihood.exact import FixedTemplate
from chirpcore.model.arrays import Array
from chirpcore.model.model import main_group
from chirpcore.model.noise_prior import NoisePrior

_SCOUTS = 96
_FEWER_SCOUTS, _FEW_ROWS = 6, 5
_NEAR_THE_CENTRE = 0.75, 0.3, 0.5  # how far a first guess strays in the slow term, the fast ones, and the errors
_MOST_LN_GROWTH = 4.0
_LEAST_SHARE, _LN_FORGOTTEN = 0.01, 10.0


def starts(ln_likelihood: FixedTemplate, prior: NoisePrior, attempt: int = 0) -> list[Peak]:
    """One of short τ and one of long, the better first: fast noise and large errors can explain the same scatter.

    Attempts after the first also scatter the groups, of which one may behave unlike the rest.
    """
    scouts = _scouts(prior.names, len(ln_likelihood.likelihood.model.noise.names), attempt)
    heights, third = heights_at(ln_likelihood, prior, scouts), _SCOUTS // 3
    best = sorted((heights[:third].argmax(), third + heights[third:].argmax()), key=lambda index: -heights[index])
    return [Peak(scouts[:, [index]], 0.2 * np.eye(len(prior))) for index in best]


def first_guess(ln_likelihood: FixedTemplate, prior: NoisePrior) -> Peak:
    """A cheap start, for noise with fast terms of its own. The groups' gains are taken from their scatter."""
    model = ln_likelihood.likelihood.model
    group, n_terms = model.lightcurve.group_index, len(model.noise.names)
    scouts = _scouts(prior.names, n_terms, 0)[:, _FEWER_SCOUTS // 2 :: _FEWER_SCOUTS].copy()
    for rows, share in zip((slice(2), slice(2, n_terms), slice(n_terms, None)), _NEAR_THE_CENTRE, strict=True):
        scouts[rows] *= share
    counts, total, stated = (np.bincount(group, each) for each in (None, model.residual**2, model.error_variance))
    ln_scatter = 0.5 * np.log(np.maximum(total - stated, 0.25 * total) / counts + 1e-9)
    ln_gains = ((ln_scatter - ln_scatter[main_group(model.lightcurve)]) * counts / (counts + _FEW_ROWS))[
        model.gain_index > 0
    ]
    gains = slice(n_terms, n_terms + len(ln_gains))
    scouts[gains] = (ln_gains / prior.width[gains]).clip(-2.0, 2.0)[:, None]

    factors = ln_likelihood.likelihood.factors(np.zeros(scouts.shape[1]), 0.0, points_at(prior, scouts), 0)
    heights = factors.ln_likelihood
    if len(model.layout.fitted_errors) == model.n_groups:  # then all the noise can grow alike, until χ² is 1 a row
        excess = np.square(factors.cholesky[-1, -1], dtype=float) / len(group)
        ln_growth = np.log(np.fmax(excess, 1e-30)).clip(-_MOST_LN_GROWTH, _MOST_LN_GROWTH)  # of the variances
        is_scale = prior.named("sigma", "error_scale")
        scouts += (0.5 * is_scale / prior.width)[:, None] * ln_growth
        heights = heights - 0.5 * len(group) * (excess * np.expm1(-ln_growth) + ln_growth)
    heights = np.fmax(heights - 0.5 * (scouts * scouts).sum(axis=0), -np.inf)
    return Peak(scouts[:, [heights.argmax()]], 0.2 * np.eye(len(prior)))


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
    kept = [0, *(index for index in others if distance(best, found[index]) >= SAME_MODE)]
    return StudentMixture([student_at(found[index], prior, lambda: rng) for index in kept], shares[kept])


def student_at(
    peak: Peak, prior: NoisePrior, stream: Callable[[], np.random.Generator], widening: float = 1.0
) -> StudentT:
    """In the parameters themselves. Only a uniform prior bends them, and needs random numbers."""
    if prior.has_uniform:
        cloud = points_at(prior, peak.centre + peak.root @ stream().standard_normal((len(prior), 1024)))
        mean, scatter = cloud.mean(axis=1), np.cov(cloud)
    else:
        root = prior.width[:, None] * peak.root
        mean, scatter = points_at(prior, peak.centre)[:, 0], root @ root.T
    return StudentT(mean, widening * (scatter + np.diag((1e-6 * prior.width) ** 2)))
