"""Plans for the scan's non-uniform FFTs, and the transform of a single row of templates."""

import math
from functools import cache

import numpy as np

from chirpcore.likelihood.kernel_inputs import WORK
from chirpcore.likelihood.kernels import fft_scan
from chirpcore.likelihood.kernels.simd import LANES, MOST_LANES
from chirpcore.model.arrays import Array

_SHORT_FFT, _LONG_FFT = 256, 1024
_MERGED_CYCLES = 0.05  # which loses under 1% of the power


def steady_squares(times: Array, weights: Array, first_frequency: float, step: float, count: int) -> Array:
    """|Σ weights × exp(2πi f times)|² at `count` even frequencies, to about 1%."""
    size = _SHORT_FFT if count <= _SHORT_FFT * MOST_LANES else _LONG_FFT
    run = size // 2
    n_blocks = -(-count // (run * LANES))
    centres = (first_frequency + (np.arange(n_blocks * LANES) + 0.5) * (run * step)).astype(np.float32)
    data, squares = np.array([times, weights], np.float32), np.empty((n_blocks, run, LANES), np.float32)
    work = WORK.space(2 * size + len(times), np.float32)
    fft_scan.steady_squares(data, centres.reshape(-1, LANES), step, fft_plan(size, run), work, squares)
    return squares.swapaxes(1, 2).ravel()[:count]


def merged_rows(times: Array, weights: Array, highest_frequency: float) -> tuple[Array, Array]:
    """Rows so close in time that the scan cannot tell them apart, such as a night's visits, become one."""
    slots = np.floor(times * (highest_frequency / _MERGED_CYCLES))
    is_first = np.append(True, slots[1:] != slots[:-1])
    which = is_first.cumsum() - 1
    return np.bincount(which, times) / np.bincount(which), np.bincount(which, weights)


@cache
def fft_plan(size: int, n_modes: int) -> tuple[Array, Array, Array]:
    """Twiddle factors; where the middle modes end up; and what undoes the spline's smoothing of power."""
    turns = np.exp(2j * np.pi * np.outer(np.arange(size // 4), [1, 2, 3]) / size)
    modes = np.arange(-n_modes // 2, n_modes // 2)
    places, digits = np.zeros_like(modes), modes % size
    for _ in range(round(math.log(size, 4))):
        places, digits = 4 * places + digits % 4, digits // 4
    corrections = (6.0 * np.sinc(modes / size) ** 4) ** -2.0
    return turns.astype(np.complex64).view(np.float32), places, corrections.astype(np.float32)
