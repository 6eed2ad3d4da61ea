"""The signal's columns, with one template in each lane."""

import math
from typing import Any

import numpy as np

from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.kalman_filter import CHUNK, row_of
from chirpcore.likelihood.kernels.simd import (
    LANES,
    any_positive,
    cos_sin_of_cycles,
    exp2_minus_one,
    load,
    log2,
    maximum,
    sqrt,
    store,
)
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import LEAST_BASE, ChirpLaw

Law = tuple[bool, float, float]
_LOG2_E = math.log2(math.e)


def law_constants(law: ChirpLaw) -> Law:
    """Gravitational waves are singled out because square roots are cheaper than powers."""
    return law.is_gravitational, float(law.safe_index), float(law.growth_per_rate)


@helper
def _log2_base(offset_days: float, growth: Any, index: float) -> Any:
    change = maximum(growth * ((1.0 - index) * offset_days), LEAST_BASE - 1.0)
    base = maximum(1.0 + change, LEAST_BASE)
    return log2(base) + (change - (base - 1.0)) * _LOG2_E / maximum(base, 0.5)  # what rounding the sum lost


@helper
def warped_lanes(offset_days: float, rate: Any, law: Law) -> Any:
    """`ChirpLaw.warped_time`."""
    is_gravitational, index, growth_per_rate = law
    if is_gravitational:
        w4 = sqrt(maximum(1.0 - offset_days * rate, 0.0))
        w2 = sqrt(w4)
        first_four = (1.0 + sqrt(w2)) * (1.0 + w2)
        return offset_days * (1.6 * (first_four + w4) / (first_four * (1.0 + w4)))
    growth = maximum(rate, 1e-14) * growth_per_rate
    exponent = _log2_base(offset_days, growth, index) * ((index - 2.0) / (index - 1.0))
    return exp2_minus_one(maximum(exponent, -100.0)) / (growth * (2.0 - index))


@helper
def fill_harmonics(offset_days: Array, n_harmonics: int, chirp: Any, law: Law, work: Array, at: int) -> None:
    frequency, rate = chirp
    count = len(offset_days)
    if any_positive(rate):
        for i in range(count):
            store(work, at + i, warped_lanes(offset_days[i], rate, law))
    else:
        for i in range(count):
            store(work, at + i, offset_days[i])
    for i in range(count):
        cos, sin = cos_sin_of_cycles(frequency * load(work, at + i))
        store(work, at + i, cos)
        store(work, at + CHUNK + i, sin)
    for harmonic in range(1, n_harmonics):
        last = at + 2 * (harmonic - 1) * CHUNK
        for i in range(count):
            cos, sin = load(work, at + i), load(work, at + CHUNK + i)
            last_cos, last_sin = load(work, last + i), load(work, last + CHUNK + i)
            store(work, last + 2 * CHUNK + i, last_cos * cos - last_sin * sin)
            store(work, last + 3 * CHUNK + i, last_sin * cos + last_cos * sin)


@kernel
def fill_phase(offset_days: Array, chirps: Array, law: Law, phase: Array) -> None:
    """In radians, of shape (row, lane), for `chirps` that are rows of frequency and rate."""
    n_blocks = chirps.shape[1] // LANES
    for row in range(len(offset_days)):
        for block in range(n_blocks):
            days = warped_lanes(offset_days[row], row_of(chirps, 1, block), law)
            store(phase, row * n_blocks + block, days * (row_of(chirps, 0, block) * (2.0 * math.pi)))


@kernel
def fill_harmonic_columns(phase: Array, widths: Array, columns: Array) -> None:
    """The cosine and sine of each harmonic of `phase` (row, sample), times that harmonic's row of `widths`."""
    _, n_rows, padded = columns.shape
    for row in range(n_rows):
        for sample in range(phase.shape[1]):
            cycles = phase[row, sample] * (0.5 / math.pi)
            columns[0, row, sample] = cycles - np.rint(cycles)  # so that float32 suffices
        for sample in range(phase.shape[1], padded):
            columns[0, row, sample] = 0.0
    for row in range(n_rows):
        for block in range(padded // LANES):
            cos, sin = first_cos, first_sin = cos_sin_of_cycles(row_of(columns, row, block))
            for pair in range(len(widths)):
                width, at = row_of(widths, pair, block), (2 * pair * n_rows + row) * (padded // LANES) + block
                store(columns, at, width * cos)
                store(columns, at + n_rows * (padded // LANES), width * sin)
                cos, sin = cos * first_cos - sin * first_sin, sin * first_cos + cos * first_sin
