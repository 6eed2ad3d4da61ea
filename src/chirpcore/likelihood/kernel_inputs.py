"""The tables and the work space that the factorisation's kernel takes."""

import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.kernels import noise_tables
from chirpcore.likelihood.kernels.simd import LANES, MOST_LANES, aligned_zeros
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import ModulatedWalk
from chirpcore.model.parameter_layout import ParameterLayout

_ROWS_A_TERM = 7, 2, 1  # an oscillator has its variance and `oscillator_rows`
_VALUES_AT_ONCE = 2**16  # in one column, so that the work on it stays in the processor's cache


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


def tabulated(
    model: Model, terms: Sequence[Any], counts: tuple[int, int, int], noise: Array, dtype: Any
) -> NoiseTables:
    """The tables for the filter's `terms`, of which `counts` are oscillators, walks and white, at points of `noise`."""
    group_sizes, size = model.group_sizes, noise.shape[1]
    values = [value for term in terms for value in (term[:2] if isinstance(term, ModulatedWalk) else term)]
    slopes = _group_slopes(model.layout, len(noise))
    fields, padded = np.empty((len(values) + len(slopes), size)), in_whole_vectors(size)
    for row, value in enumerate(values):
        fields[row] = value
    slopes.dot(noise, out=fields[len(values) :])
    tables = NoiseTables(
        np.empty((term_rows(counts)[-1], padded), dtype),
        np.empty((len(slopes) // len(group_sizes), len(group_sizes), padded), dtype),
        np.empty((2, padded)),
    )
    noise_tables.fill(counts, float(model.scale), group_sizes, fields, tuple(tables))
    return tables


@cache
def term_rows(counts: tuple[int, int, int]) -> Array:
    """Where each term starts in their table, and where the last ends."""
    return np.append(0, np.repeat(_ROWS_A_TERM, counts).cumsum())


@lru_cache(maxsize=64)
def _group_slopes(layout: ParameterLayout, n_parameters: int) -> Array:
    """The kernel's rows for each group are log-linear in the parameters. Shape (row × group, parameter)."""
    steps = np.eye(n_parameters)
    gains = layout.noise_gains(steps)
    rows = [(layout.error_scales(steps) / gains) ** 2, *([1.0 / gains] if layout.gains else [])]
    return np.log(rows).reshape(-1, n_parameters)


def in_whole_vectors(size: int) -> int:
    return -(-size // LANES) * LANES


def batches(samples: Array, n_rows: int) -> list[Array]:
    """A few whole vectors at a time, which bounds the memory."""
    size = MOST_LANES * max(1, _VALUES_AT_ONCE // (MOST_LANES * max(n_rows, 1)))
    return [samples[start : start + size] for start in range(0, len(samples), size)]


def in_lanes(values: list[Numeric], size: int, dtype: Any) -> Array:
    """Rows of `size` samples, filled up to whole vectors with their first."""
    table = np.empty((len(values), in_whole_vectors(size)), dtype)
    for row, each in enumerate(values):
        table[row, :size] = each
    if size % LANES:
        table[:, size:] = table[:, :1]
    return table


def rows_in_lanes(arrays: Sequence[Array], n_rows: int, size: int, dtype: Any) -> Array:
    """Shape (array, row, lane). Arrays that are the layers of such a table already are not copied."""
    shape, table = (len(arrays), n_rows, in_whole_vectors(size)), arrays[0].base if arrays else None
    if isinstance(table, np.ndarray) and table.shape == shape and table.dtype == dtype and table.flags.c_contiguous:
        layers = zip(arrays, table[:, :, :size], strict=True)
        if all(each.__array_interface__ == layer.__array_interface__ for each, layer in layers):
            return table
    table = np.empty(shape, dtype)
    if arrays:
        table[:, :, size:] = 0.0
    for each, out in zip(arrays, table, strict=True):
        out[:, :size] = each
    return table
