"""The exact likelihood, with offsets and amplitudes integrated out, for many points at once."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chirpcore.likelihood.kernels import factorisation
from chirpcore.likelihood.kernels.kalman_filter import MOST_STATES
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES, aligned_zeros
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import Oscillator, Rhythm, Walk, White

_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_ROUNDING_ALLOWED = 0.03  # in ln L; past this estimate the work is done again in float64
_FACTOR_ENTRIES = 2**22  # bounds the memory of one call


@dataclass(frozen=True)
class Factors:
    """The lower Cholesky factor of the columns (offsets, rhythms, signal, data), shape (column, column, sample)."""

    cholesky: Array
    ln_normalisation: Array
    n_fixed: int  # columns before the signal's
    cancellation: Array  # the terms' variance over the smallest ones that the filter finds by difference, roughly
    misses: Array  # if asked for: each prediction's standardised miss, and its weight, shape (2, row, sample)

    @cached_property
    def ln_likelihood(self) -> Array:
        return self.ln_normalisation - self._ln_diagonal(0) - 0.5 * self.cholesky[-1, -1].astype(float) ** 2

    @property
    def power(self) -> Array:
        """Half the χ² that the signal explains."""
        return 0.5 * (self.cholesky[-1, self.n_fixed : -1].astype(float) ** 2).sum(axis=0)

    @property
    def ln_occam_factor(self) -> Array:
        """With `power`, this adds up to the log Bayes factor at fixed template and noise."""
        return -self._ln_diagonal(self.n_fixed)

    def solved(self, right: Array) -> Array:
        """The linear parameters, shape (column, sample). For their mean, `right` is the factor's last row."""
        return np.linalg.solve(self.cholesky[:-1, :-1].T.astype(float), right.T[:, :, None])[:, :, 0].T

    def _ln_diagonal(self, start: int) -> Array:
        columns = np.arange(start, len(self.cholesky) - 1)
        return np.log(self.cholesky[columns, columns]).sum(axis=0, dtype=float)


