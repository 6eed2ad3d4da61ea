"""The exact likelihood, with offsets and amplitudes integrated out, for many points at once."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.kernel_inputs import WORK, NoiseTabulator, in_lanes, in_whole_vectors
from chirpcore.likelihood.kernels import factorisation, summaries
from chirpcore.likelihood.kernels.kalman_filter import MOST_STATES
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import DampedRandomWalk, FixedSinusoid, Oscillator, White

_ROUNDING_ALLOWED = 0.03 / float(np.finfo(np.float32).eps)  # past 0.03 in ln L, the work is done again in float64
_FEW_DOUBTFUL = 0.25  # of a call's samples; with more, all are done again
_OSCILLATOR_ROWS = 7  # its variance, and `oscillator_rows`
_FACTOR_ENTRIES = 2**22  # bounds the memory of one call


class Factors(NamedTuple):
    """The lower Cholesky factor of the columns (offsets, rhythms, signal, data), shape (column, column, sample)."""

    cholesky: Array
    n_fixed: int  # columns before the signal's
    ln_likelihood: Array
    power: Array  # half the χ² that the signal explains
    ln_occam_factor: Array  # with `power`, this adds up to the log Bayes factor at fixed template and noise
    residuals: Array  # if asked for: each prediction's standardised miss, and 1 / that standard, shape (2, row, lane)

    def solved(self, right: Array) -> Array:
        """The linear parameters, shape (column, sample). For their mean, `right` is the factor's last row."""
        return np.linalg.solve(self.cholesky[:-1, :-1].T.astype(float), right.T[:, :, None])[:, :, 0].T


