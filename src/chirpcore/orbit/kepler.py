"""Kepler's equation, for the 10⁹ values that one fit needs.

exoplanet-core solves it once, on a grid. Each value starts from its nearest node and takes one step of Halley's
method, which reaches the precision of float32 several times faster than solving afresh.
"""

import math
from functools import cache

import numpy as np
from exoplanet_core import kepler

from chirpcore.likelihood.kernels.compilation import kernel
from chirpcore.likelihood.kernels.simd import LANES, absolute, cos_sin_of_cycles, load, sqrt, store
from chirpcore.model.arrays import Array

# The nodes are even in √(1 − e) and in the fourth root of the mean anomaly, so they crowd where a periapse is sharp.
_ECCENTRICITIES, _ANOMALIES = 256, 512
_NODES_A_ROOT = (_ANOMALIES - 1) / 0.5**0.25
_TURNS_A_RADIAN = 0.5 / math.pi


def true_anomaly(mean_turns: Array, eccentricity: Array) -> tuple[Array, Array]:
    """Its sine and cosine. All are float32 and fill whole vectors. The mean anomaly lies within half a turn."""
    assert mean_turns.shape == eccentricity.shape  # the kernel does not check
    assert mean_turns.size % LANES == 0
    sin, cos = np.empty((2, *mean_turns.shape), np.float32)
    _solve(mean_turns.ravel(), eccentricity.ravel(), _eccentric_turns(), sin.ravel(), cos.ravel())
    return sin, cos


@kernel
def _solve(mean_turns: Array, eccentricity: Array, grid: Array, sin: Array, cos: Array) -> None:
    """The results' arrays hold each step on the way. Short loops let the processor work on several values at once."""
    n_vectors, rows, columns, turns = len(sin) // LANES, sin, cos, sin
    for at in range(n_vectors):
        store(rows, at, sqrt(1.0 - load(eccentricity, at)) * _ECCENTRICITIES)
        store(columns, at, sqrt(sqrt(absolute(load(mean_turns, at)))) * _NODES_A_ROOT + 0.5)

    for at in range(len(sin)):  # a NaN fails each comparison, and so stays on the grid
        row = int(rows[at]) if rows[at] < _ECCENTRICITIES else _ECCENTRICITIES - 1
        column = int(columns[at]) if columns[at] < _ANOMALIES else _ANOMALIES - 1
        turns[at] = math.copysign(grid[row, column], mean_turns[at])

    for at in range(n_vectors):
        e, start = load(eccentricity, at), load(turns, at)
        cos_start, sin_start = cos_sin_of_cycles(start)
        curvature, slope = e * sin_start, 1.0 - e * cos_start
        miss = start - curvature * _TURNS_A_RADIAN - load(mean_turns, at)
        store(turns, at, start - miss * slope / (slope * slope - math.pi * miss * curvature))

    for at in range(n_vectors):  # half angles, because 1 − e cos E would lose its digits at a close periapse
        e, (cos_half, sin_half) = load(eccentricity, at), cos_sin_of_cycles(0.5 * load(turns, at))
        across, along = sqrt(1.0 + e) * sin_half, sqrt(1.0 - e) * cos_half
        nearness = 1.0 / (along * along + across * across)
        store(sin, at, 2.0 * across * along * nearness)
        store(cos, at, (along - across) * (along + across) * nearness)


@cache
def _eccentric_turns() -> Array:
    roots = (np.arange(_ECCENTRICITIES) + 0.5) / _ECCENTRICITIES
    mean_turns, e = np.meshgrid((np.arange(_ANOMALIES) / _NODES_A_ROOT) ** 4, 1.0 - roots**2)
    sin, cos = kepler(mean_turns / _TURNS_A_RADIAN, e)
    return (np.arctan2(np.sqrt(1.0 - e * e) * np.abs(sin), e + cos) * _TURNS_A_RADIAN).astype(np.float32)
