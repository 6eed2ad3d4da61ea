"""The credible limit on the amplitude, from draws of the template and the noise."""

from functools import cache

import numpy as np

from chirpcore.inference.weights import Sample, even_picks, normalised, weighted_quantiles
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.likelihood.linear import factors_at
from chirpcore.model.arrays import Array
from chirpcore.model.parameter_layout import LN_FREQUENCY

CREDIBILITY = 0.95
_TEMPLATES, _AMPLITUDES, _MOST_A_TEMPLATE = 384, 3072, 16
_GOLDEN_TURN = np.pi * (3.0 - np.sqrt(5.0))


def limit_of_sample(likelihood: Likelihood, sample: Sample) -> float:
    """In mag. The limit changes most with the period, so draws are picked evenly along it."""
    order = np.argsort(sample.points[LN_FREQUENCY])
    picks = order[even_picks(normalised(sample.ln_weights)[order], _TEMPLATES)]
    return limit_of_factors(
        factors_at(likelihood, sample.points[:, picks]), np.zeros(_TEMPLATES), likelihood.model.scale
    )


def limit_of_factors(factors: Factors, ln_weights: Array, scale_mag: float) -> float:
    """Given the rest, the fundamental's cosine and sine have a Gaussian posterior, which a spiral of points covers."""
    signal = slice(factors.n_fixed, -1)
    roots = np.linalg.inv(factors.cholesky[signal, signal].T.astype(float))[:, :2]
    means = roots @ factors.cholesky[-1, signal].T[:, :, None]
    offsets = _spiral(len(means), min(-(-_AMPLITUDES // len(means)), _MOST_A_TEMPLATE))
    cos, sin = (means + np.linalg.cholesky(roots @ roots.swapaxes(1, 2)) @ offsets).swapaxes(0, 1)
    weights = np.repeat(normalised(ln_weights) / cos.shape[1], cos.shape[1])
    return scale_mag * float(weighted_quantiles(np.sqrt(cos * cos + sin * sin).ravel(), weights, [CREDIBILITY])[0])


@cache
def _spiral(n_sets: int, size: int) -> Array:
    """Shape (set, 2, size). Each set is an even cover of a standard normal, and together they are a finer one."""
    starts = np.arange(n_sets)[:, None] * _GOLDEN_TURN / (2.0 * np.pi) % 1.0
    radius = np.sqrt(-2.0 * np.log1p(-(np.arange(size) + starts) / size))
    angle = np.arange(size) * _GOLDEN_TURN + np.arange(n_sets)[:, None]
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)