class Likelihood:
    """Works in float32, which is twice as fast, except while its rounding would show."""

    def __init__(self, model: Model, *, double: bool = False) -> None:
        self.model = model
        steps, variance = np.append(np.diff(model.offset_days), 0.0), model.error_variance
        terms = model.noise.terms(model.noise_prior.centre)
        loadings = model.loadings.T.take(model.lightcurve.group_index, axis=0)
        filtered = [term for term in terms if not isinstance(term, FixedSinusoid)]
        waves = [
            wave * loading * (math.sqrt(term.variance) / model.scale)
            for term, loading in zip(terms, loadings.T, strict=True)
            if isinstance(term, FixedSinusoid)
            for wave in term.waves(model.offset_days)
        ]
        data = np.array([model.clock_days, steps, model.residual, variance, model.added_variance, *waves])
        inputs = data, loadings[:, : len(filtered)]
        self._inputs = {
            kind: [np.ascontiguousarray(each, kind) for each in inputs] for kind in (np.float32, np.float64)
        }
        terms_by_kind = tuple(
            tuple(index for index, term in enumerate(filtered) if isinstance(term, kind))
            for kind in (Oscillator, DampedRandomWalk, White)
        )
        assert sum(terms_by_kind, ()) == tuple(range(len(filtered))), "terms must be in the order of `Term`"
        n_oscillators, n_walks, n_whites = map(len, terms_by_kind)
        assert 2 * n_oscillators + n_walks <= MOST_STATES
        sizes = (_OSCILLATOR_ROWS if isinstance(term, Oscillator) else len(term) for term in filtered)
        term_rows = list(accumulate(sizes, initial=0))
        self._form = terms_by_kind, np.array(term_rows), law_constants(model.law), model.shape.doppler
        self._noise_tables = NoiseTabulator(model, (n_oscillators, n_walks, n_whites), term_rows[-1])
        self._n_fixed = model.n_groups + len(waves)
        ln_constant = -len(steps) * (0.5 * math.log(2.0 * math.pi) + math.log(model.scale))
        longest_offset_days = float(max(-model.offset_days[0], model.offset_days[-1]))
        self._constants = self._n_fixed, ln_constant, 2.0 * math.pi * longest_offset_days * model.shape.count
        self._double = self._always_double = double or not 1e-9 < variance.min() <= variance.max() < 1e9

    def ln_noise_only(self, noise: Array) -> Array:
        """`noise` has shape (parameter, sample)."""
        return self._in_batches(np.zeros(noise.shape[1]), np.zeros(noise.shape[1]), noise, 0)

    def ln_with_signal(self, frequency: Numeric, rate: Numeric, noise: Array) -> Array:
        zeros = np.zeros(np.broadcast(frequency, rate, noise[0]).shape)
        return self._in_batches(frequency + zeros, rate + zeros, noise, self.model.shape.count)

    def factors(
        self,
        frequency: Array,
        rate: Numeric,
        noise: Array,
        n_harmonics: int,
        residuals: bool = False,
        known: Array | None = None,
    ) -> Factors:
        """`noise` may have a single column, shared by all the templates.

        Otherwise `known` may give each column a signal to take from the data first: in mag, shape (row, sample).
        """
        was_double = self._double
        dtype = np.float64 if was_double else np.float32
        factors, rounding, worst = self._factorise(frequency, rate, noise, n_harmonics, residuals, known, dtype)
        if worst < _ROUNDING_ALLOWED:
            self._double = self._always_double
            return factors
        doubtful = np.flatnonzero(rounding >= _ROUNDING_ALLOWED)
        self._double = self._always_double or residuals or len(doubtful) > _FEW_DOUBTFUL * len(frequency)
        if was_double:
            return factors
        if self._double:
            return self.factors(frequency, rate, noise, n_harmonics, residuals, known)
        # A few draws from far in the prior's tails must not slow all the others.
        rate, noise = (np.broadcast_to(rate, frequency.shape)[doubtful], noise[:, doubtful % noise.shape[1]])
        known = None if known is None else known[:, doubtful]
        again = self._factorise(frequency[doubtful], rate, noise, n_harmonics, False, known, np.float64)[0]
        for name in ("cholesky", "ln_likelihood", "power", "ln_occam_factor"):
            getattr(factors, name)[..., doubtful] = getattr(again, name)
        return factors

    @property
    def batch_size(self) -> int:
        return _FACTOR_ENTRIES // (self._n_fixed + 2 * self.model.shape.count + 1) ** 2

    def _in_batches(self, frequency: Array, rate: Array, noise: Array, n_harmonics: int) -> Array:
        result = np.empty(len(frequency))
        for start in range(0, len(frequency), self.batch_size):
            part = slice(start, start + self.batch_size)
            result[part] = self.factors(frequency[part], rate[part], noise[:, part], n_harmonics).ln_likelihood
        return np.fmax(result, -np.inf)  # in place of NaN

    def _factorise(
        self,
        frequency: Array,
        rate: Numeric,
        noise: Array,
        n_harmonics: int,
        with_residuals: bool,
        known: Array | None,
        dtype: Any,
    ) -> tuple[Factors, Array, float]:
        """With each sample's `summaries.ROUNDING`, and the worst of those that matter."""
        model, size = self.model, len(frequency)
        padded, n_columns = in_whole_vectors(size), self._n_fixed + 2 * n_harmonics + 1
        of_noise = self._noise_tables(noise, n_harmonics > 0, dtype)
        template_rows = [frequency, rate, *([1.0] * n_harmonics if n_harmonics < 2 else model.shape.widths(noise))]
        known_table = np.zeros((0 if known is None else len(known), padded), dtype)
        if known is not None:
            np.multiply(known, dtype(1.0 / model.scale), out=known_table[:, :size])
        templates = in_lanes(template_rows, size, dtype)
        tables = templates, of_noise.terms, of_noise.groups, known_table
        cholesky, totals = np.empty((n_columns, n_columns, padded), dtype), np.empty((3, padded), dtype)
        residuals = np.empty((2 * with_residuals, len(model.offset_days), padded), dtype)
        n_shared_signals = 2 * n_harmonics * padded // LANES if of_noise.terms.shape[1] < padded else 0
        work = WORK.space(
            factorisation.work_vectors(n_columns, n_shared_signals, with_residuals * residuals.shape[1]), dtype
        )
        data, loadings = self._inputs[dtype]
        observed = data, model.lightcurve.group_index, loadings
        factorisation.factorise(observed, self._form, tables, work, (cholesky, totals, residuals))

        summary, sums = np.empty((4, size)), of_noise.sums
        worst = summaries.summarise(
            cholesky, totals, sums, templates[factorisation.FREQUENCY], self._constants, summary
        )
        ln_likelihood, power, ln_occam, rounding = summary
        return Factors(cholesky[:, :, :size], self._n_fixed, ln_likelihood, power, ln_occam, residuals), rounding, worst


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

    def information(self, noise: Array) -> tuple[Array, Array]:
        """ln L; and the Fisher information of the steps from the first point to each other, which must be small.

        It comes from how the filter's predictions change, so it costs one value for each step.
        """
        size = noise.shape[1]
        factors = self.likelihood.factors(
            np.full(size, self.frequency), self.rate, noise, self.n_harmonics, residuals=True
        )
        summaries.compare_with_first(factors.residuals)
        changes = factors.residuals.reshape(-1, factors.residuals.shape[2])[:, 1:size]
        return factors.ln_likelihood, changes.T @ changes
