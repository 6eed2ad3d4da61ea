"""The scan's inner loops: non-uniform FFTs with one chirp rate in each lane."""

import math
from typing import Any

from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.signal_columns import Law, warped_lanes
from chirpcore.likelihood.kernels.simd import (
    LANES,
    MOST_LANES,
    absolute,
    any_positive,
    cos_sin_of_cycles,
    filled,
    largest,
    load,
    log2,
    maximum,
    store,
)
from chirpcore.model.arrays import Array

RATE, STRETCH, SWEEP, LN_ROW_MASS, FIRST_BIN, LAST_BIN = range(6)  # the table of rows
BIN, ROW, POWER, LN_OCCAM, RANK = range(5)  # the table of survivors
_LEAST_NORM_STRIDE, _STRIDE_A_REACH, _OVERTONE_STRIDE = 4, 0.125, 8  # the norm is smooth, so bins share it
_SMALL_PART = 64  # the shortest transform


@helper
def _warp(offset_days: Array, law: Law, rate: Any, stretch: Any, times: Array) -> None:
    for i in range(len(offset_days)):
        store(times, i, warped_lanes(offset_days[i], rate, law) / stretch)


@helper
def _spread(times: Array, weights: Array, centre: Any, step: float, grid: Array) -> None:
    """Shift the bins' centre to zero frequency, and lay the data on an even grid of warped time by cubic B-splines."""
    size = len(grid) // (2 * LANES)
    for at in range(2 * size):
        store(grid, at, 0.0)
    for i in range(len(weights)):
        time = load(times, i)
        cos, sin = cos_sin_of_cycles(time * centre)
        real, imaginary = cos * weights[i], sin * weights[i]
        position = time * (step * size)
        for node in range(math.floor(-largest(0.0 - position)) - 1, math.floor(largest(position)) + 3):
            distance = absolute(position - node)
            outer, inner = maximum(2.0 - distance, 0.0), maximum(1.0 - distance, 0.0)
            spline = outer * outer * outer - 4.0 * (inner * inner * inner)
            at = 2 * (node & (size - 1))
            store(grid, at, load(grid, at) + spline * real)
            store(grid, at + 1, load(grid, at + 1) + spline * imaginary)


@helper
def _store_turned(grid: Array, at: int, real: Any, imaginary: Any, cos: float, sin: float) -> None:
    store(grid, at, real * cos - imaginary * sin)
    store(grid, at + 1, real * sin + imaginary * cos)


@helper
def _butterflies(grid: Array, twiddles: Array, start: int, quarter: int, stride: int) -> None:
    """Split the transform of 4 × `quarter` points into four."""
    for k in range(quarter):
        a = 2 * (start + k)
        b, c, d = a + 2 * quarter, a + 4 * quarter, a + 6 * quarter
        a_re, a_im, b_re, b_im = load(grid, a), load(grid, a + 1), load(grid, b), load(grid, b + 1)
        c_re, c_im, d_re, d_im = load(grid, c), load(grid, c + 1), load(grid, d), load(grid, d + 1)
        even_re, even_im, odd_re, odd_im = a_re + c_re, a_im + c_im, b_re + d_re, b_im + d_im
        low_re, low_im, high_re, high_im = a_re - c_re, a_im - c_im, d_im - b_im, b_re - d_re
        turn = k * stride
        store(grid, a, even_re + odd_re)
        store(grid, a + 1, even_im + odd_im)
        _store_turned(grid, b, low_re + high_re, low_im + high_im, twiddles[turn, 0], twiddles[turn, 1])
        _store_turned(grid, c, even_re - odd_re, even_im - odd_im, twiddles[turn, 2], twiddles[turn, 3])
        _store_turned(grid, d, low_re - high_re, low_im - high_im, twiddles[turn, 4], twiddles[turn, 5])


