"""How each row compares with its prediction from all the others, at one value of the noise parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.kernels.simd import LANES
from chirpcore.likelihood.kernels.smoother import smooth
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import celerite_of_sum


class LeaveOneOut(NamedTuple):
    """In units of the model's scale. The offsets' prior is part of the covariance C."""

    centred: Array  # each row less its group's offset
    weighted_residual: Array  # C⁻¹y
    precision: Array  # the diagonal of C⁻¹

    @property
    def residuals(self) -> Array:
        return self.weighted_residual / self.precision


def leave_one_out(model: Model, noise: Array, signal: Sequence[Array] = ()) -> LeaveOneOut:
    """Each column of a `signal`, in the same units, has an unknown amplitude, as each offset has."""
    time, group, residual = model.offset_days, model.lightcurve.group_index, model.residual
    rates, diagonal, left, right = celerite_of_sum(model.scaled_terms(noise), model.row_loadings(noise), time)
    diagonal += model.white_variance(noise)
    decays = np.ones((len(time) + 1, len(rates)))
    np.exp((time[:-1] - time[1:])[:, None] @ rates[None], out=decays[1:-1])
    size = model.n_groups + len(signal)
    columns = np.zeros((len(time), (size // LANES + 1) * LANES))
    indicators = np.eye(size).take(group, axis=1)
    indicators[model.n_groups :] = np.reshape(signal, (-1, len(time)))
    columns[:, :size], columns[:, size] = indicators.T, residual
    smooth(tuple(range(len(rates))), decays, left.T, right.T, diagonal, columns)

    products, of_offsets = indicators @ columns, columns[:, :size].T.copy()
    covariance = np.linalg.inv(products[:, :size] + np.eye(size))
    offsets = covariance @ products[:, size]
    precision = diagonal - (covariance @ of_offsets * of_offsets).sum(axis=0)
    return LeaveOneOut(residual - offsets[group], columns[:, size] - offsets @ of_offsets, precision)
