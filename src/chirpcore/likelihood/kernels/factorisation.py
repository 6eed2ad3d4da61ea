"""The exact likelihood's inner loop, with one sample in each lane.

A group's rows are divided by its noise gain, which leaves one noise process of one amplitude to filter.
"""

from numba import intp

from chirpcore.likelihood.kernels import kalman_filter
from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.kalman_filter import (
    CHUNK,
    COLUMNS,
    MODULATION,
    MOST_STATES,
    TOTALS,
    WEIGHT,
    Terms,
    row_of,
)
from chirpcore.likelihood.kernels.signal_columns import Law, fill_harmonics
from chirpcore.likelihood.kernels.simd import LANES, filled, load, local_vectors, maximum, sqrt, store
from chirpcore.model.arrays import Array

Observed = tuple[Array, Array, Array]  # the data, each row's group, and the loadings (row, term)
Form = tuple[Terms, Array]  # the terms, and where their rows start
Tables = tuple[Array, Array]  # of the terms and of the groups
# Known light (row, sample), columns and modulations (each, row, sample), or none; and the factor from mag to the data.
Given = tuple[Array, Array, Array, float]
Results = tuple[Array, Array, Array]  # the factor, `kalman_filter.TOTALS`, and the misses

OFFSET, STEP, RESIDUAL, ERROR_VARIANCE, ADDED_VARIANCE, SINUSOIDS = range(6)  # rows of the data; any number of rhythms'
FREQUENCY, RATE, WIDTHS = range(3)  # rows of the templates; each harmonic has a width
ERROR_FACTOR, PER_GAIN = range(2)  # each group's rows, the second only if there are gains
_OFF = 1e-12  # an offset column outside its group; zero would decay into slow subnormal numbers


def work_vectors(n_columns: int, n_shared_signals: int, n_residuals: int) -> int:
    """`n_shared_signals` counts the signal's columns over all blocks, if they share their noise."""
    extra = n_shared_signals * (MOST_STATES + n_columns) + n_residuals * (n_columns + 1)
    return COLUMNS + n_columns * (CHUNK + MOST_STATES + 2 * n_columns) + extra


