"""The exact likelihood, with offsets and amplitudes integrated out, for many points at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.kernels import factorisation as rows
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES, aligned_zeros
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.kernels import Oscillator

_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_ROUNDING_ALLOWED = 0.03  # in ln L; past this estimate the work is done again in float64
_FACTOR_ENTRIES = 2**22  # bounds the memory of one call


class Factors(NamedTuple):
    """The lower Cholesky factor of the columns (offsets, signal, data), shape (column, column, sample)."""

    cholesky: Array
    ln_normalisation: Array
    n_groups: int

    @property
    def ln_likelihood(self) -> Array:
        return self.ln_normalisation - self._ln_diagonal(0) - 0.5 * self.cholesky[-1, -1].astype(float) ** 2

    @property
    def power(self) -> Array:
        """Half the χ² that the signal explains."""
        return 0.5 * (self.cholesky[-1, self.n_groups : -1].astype(float) ** 2).sum(axis=0)

    @property
    def ln_occam_factor(self) -> Array:
        """With `power`, this adds up to the log Bayes factor at fixed template and noise."""
        return -self._ln_diagonal(self.n_groups)

    def _ln_diagonal(self, start: int) -> Array:
        columns = np.arange(start, len(self.cholesky) - 1)
        return np.log(self.cholesky[columns, columns]).sum(axis=0, dtype=float)


class Likelihood:
    """Works in float32, which is twice as fast, until the data or the signal show that it would not do."""

    def __init__(self, model: Model, *, double: bool = False) -> None:
        self.model = model
        steps = np.diff(model.offset_days, append=model.offset_days[-1])
        self._data = np.stack([model.clock_days, steps, model.residual, model.error_variance])
        self._single_data = self._data.astype(np.float32)
        self._ln_constant = -len(steps) * (0.5 * math.log(2.0 * math.pi) + math.log(model.scale))
        self._longest_offset_days = float(np.abs(model.offset_days).max())
        self._group_weights = np.bincount(model.lightcurve.group_index, model.lightcurve.error**-2.0)
        self._double = double or not 1e-9 < model.error_variance.min() <= model.error_variance.max() < 1e9

    def ln_noise_only(self, noise: Array) -> Array:
        """`noise` has shape (parameter, sample)."""
        return self._in_batches(np.zeros(noise.shape[1]), np.zeros(noise.shape[1]), noise, 0)

    def ln_with_signal(self, frequency: Numeric, rate: Numeric, noise: Array) -> Array:
        frequency, rate, _ = np.broadcast_arrays(frequency, rate, noise[0])
        return self._in_batches(frequency, rate, noise, self.model.shape.count)

    def factors(self, frequency: Array, rate: Numeric, noise: Array, n_harmonics: int) -> Factors:
        """`noise` may have a single column, shared by all the templates."""
        if not self._double:
            factors = self._factorise(frequency, rate, noise, n_harmonics, np.float32)
            self._double = not self._rounding_error(factors, frequency, noise) < _ROUNDING_ALLOWED
            if not self._double:
                return factors
        return self._factorise(frequency, rate, noise, n_harmonics, np.float64)

    @property
    def batch_size(self) -> int:
        return _FACTOR_ENTRIES // (self.model.n_groups + 2 * self.model.shape.count + 1) ** 2

    def _in_batches(self, frequency: Array, rate: Array, noise: Array, n_harmonics: int) -> Array:
        result = np.empty(len(frequency))
        for start in range(0, len(frequency), self.batch_size):
            part = slice(start, start + self.batch_size)
            result[part] = self.factors(frequency[part], rate[part], noise[:, part], n_harmonics).ln_likelihood
        return np.where(np.isnan(result), -np.inf, result)

    def _factorise(self, frequency: Array, rate: Numeric, noise: Array, n_harmonics: int, dtype: Any) -> Factors:
        model, size = self.model, len(frequency)
        n_blocks = -(-size // LANES)
        n_columns = model.n_groups + 2 * n_harmonics + 1
        kernel, error_scales, ln_gains = model.noise.kernel(noise), model.error_scales(noise), 0.0
        group_rows = [*error_scales**2]
        if model.layout.n_gains:
            gains = model.noise_gains(noise)
            signal_gains = model.layout.signal_gains(noise, model.gain_index) if n_harmonics else gains
            group_rows = [*(error_scales / gains) ** 2, *(1.0 / gains), *signal_gains]
            ln_gains = np.dot(np.bincount(model.lightcurve.group_index), np.log(gains))
        template_rows = [frequency, rate, *([1.0] * n_harmonics if n_harmonics < 2 else model.shape.widths(noise))]
        noise_rows = [kernel.variance / model.scale**2, *kernel.filter_rows()]
        table = _in_lanes([*template_rows, *noise_rows, *group_rows], size, dtype)
        first, second = len(template_rows), len(template_rows) + len(noise_rows)
        tables = table[:first], table[first:second], table[second:].reshape(-1, model.n_groups, table.shape[1])
        cholesky = np.empty((n_columns, n_columns, n_blocks * LANES), dtype)
        determinant = np.empty((2, n_blocks * LANES), dtype)
        data = self._single_data if dtype is np.float32 else self._data
        work = aligned_zeros(rows.work_vectors(n_columns), dtype)
        form = law_constants(model.law), model.shape.doppler
        rows.factorise(data, model.lightcurve.group_index, *form, *tables, work, cholesky, determinant)
        mantissa, exponent = determinant[:, :size].astype(float)
        ln_normalisation = self._ln_constant - ln_gains - 0.5 * (np.log(mantissa) + math.log(2.0) * exponent)
        return Factors(cholesky[:, :, :size], ln_normalisation, model.n_groups)

    def _rounding_error(self, factors: Factors, frequency: Array, noise: Array) -> float:
        """A rough bound at the best point: from the sums of squares, and from the phase times the signal's strength.

        A filter of two states also finds its small variances as differences of large ones.
        """
        ln_likelihood = factors.ln_likelihood
        best = int(np.argmax(ln_likelihood))
        if not np.isfinite(ln_likelihood[best]):
            return math.inf
        squares = factors.cholesky[:, :, best].astype(float) ** 2
        radians = 2.0 * math.pi * frequency[best] * self._longest_offset_days * self.model.shape.count
        signal_to_noise = math.sqrt(squares[-1, factors.n_groups : -1].sum())
        error = 4.0 * squares.sum(axis=1).max() + radians * signal_to_noise
        model, point = self.model, noise[:, best % noise.shape[1]]
        if isinstance(kernel := model.noise.kernel(point), Oscillator):
            error += kernel.variance * self._group_weights @ (model.noise_gains(point) / model.error_scales(point)) ** 2
        return _SINGLE_EPSILON * error


def _in_lanes(values: list[Numeric], size: int, dtype: Any) -> Array:
    """Rows of `size`, filled up to whole vectors with their first value."""
    table = np.empty((len(values), -(-size // LANES) * LANES), dtype)
    for index, each in enumerate(values):
        table[index, :size] = each
    table[:, size:] = table[:, :1]
    return table
