"""A cheap start for the first fit of the noise."""

import numpy as np

from chirpcore.inference.fisher_scoring import Peak, points_at, starts_at
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.gains import powers_of
from chirpcore.model.noise.base import scattered_points

_THINNING, _FEW_ROWS = 6, 5
_NEAR_THE_CENTRE = 0.75, 0.3, 0.5  # how far a guess strays in the slow term, the fast ones, and the errors
_MOST_LN_GROWTH = 4.0
_RIDGE = 0.01  # the variance of one group's ln scatter


def first_guess(likelihood: Likelihood) -> Peak:
    """The best of a few points. The groups' gains are taken from their scatter."""
    model, prior = likelihood.model, likelihood.prior
    group, n_terms = model.lightcurve.group_index, len(model.noise.names)
    starts = starts_at(prior, scattered_points(prior, n_terms)[:, _THINNING // 2 :: _THINNING])
    for rows, share in zip((slice(2), slice(2, n_terms), slice(n_terms, None)), _NEAR_THE_CENTRE, strict=True):
        starts[rows] *= share
    counts, total, stated = (np.bincount(group, each) for each in (None, model.residual**2, model.error_variance))
    ln_scatter = 0.5 * np.log(np.maximum(total - stated, 0.25 * total) / counts + 1e-9)
    ln_gains = (ln_scatter - ln_scatter[model.main_group]) * counts / (counts + _FEW_ROWS)
    if model.layout.gains:
        gains = slice(n_terms, n_terms + len(model.layout.gains))
        design = powers_of(model.layout.gains, model.n_groups) * prior.width[gains]
        found = np.linalg.solve(design.T @ design + _RIDGE * np.eye(design.shape[1]), design.T @ ln_gains)
        starts[gains] = found.clip(-2.0, 2.0)[:, None]

    factors = likelihood.factors(points_at(prior, starts))
    heights = factors.ln_likelihood
    if len(model.layout.fitted_errors) == model.n_groups:  # then all the noise can grow alike, until χ² is 1 a row
        excess = np.square(factors.cholesky[-1, -1], dtype=float) / len(group)
        ln_growth = np.log(np.fmax(excess, 1e-30)).clip(-_MOST_LN_GROWTH, _MOST_LN_GROWTH)  # of the variances
        starts += (0.5 * prior.named("sigma", "error_scale") / prior.width)[:, None] * ln_growth
        heights = heights - 0.5 * len(group) * (excess * np.expm1(-ln_growth) + ln_growth)
    heights = np.fmax(heights - 0.5 * (starts * starts).sum(axis=0), -np.inf)
    return Peak(starts[:, [heights.argmax()]], 0.2 * np.eye(len(prior)), float(heights.max()))
