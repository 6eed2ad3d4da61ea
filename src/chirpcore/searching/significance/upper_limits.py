"""The credible limit on the amplitude of the binary's fundamental."""

from functools import lru_cache

import numpy as np

from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.inference.weights import normalised, weighted_quantiles
from chirpcore.model.arrays import Array
from chirpcore.searching.rough_draws import RoughDraws

CREDIBILITY = 0.95
_TEMPLATES, _AMPLITUDES, _MOST_A_TEMPLATE = 384, 3072, 16
_GOLDEN_TURN = np.pi * (3.0 - np.sqrt(5.0))


def limit_of_evidence(binary: Evidence) -> float:
    """In mag, over all its cases."""
    parts = []
    for case, share in zip(binary.cases, binary.shares, strict=True):
        if size := round(share * _TEMPLATES):
            values, problem = case.picks(size), case.problem
            factors = problem.factors(problem.prior.points(values), values)
            parts.append(RoughDraws(problem, values, factors, np.zeros(size)))
    return limit_of_draws(*parts)


def limit_of_draws(*parts: RoughDraws) -> float:
    """Given the rest, the columns' amplitudes have a Gaussian posterior, which a few points for each draw cover."""
    weights = normalised(np.concatenate([each.ln_weights for each in parts]))
    count = min(-(-_AMPLITUDES // len(weights)), _MOST_A_TEMPLATE)
    amplitudes = np.concatenate([_amplitudes(each, count) for each in parts])
    return float(weighted_quantiles(amplitudes, weights.repeat(count) / count, [CREDIBILITY])[0])


def _amplitudes(draws: RoughDraws, count: int) -> Array:
    (problem, values, factors, _), signal = draws, slice(draws.factors.n_fixed, -1)
    assert isinstance(problem.hypothesis, Periodic)
    roots = np.linalg.inv(np.nan_to_num(factors.cholesky[signal, signal].T.astype(float), nan=1.0))
    drawn = roots @ (factors.cholesky[-1, signal].T[:, :, None] + _cover(*roots.shape[:2], count))
    repeated = {name: each.repeat(count) for name, each in values.items()}
    return abs(problem.hypothesis.harmonics(repeated, np.hstack(drawn), problem.model)[0][0])


@lru_cache(maxsize=16)
def _cover(n_sets: int, n_columns: int, size: int) -> Array:
    """Standard normals of shape (set, column, size). In the first two columns each set is an even spiral."""
    starts = np.arange(n_sets)[:, None] * _GOLDEN_TURN / (2.0 * np.pi) % 1.0
    radius = np.sqrt(-2.0 * np.log1p(-(np.arange(size) + starts) / size))
    angle = np.arange(size) * _GOLDEN_TURN + np.arange(n_sets)[:, None]
    cover = np.random.default_rng(0).standard_normal((n_sets, n_columns, size))
    cover[:, 0], cover[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    return cover
