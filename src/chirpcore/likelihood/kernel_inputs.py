"""The tables and the work space that the factorisation's kernel takes."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.kernels import noise_tables
from chirpcore.likelihood.kernels.simd import LANES, aligned_zeros
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import ParameterLayout


class NoiseTables(NamedTuple):
    terms: Array
    groups: Array
    sums: Array  # `noise_tables.LN_GAINS` and `VARIANCE`


class _Work(threading.local):
    """Likelihoods share their work space, which then stays in the processor's cache from one object to the next."""

    def __init__(self) -> None:
        self._spaces: dict[Any, Array] = {}

    def space(self, n_vectors: int, dtype: Any) -> Array:
        if len(self._spaces.get(dtype, ())) < n_vectors * LANES:
            self._spaces[dtype] = aligned_zeros(n_vectors, dtype)
        return self._spaces[dtype]


WORK = _Work()


class NoiseTabulator:
    """Makes the tables of one model's noise."""

    def __init__(self, model: Model, counts: tuple[int, int, int], n_rows: int) -> None:
        """`counts` is of oscillators, walks and white terms, and `n_rows` is of their table."""
        self._model, self._counts, self._n_rows = model, counts, n_rows
        self._group_sizes = np.bincount(model.lightcurve.group_index).astype(float)
        self._gain_index = tuple(model.gain_index.tolist())
        self._last: dict[tuple[Any, ...], NoiseTables] = {}

    def __call__(self, noise: Array, with_signal: bool, dtype: Any) -> NoiseTables:
        """Those of a single point are kept, since a scan asks for them many times."""
        if noise.shape[1] > 1:
            return self._tables(noise, with_signal, dtype)
        if (key := (noise.tobytes(), with_signal, dtype)) not in self._last:
            self._last = {key: self._tables(noise, with_signal, dtype)}
        return self._last[key]

    def _tables(self, noise: Array, with_signal: bool, dtype: Any) -> NoiseTables:
        model, (n_parameters, size), n_groups = self._model, noise.shape, len(self._group_sizes)
        values = [value for term in model.noise.terms(noise)[: sum(self._counts)] for value in term]
        slopes = _group_slopes(model.layout, self._gain_index, n_parameters, with_signal)
        fields, padded = np.empty((len(values) + len(slopes), size)), in_whole_vectors(size)
        for row, value in enumerate(values):
            fields[row] = value
        slopes.dot(noise, out=fields[len(values) :])
        terms, groups = (
            np.empty((self._n_rows, padded), dtype),
            np.empty((len(slopes) // n_groups, n_groups, padded), dtype),
        )
        tables = terms, groups, np.empty((2, padded))
        noise_tables.fill(self._counts, float(model.scale), self._group_sizes, fields, tables)
        return NoiseTables(*tables)


@lru_cache(maxsize=64)
def _group_slopes(layout: ParameterLayout, gain_index: tuple[int, ...], n_parameters: int, with_signal: bool) -> Array:
    """The kernel's rows for each group are log-linear in the parameters. Shape (row × group, parameter)."""
    steps, places = np.eye(n_parameters), np.array(gain_index)
    gains = layout.noise_gains(steps, places)
    rows = [(layout.error_scales(steps) / gains) ** 2]
    if layout.n_gains:
        rows += [1.0 / gains]
        rows += [layout.signal_gains(steps, places)] if with_signal and layout.frees_signal else []
    return np.log(rows).reshape(-1, n_parameters)


def in_whole_vectors(size: int) -> int:
    return -(-size // LANES) * LANES


def in_lanes(values: list[Numeric], size: int, dtype: Any) -> Array:
    """Rows of `size` samples, filled up to whole vectors with their first."""
    table = np.empty((len(values), in_whole_vectors(size)), dtype)
    for row, each in enumerate(values):
        table[row, :size] = each
    if size % LANES:
        table[:, size:] = table[:, :1]
    return table


def rows_in_lanes(arrays: Sequence[Array], n_rows: int, size: int, factor: float, dtype: Any) -> Array:
    """Shape (array, row, lane): each times `factor`, and zero past the last sample."""
    table = np.empty((len(arrays), n_rows, in_whole_vectors(size)), dtype)
    if arrays:
        table[:, :, size:] = 0.0
    for each, out in zip(arrays, table, strict=True):
        np.multiply(each, dtype(factor), out=out[:, :size])
    return table
