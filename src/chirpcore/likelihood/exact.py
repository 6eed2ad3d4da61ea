"""The exact likelihood, with offsets and amplitudes integrated out, for many samples at once."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from chirpcore.errors import InputError
from chirpcore.likelihood.kernel_inputs import (
    WORK,
    NoiseTables,
    in_lanes,
    in_whole_vectors,
    rows_in_lanes,
    tabulated,
    term_rows,
)
from chirpcore.likelihood.kernels import factorisation, summaries
from chirpcore.likelihood.kernels.kalman_filter import MOST_MODULATED, MOST_STATES
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import DampedRandomWalk, FixedSinusoid, ModulatedWalk, Oscillator, SignalTerm, White
from chirpcore.model.parameters import JointPrior

_ROUNDING_ALLOWED = 0.03 / float(np.finfo(np.float32).eps)  # past 0.03 in ln L, the work is done again in float64
_ROUNDING_IN_DOUBLE = 0.03 / float(np.finfo(np.float64).eps)
_FEW_DOUBTFUL = 0.25  # of a call's samples; with more, all are done again
_FACTOR_ENTRIES = 2**22  # bounds the memory of one call
_FILTER_ORDER = (Oscillator, DampedRandomWalk, ModulatedWalk, White)


class Factors(NamedTuple):
    """The lower Cholesky factor of the columns (offsets, calendar, signal, data), shape (column, column, sample)."""

    cholesky: Array
    n_fixed: int  # columns before the signal's
    ln_likelihood: Array
    power: Array  # half the χ² that the signal's columns explain
    ln_occam_factor: Array  # with `power`, this adds up to their log Bayes factor at fixed parameters
    residuals: Array  # if asked for: each prediction's standardised miss, and 1 / that standard, shape (2, row, lane)

    def linear(self, scatter: Numeric = 0.0) -> Array:
        """The columns' amplitudes, shape (column, sample): their means, or draws if `scatter` is standard normal."""
        whitened = self.cholesky[-1, :-1] + scatter
        return np.linalg.solve(self.cholesky[:-1, :-1].T.astype(float), whitened.T[:, :, None])[:, :, 0].T

    def information(self) -> Array:
        """Fisher's information, from how the predictions change from the first sample. It spoils the residuals."""
        summaries.compare_with_first(self.residuals)
        changes = self.residuals.reshape(-1, self.residuals.shape[2])[:, 1 : len(self.ln_likelihood)]
        return changes.T @ changes


class Signal(NamedTuple):
    """What a hypothesis adds to the noise. Each array is in mag, and broadcasts to (row, sample)."""

    light: Array | None = None  # taken from the data as it is
    columns: Sequence[Array] = ()  # each times an unknown standard normal, and times its group's gain
    terms: Sequence[SignalTerm] = ()  # each times its group's gain

    def subset(self, samples: Array | int) -> "Signal":
        def part(values: Numeric) -> Numeric:
            return values[..., samples % values.shape[-1]] if np.ndim(values) else values

        terms = [type(term)(*map(part, term)) for term in self.terms]
        return Signal(None if self.light is None else part(self.light), [part(each) for each in self.columns], terms)


NO_SIGNAL = Signal()


class LnLikelihood(Protocol):
    """A function of points, which are columns in the coordinates of its `prior`."""

    prior: JointPrior

    def __call__(self, points: Array, /) -> Array: ...

    def information(self, points: Array) -> tuple[Array, Array]:
        """ln L; and the Fisher information of the steps from the first point to each other, which must be small."""


class _Form(NamedTuple):
    """How the filter takes the noise's terms together with some of a signal's."""

    order: list[int]
    counts: tuple[int, int, int]  # of oscillators, walks and white terms
    for_kernel: factorisation.Form
    loadings: dict[Any, Array]  # by type of float


_Attempt = tuple[Factors, Array, float]  # with each sample's `summaries.ROUNDING`, and the worst of those that matter


