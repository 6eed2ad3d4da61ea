"""The exact likelihood's inner loop, with one (template, noise) point in each lane.

A group's rows are divided by its noise gain, which leaves one noise process of one amplitude to filter.
"""

from typing import Any

from chirpcore.likelihood.kernels import kalman_filter as filters
from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.kalman_filter import CHUNK, COLUMNS, ENVELOPE, WEIGHT
from chirpcore.likelihood.kernels.signal_columns import Law, boost_envelope, fill_harmonics, scale_harmonic
from chirpcore.likelihood.kernels.simd import LANES, filled, load, maximum, sqrt, store
from chirpcore.model.arrays import Array

OFFSET, STEP, RESIDUAL, ERROR_VARIANCE = range(4)  # rows of the data
FREQUENCY, RATE, WIDTHS = range(3)  # rows of the templates; each harmonic has a width
ERROR_FACTOR, PER_GAIN, SIGNAL_GAIN = range(3)  # each group's rows, the last two only if the groups have gains
_OFF = 1e-12  # an offset column outside its group; zero would decay into slow subnormal numbers


def work_vectors(n_columns: int) -> int:
    return COLUMNS + n_columns * (CHUNK + 2 + n_columns)


@helper
def _row(table: Array, row: int, block: int) -> Any:
    return load(table, row * (table.shape[-1] // LANES) + block)


@helper
def _fill_observations(data: Array, group: Array, start: int, groups: Array, block: int, work: Array, at: int) -> None:
    """The error variances, the envelope, the offsets' columns, and the data's column at `at`."""
    n_kinds, n_groups, _ = groups.shape
    count = min(CHUNK, len(group) - start)
    if n_kinds == n_groups == 1:  # the plain case, with nothing to look up
        error_factor = _row(groups, ERROR_FACTOR, block)
        for i in range(count):
            store(work, WEIGHT + i, error_factor * data[ERROR_VARIANCE, start + i])
            store(work, ENVELOPE + i, 1.0)
            store(work, COLUMNS + i, 1.0)
            store(work, at + i, data[RESIDUAL, start + i])
        return
    for i in range(count):
        own = group[start + i]
        per_gain = envelope = filled(work, 1.0)
        if n_kinds > 1:
            per_gain = _row(groups, PER_GAIN * n_groups + own, block)
            envelope = _row(groups, SIGNAL_GAIN * n_groups + own, block)
        store(work, WEIGHT + i, _row(groups, ERROR_FACTOR * n_groups + own, block) * data[ERROR_VARIANCE, start + i])
        store(work, ENVELOPE + i, envelope)
        for column in range(n_groups):
            store(work, COLUMNS + column * CHUNK + i, _OFF)
        store(work, COLUMNS + own * CHUNK + i, per_gain)
        store(work, at + i, per_gain * data[RESIDUAL, start + i])


@helper
def _whiten(step_days: Array, noise: Array, block: int, carried: Any, n_columns: int, work: Array) -> Any:
    """`noise` holds the variance, then the kernel's `filter_rows`."""
    count, variance, predictions = len(step_days), _row(noise, 0, block), COLUMNS + n_columns * CHUNK
    if len(noise) == 2:
        carried = filters.filter_decay(step_days, variance, _row(noise, 1, block), carried, work)
        for column in range(0, n_columns, 2):
            filters.whiten_decay(work, column, min(column + 1, n_columns - 1), count, predictions)
    else:
        rates = _row(noise, 1, block), _row(noise, 2, block), _row(noise, 3, block)
        matrix = _row(noise, 4, block), _row(noise, 5, block), _row(noise, 6, block)
        filters.fill_transitions(step_days, rates + matrix, work)
        carried = filters.filter_oscillator(count, variance, carried, work)
        for column in range(n_columns):
            filters.whiten_oscillator(work, column, count, predictions)
    for column in range(n_columns):
        for i in range(count, CHUNK):
            store(work, COLUMNS + column * CHUNK + i, 0.0)
    return carried


@helper
def _add_products(work: Array, n_columns: int, gram: int) -> None:
    """To the lower triangle, two rows by two columns at a time, which halves the loads."""
    for row in range(0, n_columns, 2):
        has_second = row + 1 < n_columns
        for column in range(0, row + 1, 2):
            top, left = COLUMNS + row * CHUNK, COLUMNS + column * CHUNK
            bottom, right = top + has_second * CHUNK, left + (column + 1 < n_columns) * CHUNK
            a = b = c = d = filled(work, 0.0)
            for i in range(CHUNK):
                upper, lower = load(work, top + i), load(work, bottom + i)
                first, second = load(work, left + i), load(work, right + i)
                a, b, c, d = a + upper * first, b + upper * second, c + lower * first, d + lower * second
            at = gram + row * n_columns + column
            store(work, at, load(work, at) + a)
            if column < row:
                store(work, at + 1, load(work, at + 1) + b)
            if has_second:
                store(work, at + n_columns, load(work, at + n_columns) + c)
                store(work, at + n_columns + 1, load(work, at + n_columns + 1) + d)


@helper
def _cholesky(work: Array, n_columns: int, gram: int) -> None:
    """In place, after adding the unit prior to every column but the data's."""
    for row in range(n_columns):
        for column in range(row + 1):
            at = gram + row * n_columns + column
            rest = load(work, at)
            for k in range(column):
                rest -= load(work, gram + row * n_columns + k) * load(work, gram + column * n_columns + k)
            if column < row:
                store(work, at, rest / load(work, gram + column * (n_columns + 1)))
            else:
                store(work, at, sqrt(maximum(rest, 0.0) + (1.0 if row < n_columns - 1 else 0.0)))


@kernel
def factorise(
    data: Array,
    group: Array,
    law: Law,
    doppler: bool,
    templates: Array,
    noise: Array,
    groups: Array,
    work: Array,
    factor: Array,
    determinant: Array,
) -> None:
    """For columns Z = (offsets, harmonics, data), find the Cholesky factor of Zᵀ C⁻¹ Z + prior, and det C.

    `templates`, `noise`, `groups`, `factor` and `determinant` (mantissa, exponent) have the samples last.
    """
    n_harmonics, n_groups, n_blocks = len(templates) - WIDTHS, groups.shape[1], noise.shape[1] // LANES
    n_columns = n_groups + 2 * n_harmonics + 1
    signal, predictions = COLUMNS + n_groups * CHUNK, COLUMNS + n_columns * CHUNK
    gram = predictions + 2 * n_columns
    for block in range(n_blocks):
        chirp = _row(templates, FREQUENCY, block), _row(templates, RATE, block)
        for at in range(predictions, gram + n_columns * n_columns):
            store(work, at, 0.0)
        variance, zero = _row(noise, 0, block), filled(work, 0.0)
        carried = variance, zero, variance, filled(work, 1.0), zero
        for start in range(0, len(group), CHUNK):
            _fill_observations(data, group, start, groups, block, work, predictions - CHUNK)
            offset_days = data[OFFSET, start : start + CHUNK]
            if n_harmonics:
                fill_harmonics(offset_days, n_harmonics, chirp, law, work, signal)
                if doppler:
                    boost_envelope(offset_days, chirp[1], law, work)
                for harmonic in range(0 if doppler or len(groups) > 1 else 1, n_harmonics):
                    width = _row(templates, WIDTHS + harmonic, block)
                    scale_harmonic(len(offset_days), width, work, signal + 2 * harmonic * CHUNK)
            carried = _whiten(data[STEP, start : start + CHUNK], noise, block, carried, n_columns, work)
            _add_products(work, n_columns, gram)
        _cholesky(work, n_columns, gram)
        for entry in range(n_columns * n_columns):
            store(factor, entry * n_blocks + block, load(work, gram + entry))
        store(determinant, block, carried[3])
        store(determinant, n_blocks + block, carried[4])
