"""The offsets and amplitudes that the likelihood integrates out, given everything else."""

from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import chirp_phase, frequency_growth
from chirpcore.model.points import LN_FREQUENCY, NUISANCE, RATE_UNIT


class BestFit(NamedTuple):
    """One point, with its mean offsets and amplitudes. The last two are for each row, in units of the model's scale."""

    point: Array
    linear: Array
    signal: Array
    unexplained: Array


def best_fit(likelihood: Likelihood, point: Array) -> BestFit:
    model, linear = likelihood.model, linear_posterior(likelihood, point[:, None])[:, 0]
    rate, group = model.chirp_prior.rate(point[RATE_UNIT]), model.lightcurve.group_index
    phase = chirp_phase(model.clock_days, np.exp(point[LN_FREQUENCY]), rate)
    pulse = model.shape.columns(phase, frequency_growth(model.clock_days, rate)) @ linear[model.n_groups :]
    signal = pulse * model.signal_gains(point[NUISANCE])[group]
    return BestFit(
        point, linear, signal / model.scale, (model.lightcurve.magnitude - linear[group] - signal) / model.scale
    )


def linear_posterior(likelihood: Likelihood, points: Array, rng: np.random.Generator | None = None) -> Array:
    """One draw for each point, or without `rng` the mean: rows of offsets, then the main group's amplitudes, in mag."""
    starts = range(0, points.shape[1], likelihood.batch_size)
    return np.hstack([_of_batch(likelihood, points[:, at : at + likelihood.batch_size], rng) for at in starts])


def _of_batch(likelihood: Likelihood, points: Array, rng: np.random.Generator | None) -> Array:
    model = likelihood.model
    rate = model.chirp_prior.rate(points[RATE_UNIT])
    factors = likelihood.factors(np.exp(points[LN_FREQUENCY]), rate, points[NUISANCE], model.shape.count)
    whitened = factors.cholesky[-1, :-1].astype(float)
    if rng is not None:
        whitened = whitened + rng.standard_normal(whitened.shape)
    values = np.delete(factors.solved(whitened), slice(model.n_groups, factors.n_fixed), axis=0) * model.scale
    values[: model.n_groups] += model.group_means[:, None]
    values[model.n_groups :] *= model.shape.widths(points[NUISANCE]).repeat(2, axis=0)
    return values