@helper
def _transform(grid: Array, twiddles: Array) -> None:
    """A radix-4 FFT with exponent +, in place. The output is in base-4 digit-reversed order.

    Each part is finished before the next is begun, so that most of the work is in the first-level cache.
    """
    size = len(grid) // (2 * LANES)
    for start in range(0, size, _SMALL_PART):
        length, stride = size, 1
        while length >= 4:
            if start & (length - 1) == 0:
                for first in range(start, start + _SMALL_PART, length):
                    _butterflies(grid, twiddles, first, length // 4, stride)
            length, stride = length // 4, 4 * stride


@helper
def _root_swept_norm(cumulative: Array, first_bin: int, at_bin: int, sweep: float) -> float:
    """A chirp's norm is near the mean of the steady norms over the frequencies that it sweeps."""
    reach = int(at_bin * sweep)
    low, high = max(at_bin - reach - first_bin, 0), min(at_bin + reach + 1 - first_bin, len(cumulative) - 1)
    return math.sqrt((cumulative[high] - cumulative[low]) / (high - low))


@helper
def _norm(cumulative: Array, first_bin: int, at_bin: int, rows: Array, first_row: int, ramp: Any) -> Any:
    """Interpolated across `MOST_LANES` rows, whatever this processor's lanes."""
    first = _root_swept_norm(cumulative, first_bin, at_bin, rows[SWEEP, first_row & -MOST_LANES])
    last = _root_swept_norm(cumulative, first_bin, at_bin, rows[SWEEP, first_row | MOST_LANES - 1])
    root = first + ramp * (last - first)
    return root * root


@helper
def _norm_stride(at_bin: int, rows: Array, first_row: int) -> int:
    """How many bins can share a norm. It is the smoother, the more bins the slowest of these chirps sweeps."""
    return max(_LEAST_NORM_STRIDE, int(_STRIDE_A_REACH * at_bin * rows[SWEEP, first_row & -MOST_LANES]))


@helper
def _square(grid: Array, place: int) -> Any:
    real, imaginary = load(grid, 2 * place), load(grid, 2 * place + 1)
    return real * real + imaginary * imaginary


@helper
def _drop_weaker_half(survivors: Array, count: int) -> tuple[int, float]:
    total = 0.0
    for i in range(count):
        total += survivors[i, RANK]
    kept, least_rank = 0, total / count + 1e-6
    for i in range(count):
        if survivors[i, RANK] > least_rank:
            for field in range(survivors.shape[1]):
                survivors[kept, field] = survivors[i, field]
            kept += 1
    return kept, least_rank


@kernel
def steady_squares(
    data: Array, centres: Array, step: float, plan: tuple[Array, Array, Array], work: Array, squares: Array
) -> None:
    """|Σ weight × exp(2πi f t)|², for the rows (t, weight). Here each lane has its own run of frequencies.

    `squares` is (block, place in the run, lane), and `centres` is (block, lane).
    """
    (twiddles, places, corrections), n_vectors = plan, 8 * len(plan[0])
    grid, times = work[: n_vectors * LANES], work[n_vectors * LANES :]
    for i in range(data.shape[1]):
        store(times, i, data[0, i])
    for block in range(len(centres)):
        _spread(times, data[1], load(centres, block), step, grid)
        _transform(grid, twiddles)
        for k in range(len(places)):
            store(squares, block * len(places) + k, _square(grid, places[k]) * corrections[k])


@kernel
def scan_block(
    data: Array,
    law: Law,
    rows: Array,
    bin_block: tuple[int, int, int, float],
    plan: tuple[Array, Array, Array],
    steady: tuple[int, Array, Array, Array],
    limits: tuple[float, float, float],
    work: tuple[Array, Array, Array, Array],
    survivors: Array,
    count: int,
) -> tuple[int, float]:
    """Append the bin block's notable cells to `survivors`; return their number, and the least rank now kept.

    A cell's height is its fundamental's power plus its overtones' ln Bayes factors, so that noise gives heights
    alike for any number of harmonics. Its rank adds ln of its prior mass. It is notable if either passes `limits`.
    """
    start_bin, stop_bin, n_rows, step = bin_block
    twiddles, places, corrections = plan
    first_bin, cumulative_norms, ln_bin_mass, widths = steady
    notable_height, notable_rank, least_rank = limits
    grid, times, overtones, scratch = work  # `overtones` has each bin's ln Bayes factor, then its ln Occam factor
    n_blocks, n_harmonics = rows.shape[1] // LANES, len(widths)
    centre = (start_bin + len(places) // 2 + 0.5) * step
    for block in range(-(-n_rows // LANES)):
        if rows[LAST_BIN, block * LANES] < start_bin and rows[LAST_BIN, block * LANES + LANES - 1] < start_bin:
            continue  # only faster chirps have mean frequencies this high
        rate, stretch = load(rows, RATE * n_blocks + block), load(rows, STRETCH * n_blocks + block)
        ln_row_mass, first_row = load(rows, LN_ROW_MASS * n_blocks + block), block * LANES
        for lane in range(LANES):
            scratch[lane] = (first_row + lane) % MOST_LANES / (MOST_LANES - 1)
        ramp = load(scratch, 0)
        norm = threshold = extra = filled(grid, 0.0)
        _warp(data[0], law, rate, stretch, times)
        for at in range(2 * (stop_bin - start_bin) if n_harmonics > 1 else 0):
            store(overtones, at, 0.0)
        for order in range(2, n_harmonics + 1):
            _spread(times, data[1], order * centre, order * step, grid)
            _transform(grid, twiddles)
            for first in range(0, stop_bin - start_bin, _OVERTONE_STRIDE):
                last = min(first + _OVERTONE_STRIDE, stop_bin - start_bin)
                norm = _norm(
                    cumulative_norms[order - 1], first_bin, start_bin + (first + last) // 2, rows, first_row, ramp
                )
                weight, ln_occam = widths[order - 1] ** 2 / norm, log2(0.5 * norm) * -math.log(2.0)
                store(overtones, 2 * first + 1, load(overtones, 2 * first + 1) + ln_occam)
                for k in range(first, last):
                    ln_bayes = _square(grid, places[k]) * (corrections[k] * weight) + ln_occam
                    store(overtones, 2 * k, load(overtones, 2 * k) + ln_bayes)
        _spread(times, data[1], centre, step, grid)
        _transform(grid, twiddles)
        stride, next_norm = _norm_stride(start_bin, rows, first_row), start_bin
        for at_bin in range(start_bin, stop_bin):
            k = at_bin - start_bin
            if at_bin == next_norm:
                middle, next_norm = min(at_bin + stride // 2, stop_bin - 1), at_bin + stride
                norm = _norm(cumulative_norms[0], first_bin, middle, rows, first_row, ramp)
                ln_mass = ln_row_mass + ln_bin_mass[middle - first_bin]
                least_height = 0.0 - maximum(ln_mass - notable_rank, -notable_height)
                threshold = norm * maximum(least_height, least_rank - ln_mass)
            square = _square(grid, places[k]) * corrections[k]
            if n_harmonics > 1:
                square += norm * load(overtones, 2 * k)
                extra = load(overtones, 2 * (k - k % _OVERTONE_STRIDE) + 1)
            if not any_positive(square - threshold):
                continue
            store(scratch, 0, square - threshold)
            store(scratch, 1, square / norm)
            store(scratch, 2, norm)
            store(scratch, 3, extra)
            for lane in range(LANES):
                row = first_row + lane
                if scratch[lane] > 0 and row < n_rows and rows[FIRST_BIN, row] <= at_bin <= rows[LAST_BIN, row]:
                    if count == len(survivors):
                        count, least_rank = _drop_weaker_half(survivors, count)
                    height, overtones_occam = scratch[LANES + lane], scratch[3 * LANES + lane]
                    survivors[count, BIN], survivors[count, ROW] = at_bin, row
                    survivors[count, POWER] = height - overtones_occam
                    survivors[count, LN_OCCAM] = overtones_occam - math.log(0.5 * scratch[2 * LANES + lane])
                    survivors[count, RANK] = height + (rows[LN_ROW_MASS, row] + ln_bin_mass[at_bin - first_bin])
                    count += 1
    return count, least_rank
