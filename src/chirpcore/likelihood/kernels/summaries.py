"""What is read from the factorisation's results. In NumPy these small steps cost as much as the filter."""

import math

from numba import intp

from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.noise_tables import LN_GAINS, VARIANCE
from chirpcore.likelihood.kernels.simd import LANES, load, log2, sqrt, store
from chirpcore.model.arrays import Array

LN_LIKELIHOOD, POWER, LN_OCCAM, ROUNDING = range(4)
_LN_2 = math.log(2.0)
_LN_NEAR = 30.0


@helper
def _ln_product(factor: Array, start: int, stop: int, sample: int, product: float) -> float:
    """Of `product` and a range of the diagonal, with as few logarithms as will not overflow."""
    total = 0.0
    for column in range(start, stop):
        product *= factor[column, column, sample]
        if product > 1e150:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@helper
def _largest_squares(factor: Array, sample: int) -> float:
    """The largest sum of squares among the columns."""
    largest = 0.0
    for row in range(len(factor)):
        squares = 0.0
        for column in range(row + 1):
            squares += 1.0 * factor[row, column, sample] * factor[row, column, sample]
        largest = max(largest, squares)
    return largest


@kernel
def summarise(
    factor: Array, totals: Array, sums: Array, frequency: Array, constants: tuple[int, float, float], summary: Array
) -> float:
    """Fill `summary`, and return the most rounding among the samples whose likelihood is near the highest.

    ROUNDING is a rough bound on the error of ln L, in units of the type's epsilon. Digits go in the sums of squares,
    in the phase times the strength, and in the filter's differences.
    """
    (n_fixed, ln_constant, radians_per_frequency), last, highest = constants, len(factor) - 1, -math.inf
    for sample in range(summary.shape[1]):
        power, of_noise = 0.0, sample if sums.shape[1] >= summary.shape[1] else 0
        for column in range(n_fixed, last):
            power += 0.5 * factor[last, column, sample] * factor[last, column, sample]
        ln_occam = -_ln_product(factor, n_fixed, last, sample, 1.0) if n_fixed < last else 0.0
        ln_root = (
            _ln_product(factor, intp(0), n_fixed, sample, math.sqrt(1.0 * totals[0, sample]))
            + 0.5 * _LN_2 * totals[1, sample]
        )
        value = ln_occam - ln_root - 0.5 * factor[last, last, sample] * factor[last, last, sample]
        summary[LN_LIKELIHOOD, sample] = value = value + (ln_constant - sums[LN_GAINS, of_noise])
        summary[POWER, sample], summary[LN_OCCAM, sample] = power, ln_occam
        in_phase = radians_per_frequency * frequency[sample] * math.sqrt(2.0 * power)
        in_filter = 2.0 * sums[VARIANCE, of_noise] * math.sqrt(totals[2, sample])
        rounding = _largest_squares(factor, sample) + in_phase + in_filter
        summary[ROUNDING, sample] = rounding if math.isfinite(value + rounding) else math.inf
        highest = max(highest, value) if math.isfinite(value) else highest
    worst = 0.0
    for sample in range(summary.shape[1]):
        if not summary[LN_LIKELIHOOD, sample] < highest - _LN_NEAR:
            worst = max(worst, summary[ROUNDING, sample])
    return worst


@kernel
def compare_with_first(residuals: Array) -> None:
    """Replace the misses and weights by how each sample's prediction differs from the first's, in mean and in width.

    The two are scaled so that their products add up to the Fisher information.
    """
    n_rows, n_blocks = residuals.shape[1], residuals.shape[2] // LANES
    for row in range(n_rows):
        first_miss, first_weight = residuals[0, row, 0], residuals[1, row, 0]
        for block in range(n_blocks):
            at_miss, at_weight = row * n_blocks + block, (n_rows + row) * n_blocks + block
            growth = first_weight / load(residuals, at_weight)
            store(residuals, at_miss, (load(residuals, at_miss) * growth - first_miss) / sqrt(growth))
            store(residuals, at_weight, log2(growth) * (math.sqrt(2.0) * _LN_2))