class Likelihood:
    """Works in float32, which is twice as fast, except while its rounding would show.

    It is also the `LnLikelihood` of noise alone.
    """

    def __init__(self, model: Model, *, double: bool = False) -> None:
        self.model, self.prior = model, model.noise_prior
        steps, variance = np.append(np.diff(model.offset_days), 0.0), model.error_variance
        terms = model.noise.terms(model.noise_prior.centre)
        loadings = model.loadings.T.take(model.lightcurve.group_index, axis=0)
        waves = [
            wave * loading * (math.sqrt(term.variance) / model.scale)
            for term, loading in zip(terms, loadings.T, strict=True)
            if isinstance(term, FixedSinusoid)
            for wave in term.waves(model.offset_days)
        ]
        data = np.array([model.clock_days, steps, model.residual, variance, model.added_variance, *waves])
        self._data = {np.float64: data, np.float32: data.astype(np.float32)}
        self._n_filtered = len(terms) - len(waves) // 2
        self._loadings, self._forms = loadings[:, : self._n_filtered], dict[tuple[type, ...], _Form]()
        self._shared: tuple[Any, _Form, NoiseTables, Array] | None = None
        self._n_fixed = model.n_groups + len(waves)
        self._ln_constant = -len(steps) * (0.5 * math.log(2.0 * math.pi) + math.log(model.scale))
        self._double = self._always_double = double or not 1e-9 < variance.min() <= variance.max() < 1e9

    def __call__(self, noise: Array, /) -> Array:
        size = self.batch_size(0)
        parts = [self.factors(noise[:, at : at + size]).ln_likelihood for at in range(0, noise.shape[1], size)]
        return np.fmax(np.concatenate(parts), -np.inf)  # in place of NaN

    def information(self, noise: Array) -> tuple[Array, Array]:
        factors = self.factors(noise, residuals=True)
        return factors.ln_likelihood, factors.information()

    def batch_size(self, n_columns: int) -> int:
        return _FACTOR_ENTRIES // (self._n_fixed + n_columns + 1) ** 2

    def factors(self, noise: Array, signal: Signal = NO_SIGNAL, residuals: bool = False) -> Factors:
        """`noise` has the shape (parameter, sample)."""

        def attempt(samples: Array | None, dtype: Any) -> _Attempt:
            chosen = (noise, signal) if samples is None else (noise[:, samples], signal.subset(samples))
            return self._of_signal(*chosen, residuals, dtype)

        return self._precisely(attempt, residuals)

    def of_templates(self, frequency: Array, rate: Numeric, widths: Array, noise_point: Array) -> Factors:
        """For the scan's templates, whose harmonics have these `widths`, all at one point of the noise."""

        def attempt(samples: Array | None, dtype: Any) -> _Attempt:
            chirps = [frequency, rate] if samples is None else [frequency[samples], (rate + 0.0 * frequency)[samples]]
            return self._of_templates(in_lanes([*chirps, *widths], len(chirps[0]), dtype), len(chirps[0]), noise_point)

        return self._precisely(attempt, False)

    def _precisely(self, attempt: Callable[[Array | None, Any], _Attempt], is_all_or_none: bool) -> Factors:
        was_double = self._double
        factors, rounding, worst = attempt(None, np.float64 if was_double else np.float32)
        if worst < _ROUNDING_ALLOWED:
            self._double = self._always_double
            return factors
        doubtful = np.flatnonzero(rounding >= _ROUNDING_ALLOWED)
        self._double = self._always_double or is_all_or_none or len(doubtful) > _FEW_DOUBTFUL * len(rounding)
        if was_double:
            return factors
        if self._double:
            return attempt(None, np.float64)[0]
        again = attempt(doubtful, np.float64)[0]  # a few draws from far in the prior's tails must not slow the others
        for name in ("cholesky", "ln_likelihood", "power", "ln_occam_factor"):
            getattr(factors, name)[..., doubtful] = getattr(again, name)
        return factors

    def _of_signal(self, noise: Array, signal: Signal, with_residuals: bool, dtype: Any) -> _Attempt:
        model, size, n_rows = self.model, noise.shape[1], len(self.model.offset_days)
        form, tables = self._tables(noise, signal.terms, dtype)
        known = rows_in_lanes([] if signal.light is None else [signal.light], n_rows, size, dtype)
        given = (
            known.reshape(-1, known.shape[2]),
            rows_in_lanes(signal.columns, n_rows, size, dtype),
            rows_in_lanes([each.shape for each in signal.terms if type(each) is ModulatedWalk], n_rows, size, dtype),
            dtype(1.0 / model.scale),
        )
        results = self._room(len(signal.columns), size, with_residuals, dtype)
        work = WORK.space(factorisation.work_vectors(len(results[0]), 0, with_residuals * n_rows), dtype)
        observed = self._data[dtype], model.lightcurve.group_index, form.loadings[dtype]
        factorisation.factorise(observed, form.for_kernel, tables[:2], given, work, results)
        return self._summarised(results, tables, size, np.zeros(size, dtype), 0.0)

    def _of_templates(self, templates: Array, size: int, noise_point: Array) -> _Attempt:
        """The filter's work is kept, since a scan asks for the same noise many times."""
        model, dtype, n_columns = self.model, templates.dtype.type, 2 * (len(templates) - factorisation.WIDTHS)
        key = noise_point.tobytes(), dtype
        if not (is_known := self._shared is not None and self._shared[0] == key):
            shape = factorisation.filtered_shape(len(model.offset_days), self._n_fixed)
            self._shared = key, *self._tables(noise_point[:, None], (), dtype), np.empty(shape, dtype)
        assert self._shared
        (_, form, tables, filtered), results = self._shared, self._room(n_columns, size, False, dtype)
        n_vectors = factorisation.work_vectors(len(results[0]), n_columns * templates.shape[1] // LANES, 0)
        observed = self._data[dtype], model.lightcurve.group_index, form.loadings[dtype]
        bank, work = (templates, law_constants(model.law)), WORK.space(n_vectors, dtype)
        factorisation.factorise_at_one_noise(
            observed, form.for_kernel, tables[:2], bank, work, results, filtered, is_known
        )
        radians = math.pi * n_columns * float(max(-model.offset_days[0], model.offset_days[-1]))
        return self._summarised(results, tables, size, templates[factorisation.FREQUENCY], radians)

    def _tables(self, noise: Array, own: Sequence[SignalTerm], dtype: Any) -> tuple[_Form, NoiseTables]:
        terms = [*self.model.noise.terms(noise)[: self._n_filtered], *own]
        if (kinds := tuple(map(type, terms))) not in self._forms:
            self._forms[kinds] = self._form_of(kinds)
        form = self._forms[kinds]
        return form, tabulated(self.model, [terms[index] for index in form.order], form.counts, noise, dtype)

    def _form_of(self, kinds: tuple[type, ...]) -> _Form:
        if not set(kinds) <= set(_FILTER_ORDER):
            raise InputError(f"Each term must be one of {', '.join(kind.__name__ for kind in _FILTER_ORDER)}.")
        n_oscillators, n_plain, n_modulated, n_whites = map(kinds.count, _FILTER_ORDER)
        counts = n_oscillators, n_plain + n_modulated, n_whites
        if 2 * n_oscillators + counts[1] > MOST_STATES or n_modulated > MOST_MODULATED:
            raise InputError(
                f"With the noise's, these terms have over {MOST_STATES} states, or over {MOST_MODULATED} of them are "
                "modulated. Give fewer."
            )
        order = sorted(range(len(kinds)), key=lambda index: _FILTER_ORDER.index(kinds[index]))
        loadings = np.hstack([self._loadings, np.ones((len(self._loadings), len(kinds) - self._n_filtered))])[:, order]
        terms: Any = tuple(tuple(range(count)) for count in (*counts, n_modulated))
        by_type = {dtype: np.ascontiguousarray(loadings, dtype) for dtype in self._data}
        return _Form(order, counts, (terms, term_rows(counts)), by_type)

    def _room(self, n_signal: int, size: int, with_residuals: bool, dtype: Any) -> factorisation.Results:
        n_columns, padded = self._n_fixed + n_signal + 1, in_whole_vectors(size)
        residuals = np.empty((2 * with_residuals, len(self.model.offset_days), padded), dtype)
        return np.empty((n_columns, n_columns, padded), dtype), np.empty((3, padded), dtype), residuals

    def _summarised(
        self, results: factorisation.Results, tables: NoiseTables, size: int, frequency: Array, radians: float
    ) -> _Attempt:
        (cholesky, totals, residuals), summary = results, np.empty((4, size))
        constants = self._n_fixed, self._ln_constant, radians
        worst = summaries.summarise(cholesky, totals, tables.sums, frequency, constants, summary)
        ln_likelihood, power, ln_occam, rounding = summary
        if worst > _ROUNDING_IN_DOUBLE and cholesky.dtype == np.float64:  # or a climb could run after the rounding
            ln_likelihood[rounding > _ROUNDING_IN_DOUBLE] = -np.inf
        return Factors(cholesky[:, :, :size], self._n_fixed, ln_likelihood, power, ln_occam, residuals), rounding, worst
