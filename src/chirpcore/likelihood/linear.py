"""The offsets and amplitudes that the likelihood integrates out, given everything else."""

from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import chirp_phase, frequency_growth
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT


class BestFit(NamedTuple):
    """One point, with its mean offsets and amplitudes."""

    point: Array
    linear: Array
    innovations: Array  # each row less its prediction from the earlier ones, standardised


def best_fit(likelihood: Likelihood, point: Array) -> BestFit:
    factors = factors_at(likelihood, point[:, None], residuals=True)
    linear = linear_values(likelihood.model, factors, point[:, None], None)
    return BestFit(point, linear[:, 0], factors.residuals[0, :, 0].astype(float))


def fitted_signal(model: Model, fit: BestFit) -> Array:
    """For each row, in units of the model's scale."""
    rate = model.chirp_prior.rate(fit.point[RATE_UNIT])
    phase = chirp_phase(model.clock_days, np.exp(fit.point[LN_FREQUENCY]), rate)
    pulse = model.shape.columns(phase, frequency_growth(model.clock_days, rate)) @ fit.linear[model.n_groups :]
    return pulse * model.signal_gains(fit.point[NUISANCE])[model.lightcurve.group_index] / model.scale


def factors_at(likelihood: Likelihood, points: Array, residuals: bool = False) -> Factors:
    model = likelihood.model
    rate = model.chirp_prior.rate(points[RATE_UNIT])
    return likelihood.factors(np.exp(points[LN_FREQUENCY]), rate, points[NUISANCE], model.shape.count, residuals)


def linear_posterior(likelihood: Likelihood, points: Array, rng: np.random.Generator | None = None) -> Array:
    """One draw for each point, or without `rng` the mean: rows of offsets, then the main group's amplitudes, in mag."""
    batches = (points[:, at : at + likelihood.batch_size] for at in range(0, points.shape[1], likelihood.batch_size))
    return np.hstack([linear_values(likelihood.model, factors_at(likelihood, each), each, rng) for each in batches])


def linear_values(model: Model, factors: Factors, points: Array, rng: np.random.Generator | None) -> Array:
    whitened = factors.cholesky[-1, :-1].astype(float)
    if rng is not None:
        whitened = whitened + rng.standard_normal(whitened.shape)
    values = np.delete(factors.solved(whitened), slice(model.n_groups, factors.n_fixed), axis=0) * model.scale
    values[: model.n_groups] += model.group_means[:, None]
    if model.shape.count > 1:
        values[model.n_groups :] *= model.shape.widths(points[NUISANCE]).repeat(2, axis=0)
    return values
