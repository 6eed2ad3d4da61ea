"""The offsets and amplitudes that the likelihood integrates out, given everything else."""

import numpy as np

from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.points import LN_FREQUENCY, NUISANCE, RATE_UNIT


def linear_posterior(likelihood: Likelihood, points: Array, rng: np.random.Generator | None = None) -> Array:
    """One draw for each point, or without `rng` the mean: rows of offsets, then the main group's amplitudes, in mag."""
    starts = range(0, points.shape[1], likelihood.batch_size)
    return np.hstack([_of_batch(likelihood, points[:, at : at + likelihood.batch_size], rng) for at in starts])


def _of_batch(likelihood: Likelihood, points: Array, rng: np.random.Generator | None) -> Array:
    model = likelihood.model
    rate = model.chirp_prior.rate(points[RATE_UNIT])
    cholesky = likelihood.factors(
        np.exp(points[LN_FREQUENCY]), rate, points[NUISANCE], model.shape.count
    ).cholesky.astype(float)
    whitened = cholesky[-1, :-1]
    if rng is not None:
        whitened = whitened + rng.standard_normal(whitened.shape)
    values = np.linalg.solve(cholesky[:-1, :-1].T, whitened.T[:, :, None])[:, :, 0].T * model.scale
    values[: model.n_groups] += model.group_means[:, None]
    values[model.n_groups :] *= model.shape.widths(points[NUISANCE]).repeat(2, axis=0)
    return values