class Likelihood:
    """Works in float32, which is twice as fast, until the data or the signal show that it would not do."""

    def __init__(self, model: Model, *, double: bool = False) -> None:
        self.model = model
        steps = np.diff(model.offset_days, append=model.offset_days[-1])
        terms, loadings = model.noise.terms(model.noise_prior.centre), model.loadings[:, model.lightcurve.group_index]
        filtered = [term for term in terms if not isinstance(term, Rhythm)]
        waves = [
            wave * loading * math.sqrt(term.variance) / model.scale
            for term, loading in zip(terms, loadings, strict=True)
            if isinstance(term, Rhythm)
            for wave in term.waves(model.offset_days).T
        ]
        data = np.stack([model.clock_days, steps, model.residual, model.error_variance, model.added_variance, *waves])
        inputs = data, loadings[: len(filtered)].T
        self._inputs = {
            kind: [np.ascontiguousarray(each, kind) for each in inputs] for kind in (np.float32, np.float64)
        }
        self._terms = tuple(
            tuple(index for index, term in enumerate(filtered) if isinstance(term, kind))
            for kind in (Oscillator, Walk, White)
        )
        assert sum(self._terms, ()) == tuple(range(len(filtered))), "terms must be in the order of `Term`"
        assert 2 * len(self._terms[0]) + len(self._terms[1]) <= MOST_STATES
        self._term_rows = np.cumsum([0, *(1 + len(term.filter_rows()) for term in filtered)])
        self._space = np.empty(0)
        self._n_fixed = model.n_groups + len(waves)
        self._ln_constant = -len(steps) * (0.5 * math.log(2.0 * math.pi) + math.log(model.scale))
        self._longest_offset_days = float(np.abs(model.offset_days).max())
        self._group_sizes = np.bincount(model.lightcurve.group_index)
        self._double = double or not 1e-9 < model.error_variance.min() <= model.error_variance.max() < 1e9

    def ln_noise_only(self, noise: Array) -> Array:
        """`noise` has shape (parameter, sample)."""
        return self._in_batches(np.zeros(noise.shape[1]), np.zeros(noise.shape[1]), noise, 0)

    def ln_with_signal(self, frequency: Numeric, rate: Numeric, noise: Array) -> Array:
        frequency, rate, _ = np.broadcast_arrays(frequency, rate, noise[0])
        return self._in_batches(frequency, rate, noise, self.model.shape.count)

    def factors(
        self,
        frequency: Array,
        rate: Numeric,
        noise: Array,
        n_harmonics: int,
        misses: bool = False,
        known: Array | None = None,
    ) -> Factors:
        """`noise` may have a single column, shared by all the templates.

        Otherwise `known` may give each column a signal to take from the data first: in mag, shape (row, sample).
        """
        if not self._double:
            factors = self._factorise(frequency, rate, noise, n_harmonics, misses, known, np.float32)
            self._double = not self._rounding_error(factors, frequency) < _ROUNDING_ALLOWED
            if not self._double:
                return factors
        return self._factorise(frequency, rate, noise, n_harmonics, misses, known, np.float64)

    @property
    def batch_size(self) -> int:
        return _FACTOR_ENTRIES // (self._n_fixed + 2 * self.model.shape.count + 1) ** 2

    def _in_batches(self, frequency: Array, rate: Array, noise: Array, n_harmonics: int) -> Array:
        result = np.empty(len(frequency))
        for start in range(0, len(frequency), self.batch_size):
            part = slice(start, start + self.batch_size)
            result[part] = self.factors(frequency[part], rate[part], noise[:, part], n_harmonics).ln_likelihood
        return np.where(np.isnan(result), -np.inf, result)

    def _factorise(
        self,
        frequency: Array,
        rate: Numeric,
        noise: Array,
        n_harmonics: int,
        with_misses: bool,
        known: Array | None,
        dtype: Any,
    ) -> Factors:
        model, size = self.model, len(frequency)
        padded, n_columns = -(-size // LANES) * LANES, self._n_fixed + 2 * n_harmonics + 1
        error_scales, ln_gains = model.error_scales(noise), 0.0
        group_rows = [*error_scales**2]
        if model.layout.n_gains:
            gains = model.noise_gains(noise)
            signal_gains = model.layout.signal_gains(noise, model.gain_index) if n_harmonics else gains
            group_rows = [*(error_scales / gains) ** 2, *(1.0 / gains), *signal_gains]
            ln_gains = np.dot(self._group_sizes, np.log(gains))
        template_rows = [frequency, rate, *([1.0] * n_harmonics if n_harmonics < 2 else model.shape.widths(noise))]
        terms = [term for term in model.noise.terms(noise) if not isinstance(term, Rhythm)]
        noise_rows = [row for term in terms for row in (term.variance / model.scale**2, *term.filter_rows())]
        noise_table = _in_lanes([*noise_rows, *group_rows], noise.shape[1], dtype)
        noise_table, group_table = noise_table[: len(noise_rows)], noise_table[len(noise_rows) :]
        group_table = group_table.reshape(-1, model.n_groups, noise_table.shape[1])
        known_table = np.zeros((0 if known is None else len(known), padded), dtype)
        if known is not None:
            known_table[:, :size] = known / model.scale
        tables = _in_lanes(template_rows, size, dtype), noise_table, group_table, known_table
        cholesky, totals = np.empty((n_columns, n_columns, padded), dtype), np.empty((3, padded), dtype)
        misses = np.empty((2 * with_misses, len(model.offset_days), padded), dtype)
        n_shared_signals = 2 * n_harmonics * padded // LANES if noise_table.shape[1] < padded else 0
        work = self._work(factorisation.work_vectors(n_columns, n_shared_signals, with_misses * misses.shape[1]), dtype)
        (data, loadings), form = (
            self._inputs[dtype],
            (self._terms, self._term_rows, law_constants(model.law), model.shape.doppler),
        )
        observed = data, model.lightcurve.group_index, loadings
        factorisation.factorise(observed, form, tables, work, (cholesky, totals, misses))
        mantissa, exponent, squares = totals[:, :size].astype(float)
        ln_normalisation = self._ln_constant - ln_gains - 0.5 * (np.log(mantissa) + math.log(2.0) * exponent)
        cancellation = noise_table[self._term_rows[:-1], : noise.shape[1]].sum(axis=0) * np.sqrt(squares)
        return Factors(cholesky[:, :, :size], ln_normalisation, self._n_fixed, cancellation, misses[:, :, :size])

    def _work(self, n_vectors: int, dtype: Any) -> Array:
        if len(self._space) < n_vectors * LANES or self._space.dtype != dtype:
            self._space = aligned_zeros(n_vectors, dtype)
        return self._space

    def _rounding_error(self, factors: Factors, frequency: Array) -> float:
        """A rough bound at the best point: from the sums of squares, the filter, and the phase times the strength."""
        ln_likelihood = factors.ln_likelihood
        best = int(np.argmax(ln_likelihood))
        if not np.isfinite(ln_likelihood[best]):
            return math.inf
        squares = factors.cholesky[:, :, best].astype(float) ** 2
        radians = 2.0 * math.pi * frequency[best] * self._longest_offset_days * self.model.shape.count
        signal_to_noise = math.sqrt(squares[-1, factors.n_fixed : -1].sum())
        error = squares.sum(axis=1).max() + radians * signal_to_noise + 2.0 * factors.cancellation[best]
        return _SINGLE_EPSILON * error


@dataclass(frozen=True)
class FixedTemplate:
    """The likelihood as a function of the nuisance parameters alone. With no harmonics it is that of noise."""

    likelihood: Likelihood
    frequency: float = 0.0
    rate: float = 0.0
    n_harmonics: int = 0

    def __call__(self, noise: Array, /) -> Array:
        if not self.n_harmonics:
            return self.likelihood.ln_noise_only(noise)
        return self.likelihood.ln_with_signal(self.frequency, self.rate, noise)

    def innovations(self, noise: Array) -> tuple[Array, Array, Array]:
        """ln L; then for each row and point, its prediction's standardised miss, and 1 / that standard in mag."""
        model, frequency = self.likelihood.model, np.full(noise.shape[1], self.frequency)
        factors = self.likelihood.factors(frequency, self.rate, noise, self.n_harmonics, misses=True)
        misses, weights = factors.misses
        per_gain = (1.0 / (model.scale * model.noise_gains(noise))).astype(misses.dtype)
        return factors.ln_likelihood, misses, weights * per_gain[model.lightcurve.group_index]


def _in_lanes(values: list[Numeric], size: int, dtype: Any) -> Array:
    """Rows of `size`, filled up to whole vectors with their first value."""
    table = np.empty((len(values), -(-size // LANES) * LANES), dtype)
    for index, each in enumerate(values):
        table[index, :size] = each
    table[:, size:] = table[:, :1]
    return table
