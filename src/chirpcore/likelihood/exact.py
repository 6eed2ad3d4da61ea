"""The exact likelihood, with offsets and amplitudes integrated out, for many points at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple, Protocol

import numpy as np

from chirpcore.likelihood.kernel_inputs import (
    WORK,
    NoiseTables,
    NoiseTabulator,
    in_lanes,
    in_whole_vectors,
    rows_in_lanes,
)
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

    def information(self) -> Array:
        """Fisher's, from how the filter's predictions change from the first sample. It spoils the residuals."""
        summaries.compare_with_first(self.residuals)
        changes = self.residuals.reshape(-1, self.residuals.shape[2])[:, 1 : len(self.ln_likelihood)]
        return changes.T @ changes


class Given(NamedTuple):
    """A signal that is no template. Each array is in mag, and broadcasts to (row, sample)."""

    light: Array | None = None  # taken from the data as it is
    columns: Sequence[Array] = ()  # each times an unknown standard normal, and times its group's gain

    def subset(self, samples: Array) -> "Given":
        def part(values: Array) -> Array:
            return values[:, samples % values.shape[1]]

        return Given(None if self.light is None else part(self.light), [part(each) for each in self.columns])


NOTHING = Given()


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
        self._filtered_at: NoiseTables | None = None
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
        given: Given = NOTHING,
    ) -> Factors:
        """`noise` may have a single column, shared by all the templates. Otherwise a signal may be `given`."""
        was_double = self._double
        dtype = np.float64 if was_double else np.float32
        factors, rounding, worst = self._factorise(frequency, rate, noise, n_harmonics, residuals, given, dtype)
        if worst < _ROUNDING_ALLOWED:
            self._double = self._always_double
            return factors
        doubtful = np.flatnonzero(rounding >= _ROUNDING_ALLOWED)
        self._double = self._always_double or residuals or len(doubtful) > _FEW_DOUBTFUL * len(frequency)
        if was_double:
            return factors
        if self._double:
            return self.factors(frequency, rate, noise, n_harmonics, residuals, given)
        # A few draws from far in the prior's tails must not slow all the others.
        rate, noise = (np.broadcast_to(rate, frequency.shape)[doubtful], noise[:, doubtful % noise.shape[1]])
        again = self._factorise(
            frequency[doubtful], rate, noise, n_harmonics, False, given.subset(doubtful), np.float64
        )[0]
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
        given: Given,
        dtype: Any,
    ) -> tuple[Factors, Array, float]:
        """With each sample's `summaries.ROUNDING`, and the worst of those that matter."""
        model, size = self.model, len(frequency)
        padded, n_columns = in_whole_vectors(size), self._n_fixed + 2 * n_harmonics + len(given.columns) + 1
        shares_noise = noise.shape[1] == 1 and n_harmonics > 0 and not with_residuals
        of_noise = self._noise_tables(noise, n_harmonics > 0, dtype)
        assert shares_noise or of_noise.terms.shape[1] == padded
        template_rows = [frequency, rate, *([1.0] * n_harmonics if n_harmonics < 2 else model.shape.widths(noise))]
        templates = in_lanes(template_rows, size, dtype)
        known, columns = (
            rows_in_lanes(each, len(model.offset_days), size, 1.0 / model.scale, dtype)
            for each in ([] if given.light is None else [given.light], given.columns)
        )
        tables = templates, of_noise.terms, of_noise.groups, known.reshape(-1, padded), columns
        cholesky, totals = np.empty((n_columns, n_columns, padded), dtype), np.empty((3, padded), dtype)
        residuals = np.empty((2 * with_residuals, len(model.offset_days), padded), dtype)
        n_shared_signals = 2 * n_harmonics * padded // LANES if shares_noise else 0
        work = WORK.space(
            factorisation.work_vectors(n_columns, n_shared_signals, with_residuals * residuals.shape[1]), dtype
        )
        data, loadings = self._inputs[dtype]
        observed = data, model.lightcurve.group_index, loadings
        arguments = observed, self._form, tables, work, (cholesky, totals, residuals)
        if shares_noise:
            if not (is_known := self._filtered_at is of_noise):
                shape = factorisation.filtered_shape(len(model.offset_days), self._n_fixed)
                self._filtered_at, self._filtered = of_noise, np.empty(shape, dtype)
            factorisation.factorise_at_one_noise(*arguments, self._filtered, is_known)
        else:
            factorisation.factorise(*arguments)

        summary, sums = np.empty((4, size)), of_noise.sums
        worst = summaries.summarise(
            cholesky, totals, sums, templates[factorisation.FREQUENCY], self._constants, summary
        )
        ln_likelihood, power, ln_occam, rounding = summary
        return Factors(cholesky[:, :, :size], self._n_fixed, ln_likelihood, power, ln_occam, residuals), rounding, worst


class LnLikelihood(Protocol):
    """As a function of points, which are columns."""

    def __call__(self, points: Array, /) -> Array: ...

    def information(self, points: Array) -> tuple[Array, Array]:
        """ln L; and the Fisher information of the steps from the first point to each other, which must be small."""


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

    def information(self, points: Array) -> tuple[Array, Array]:
        frequency = np.full(points.shape[1], self.frequency)
        factors = self.likelihood.factors(frequency, self.rate, points, self.n_harmonics, residuals=True)
        return factors.ln_likelihood, factors.information()
