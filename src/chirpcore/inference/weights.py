"""Arithmetic on importance weights."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array

_TEMPERATURES = np.geomspace(1.0, 1e-7, 48)


def ln_sum(ln_values: Array) -> float:
    peak = float(ln_values.max())
    return peak + math.log(np.exp(ln_values - peak).sum()) if math.isfinite(peak) else peak


def normalised(ln_weights: Array) -> Array:
    weights = np.exp(ln_weights - ln_weights.max())
    return weights / weights.sum()


def effective_size(ln_weights: Array) -> float:
    weights = normalised(ln_weights)
    return 1.0 / float(weights @ weights)


class Sample(NamedTuple):
    """Independent draws from one proposal, as columns, with ln (prior × likelihood) and the weights."""

    points: Array
    ln_target: Array
    ln_weights: Array

    @property
    def ln_evidence(self) -> float:
        return ln_sum(self.ln_weights) - math.log(len(self.ln_weights))

    @property
    def error(self) -> float:
        """The standard error of `ln_evidence`."""
        return math.sqrt(max(1.0 / effective_size(self.ln_weights) - 1.0 / len(self.ln_weights), 0.0))


def even_picks(weights: Array, size: int) -> Array:
    """Indices, each about as often as its weight deserves. The weights add up to one."""
    return np.searchsorted(np.cumsum(weights), (np.arange(size) + 0.5) / size)


def weighted_quantiles(values: Array, weights: Array, shares: Sequence[float]) -> Array:
    """The weights add up to one."""
    order = np.argsort(values)
    return np.interp(shares, np.cumsum(weights[order]), values[order])


def densest_window(values: Array, weights: Array, width: float) -> Array:
    """The indices, ascending, of the values in the window of `width` that holds the most weight."""
    order = np.argsort(values)
    cumulative = np.concatenate([[0.0], np.cumsum(weights[order])])
    stops = np.searchsorted(values[order], values[order] + width, side="right")
    start = int(np.argmax(cumulative[stops] - cumulative[:-1]))
    return np.sort(order[start : stops[start]])


def tempered(ln_weights: Array, least_size: float) -> tuple[Array, bool]:
    """Flatten the weights until `least_size` of them count; say whether they already did."""
    if effective_size(ln_weights) >= least_size:
        return ln_weights, True
    too_sharp, flat_enough = 0, len(_TEMPERATURES) - 1
    while flat_enough - too_sharp > 1:
        middle = (too_sharp + flat_enough) // 2
        if effective_size(_TEMPERATURES[middle] * ln_weights) >= least_size:
            flat_enough = middle
        else:
            too_sharp = middle
    return _TEMPERATURES[flat_enough] * ln_weights, False


def modes(values: Array, weights: Array, width: float, count: int) -> list[Array]:
    """The indices in each of the heaviest windows of `width`, whose centres lie at least that far apart."""
    found, left = list[Array](), np.flatnonzero(weights > 0)
    while len(left) and len(found) < count:
        found.append(window := left[densest_window(values[left], weights[left], width)])
        left = left[abs(values[left] - np.average(values[window], weights=weights[window])) > width]
    return found
