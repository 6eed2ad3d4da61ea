"""The celerite2 likelihood of the paper's sinusoid in JAX, with offsets and amplitudes integrated out.

It needs double precision, which the samplers switch on for their own calls alone.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from chirpcore.likelihood.celerite2_internals import jax_operations
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.chirp import chirp_phase
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import celerite_of_sum
from chirpcore.model.parameter_layout import ParameterLayout

with jax.enable_x64(True):
    ops = jax_operations()

_HIGHEST_SOUND_RANK = 4


class Structure(NamedTuple):
    """What a compiled sampler is specific to, besides the shapes of its `Data`."""

    layout: ParameterLayout
    is_uniform: tuple[bool, ...]


class Data(NamedTuple):
    """Padded rows have `is_real` 0 and no effect."""

    offset_days: Array
    residual: Array
    error_variance: Array
    added_variance: Array
    loadings: Array  # (term, observation)
    membership: Array  # (observation, group)
    is_real: Array
    scale: float
    noise_centre: Array
    noise_width: Array


def padded_length(length: int) -> int:
    """Four sizes an octave, so that few are ever compiled and under a quarter of the work is padding."""
    step = max(64, 2 ** (length.bit_length() - 3))
    return -(-length // step) * step


def prepare(model: Model) -> tuple[Structure, Data]:
    length, prior = len(model.offset_days), model.noise_prior
    padding = (0, padded_length(length) - length)
    data = Data(
        np.pad(model.offset_days, padding, mode="edge"),
        np.pad(model.residual, padding),
        np.pad(model.error_variance, padding),
        np.pad(model.added_variance, padding),
        np.pad(model.loadings[:, model.lightcurve.group_index], ((0, 0), padding)),
        np.pad(np.eye(model.n_groups)[model.lightcurve.group_index], (padding, (0, 0))),
        np.pad(np.ones(length), padding),
        model.scale,
        prior.centre,
        prior.width,
    )
    return Structure(model.layout, tuple(prior.is_uniform.tolist())), data


def _factor(time: Numeric, rates: Numeric, diagonal: Numeric, left: Numeric, right: Numeric) -> tuple[Numeric, Numeric]:
    """celerite2's `factor`, whose gradient in release 0.3.3 is wrong past rank 4, and differs from run to run."""
    if len(rates) <= _HIGHEST_SOUND_RANK:
        return ops.factor(time, rates, diagonal, left, right)

    def step(explained: Numeric, row: Numeric) -> Numeric:
        decay, own, u, v = row
        seen = (explained * u).sum(axis=1)
        variance = own - (seen * u).sum()
        gain = (v - seen) / variance
        return (explained + variance * gain[:, None] * gain) * (decay[:, None] * decay), (variance, gain)

    decays = jnp.exp(-jnp.diff(time, append=time[-1])[:, None] * rates)
    return jax.lax.scan(step, jnp.zeros((len(rates), len(rates))), (decays, diagonal, left, right))[1]


def ln_likelihood(structure: Structure, data: Data, frequency: Numeric, rate: Numeric, noise: Numeric) -> Numeric:
    layout = structure.layout

    def of_each_row(group_values: Numeric) -> Numeric:
        return (data.membership * group_values).sum(axis=1, keepdims=True)

    error_variance = data.error_variance * of_each_row(layout.error_scales(noise, jnp) ** 2)[:, 0]
    gain = of_each_row(layout.noise_gains(noise, jnp))
    loadings = data.loadings * gain[:, 0] / data.scale
    decay_rates, diagonal, left, right = celerite_of_sum(
        layout.noise.terms(noise, jnp), loadings, data.offset_days, jnp
    )
    diagonal += error_variance + data.added_variance + (1.0 - data.is_real)
    variances, right = _factor(data.offset_days, decay_rates, diagonal, left, right)

    phase = chirp_phase(data.offset_days, frequency, rate, jnp)
    signal = gain * jnp.stack([jnp.cos(phase), jnp.sin(phase)], axis=1)
    columns = jnp.concatenate([data.membership, signal, data.residual[:, None]], axis=1)
    innovations = ops.solve_lower(data.offset_days, decay_rates, left, right, columns)
    gram = innovations.T @ (innovations / variances[:, None])

    # Eliminating the linear columns one by one leaves the data's χ², and spares a call to LAPACK.
    ln_determinant = jnp.log(variances).sum()
    for _ in range(columns.shape[1] - 1):
        pivot = gram[0, 0] + 1.0
        ln_determinant += jnp.log(pivot)
        gram = gram[1:, 1:] - jnp.outer(gram[1:, 0], gram[1:, 0]) / pivot
    ln_constant = data.is_real.sum() * (0.5 * math.log(2.0 * math.pi) + jnp.log(data.scale))
    value = -0.5 * (gram[0, 0] + ln_determinant) - ln_constant
    return jnp.where(jnp.isfinite(value), value, -jnp.inf)