def filtered_shape(n_rows: int, n_fixed: int) -> tuple[int, int]:
    """For each chunk, one lane of the work space as far as the data's column."""
    return -(-n_rows // CHUNK), COLUMNS + (n_fixed + 1) * CHUNK


@helper
def _fill_observations(data: Array, group: Array, start: int, groups: Array, block: int, work: Array, at: int) -> None:
    """The error variances, the columns of offsets and rhythms, and the data's column at `at`."""
    n_kinds, n_groups, _ = groups.shape
    count = min(CHUNK, len(group) - start)
    for column in range(n_groups if n_groups > 1 else 0):
        for i in range(count):
            store(work, COLUMNS + column * CHUNK + i, _OFF)
    for i in range(count):
        own = group[start + i]
        per_gain = filled(work, 1.0)
        if n_kinds > 1:
            per_gain = row_of(groups, PER_GAIN * n_groups + own, block)
        stated = row_of(groups, ERROR_FACTOR * n_groups + own, block) * data[ERROR_VARIANCE, start + i]
        store(work, WEIGHT + i, stated + per_gain * per_gain * data[ADDED_VARIANCE, start + i])
        store(work, COLUMNS + own * CHUNK + i, per_gain)
        store(work, at + i, per_gain * data[RESIDUAL, start + i])
    for wave in range(len(data) - SINUSOIDS):
        for i in range(count):
            store(work, COLUMNS + (n_groups + wave) * CHUNK + i, data[SINUSOIDS + wave, start + i])


@helper
def _fill_template(offset_days: Array, law: Law, templates: Array, block: int, work: Array, at: int) -> None:
    n_harmonics, chirp = len(templates) - WIDTHS, (row_of(templates, FREQUENCY, block), row_of(templates, RATE, block))
    fill_harmonics(offset_days, n_harmonics, chirp, law, work, at)
    for column in range(2, 2 * n_harmonics):
        width = row_of(templates, WIDTHS + column // 2, block)
        for i in range(len(offset_days)):
            store(work, at + column * CHUNK + i, width * load(work, at + column * CHUNK + i))


@helper
def _write_residuals(work: Array, n_columns: int, gram: int, history: int, block: int, residuals: Array) -> None:
    """The whitened data less the fitted columns, and the weights. `history` has each row's columns and its weight."""
    (_, n_rows, n_samples), last = residuals.shape, n_columns - 1
    fitted = gram + n_columns * n_columns
    for column in range(last - 1, -1, -1):
        rest = load(work, gram + last * n_columns + column)
        for k in range(column + 1, last):
            rest -= load(work, gram + k * n_columns + column) * load(work, fitted + k)
        store(work, fitted + column, rest / load(work, gram + column * (n_columns + 1)))
    for row in range(n_rows):
        at = history + row * (n_columns + 1)
        miss = load(work, at + last)
        for column in range(last):
            miss -= load(work, at + column) * load(work, fitted + column)
        store(residuals, row * (n_samples // LANES) + block, miss)
        store(residuals, (n_rows + row) * (n_samples // LANES) + block, load(work, at + n_columns))


@helper
def _add_products(work: Array, count: int, rows: tuple[int, int], gram: int, height: int, width: int) -> None:
    """To a range of rows of the lower triangle, a tile at a time, which spares loads. Its size must be literals."""
    first_row, n_columns = rows
    sums = local_vectors(work)
    for top in range(first_row, n_columns, height):
        for left in range(0, min(top + height, n_columns), width):
            for at in range(height * width):
                store(sums, at, 0.0)
            for i in range(count):
                for j in range(height):
                    first = load(work, COLUMNS + min(top + j, n_columns - 1) * CHUNK + i)
                    for k in range(width):
                        second = load(work, COLUMNS + min(left + k, n_columns - 1) * CHUNK + i)
                        store(sums, j * width + k, load(sums, j * width + k) + first * second)
            for j in range(height):
                for k in range(width):
                    if left + k <= top + j < n_columns:
                        at = gram + (top + j - first_row) * n_columns + left + k
                        store(work, at, load(work, at) + load(sums, j * width + k))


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


@helper
def _finish(work: Array, n_columns: int, gram: int, block: int, factor: Array, totals: Array) -> None:
    n_blocks = totals.shape[1] // LANES
    _cholesky(work, n_columns, gram)
    for entry in range(n_columns * n_columns):
        store(factor, entry * n_blocks + block, load(work, gram + entry))
    for entry in range(len(totals)):
        store(totals, entry * n_blocks + block, load(work, TOTALS + entry))


@kernel
def factorise(observed: Observed, form: Form, tables: Tables, given: Given, work: Array, results: Results) -> None:
    """For columns Z = (offsets, sinusoids, signal, data), find the Cholesky factor of Zᵀ C⁻¹ Z + prior, and det C.

    Tables and results have the samples last. The residuals are left out if their array is empty.
    """
    (data, group, loadings), (terms, term_rows), (noise, groups) = observed, form, tables
    (known, columns, modulations, per_mag), (factor, totals, residuals) = given, results
    n_columns, n_fixed = len(factor), groups.shape[1] + len(data) - SINUSOIDS
    signal, predictions = COLUMNS + n_fixed * CHUNK, COLUMNS + n_columns * CHUNK
    gram, zero = predictions + MOST_STATES * n_columns, intp(0)
    history = gram + 2 * n_columns * n_columns
    for block in range(noise.shape[1] // LANES):
        for at in range(predictions, gram + n_columns * n_columns):
            store(work, at, 0.0)
        kalman_filter.start_filter(terms, term_rows, noise, block, work)
        for start in range(0, len(group), CHUNK):
            step_days = data[STEP, start : start + CHUNK]
            count = len(step_days)
            _fill_observations(data, group, start, groups, block, work, predictions - CHUNK)
            for i in range(count if len(known) else 0):
                at, left = (
                    predictions - CHUNK + i,
                    data[RESIDUAL, start + i] - row_of(known, start + i, block) * per_mag,
                )
                store(work, at, left * load(work, COLUMNS + group[start + i] * CHUNK + i))  # over the group's gain
            for column in range(len(columns)):
                for i in range(count):
                    value = row_of(columns, column * len(group) + start + i, block)
                    store(work, signal + column * CHUNK + i, value * per_mag)
            for walk in range(len(terms[3])):
                for i in range(count):
                    loading = row_of(modulations, walk * len(group) + start + i, block)
                    store(work, MODULATION + walk * CHUNK + i, loading)
            kalman_filter.filter_chunk(terms, term_rows, step_days, loadings, start, noise, block, work)
            kalman_filter.whiten_chunk(terms, count, loadings, start, (zero, n_columns), work, predictions, 3)
            _add_products(work, count, (zero, n_columns), gram, 3, 3)
            for i in range(count if len(residuals) else 0):
                at = history + (start + i) * (n_columns + 1)
                for column in range(n_columns):
                    store(work, at + column, load(work, COLUMNS + column * CHUNK + i))
                weight = load(work, WEIGHT + i)
                if len(groups) > 1:
                    weight *= row_of(groups, PER_GAIN * groups.shape[1] + group[start + i], block)
                store(work, at + n_columns, weight)
        _finish(work, n_columns, gram, block, factor, totals)
        if len(residuals):
            _write_residuals(work, n_columns, gram, history, block, residuals)


@kernel
def factorise_at_one_noise(
    observed: Observed,
    form: Form,
    tables: Tables,
    bank: tuple[Array, Law],
    work: Array,
    results: Results,
    filtered: Array,
    is_known: bool,
) -> None:
    """The same, for a bank of the scan's templates that all share the first noise point.

    The filter, and all columns but the signal's, are done once. So here the signal's come after the data's. That shared
    work is kept in `filtered`, of the shape `filtered_shape`, or taken from there if it `is_known`.
    """
    (data, group, loadings), (terms, term_rows), (noise, groups) = observed, form, tables
    (templates, law), (factor, totals, _) = bank, results
    n_columns, n_shared, n_blocks = (
        len(factor),
        groups.shape[1] + len(data) - SINUSOIDS + 1,
        templates.shape[1] // LANES,
    )
    n_signal, signal, predictions = n_columns - n_shared, COLUMNS + n_shared * CHUNK, COLUMNS + n_columns * CHUNK
    shared_gram = predictions + MOST_STATES * n_columns
    gram = shared_gram + n_columns * n_columns
    first_block, block_size = gram + n_columns * n_columns, n_signal * (n_columns + MOST_STATES)
    for at in range(predictions, first_block + n_blocks * block_size):
        store(work, at, 0.0)
    zero = intp(0)  # a literal would have each helper compiled again
    kalman_filter.start_filter(terms, term_rows, noise, zero, work)
    for start in range(0, len(group), CHUNK):
        offset_days, step_days = data[OFFSET, start : start + CHUNK], data[STEP, start : start + CHUNK]
        count = len(offset_days)
        if is_known:
            for at in range(signal):
                store(work, at, filtered[start // CHUNK, at])
        else:
            _fill_observations(data, group, start, groups, zero, work, signal - CHUNK)
            kalman_filter.filter_chunk(terms, term_rows, step_days, loadings, start, noise, zero, work)
            kalman_filter.whiten_chunk(terms, count, loadings, start, (zero, n_shared), work, predictions, 3)
            for at in range(signal):
                filtered[start // CHUNK, at] = work[at * LANES]
        _add_products(work, count, (zero, n_shared), shared_gram, 3, 3)
        for block in range(n_blocks):
            own, columns = first_block + block * block_size, (n_shared, n_columns)
            _fill_template(offset_days, law, templates, block, work, signal)
            kalman_filter.whiten_chunk(terms, count, loadings, start, columns, work, own + n_signal * n_columns, 2)
            _add_products(work, count, columns, own, 2, 4)
    for block in range(n_blocks):
        for row in range(n_columns):
            for column in range(row + 1):
                at = shared_gram + row * n_shared
                if row >= n_shared:
                    at = first_block + block * block_size + (row - n_shared) * n_columns
                first, second = _data_last(row, n_shared, n_columns), _data_last(column, n_shared, n_columns)
                store(work, gram + max(first, second) * n_columns + min(first, second), load(work, at + column))
        _finish(work, n_columns, gram, block, factor, totals)


@helper
def _data_last(column: int, n_shared: int, n_columns: int) -> int:
    return column if column < n_shared - 1 else n_columns - 1 if column == n_shared - 1 else column - 1
