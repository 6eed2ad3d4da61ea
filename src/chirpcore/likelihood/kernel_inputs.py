"""The tables and the work space that the factorisation's kernel takes."""

import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.kernels.factorisation import PER_GAIN
from chirpcore.likelihood.kernels.simd import LANES, aligned_zeros
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import Rhythm
from chirpcore.model.parameter_layout import ParameterLayout


class NoiseTables(NamedTuple):
    terms: Array
    groups: Array
    ln_gains: Numeric  # summed over the rows


class _Work(threading.local):
    """Likelihoods share their work space, which then stays in the processor's cache from one object to the next."""

    def __init__(self) -> None:
        self._spaces: dict[Any, Array] = {}

    def space(self, n_vectors: int, dtype: Any) -> Array:
        if len(self._spaces.get(dtype, ())) < n_vectors * LANES:
            self._spaces[dtype] = aligned_zeros(n_vectors, dtype)
        return self._spaces[dtype]


WORK = _Work()


def noise_tables(model: Model, group_sizes: Array, noise: Array, with_signal: bool, dtype: Any) -> NoiseTables:
    size, gain_index = noise.shape[1], tuple(model.gain_index.tolist())
    terms = [term for term in model.noise.terms(noise) if not isinstance(term, Rhythm)]
    rows = [row for term in terms for row in (term.variance / model.scale**2, *term.filter_rows())]
    slopes = _group_slopes(model.layout, gain_index, len(noise), with_signal)
    ln_groups = slopes.reshape(-1, len(noise)).dot(noise).reshape(*slopes.shape[:2], size)
    by_group = in_lanes([np.exp(ln_groups)], size, dtype, *ln_groups.shape[:2])[0]
    ln_gains = -group_sizes.dot(ln_groups[PER_GAIN]) if model.layout.n_gains else 0.0
    return NoiseTables(in_lanes(rows, size, dtype), by_group, ln_gains)


@lru_cache(maxsize=64)
def _group_slopes(layout: ParameterLayout, gain_index: tuple[int, ...], n_parameters: int, with_signal: bool) -> Array:
    """The kernel's rows for each group are log-linear in the parameters. Shape (row, group, parameter)."""
    steps, places = np.eye(n_parameters), np.array(gain_index)
    gains = layout.noise_gains(steps, places)
    rows = [(layout.error_scales(steps) / gains) ** 2]
    if layout.n_gains:
        rows += [1.0 / gains]
        rows += [layout.signal_gains(steps, places)] if with_signal and layout.frees_signal else []
    return np.log(rows)


def in_lanes(values: list[Numeric], size: int, dtype: Any, *inner: int) -> Array:
    """Values of shape (*inner, size), filled up to whole vectors with their first sample."""
    table = np.empty((len(values), *inner, -(-size // LANES) * LANES), dtype)
    used = table[..., :size]
    for index, each in enumerate(values):
        used[index] = each
    if size % LANES:
        table[..., size:] = table[..., :1]
    return table
