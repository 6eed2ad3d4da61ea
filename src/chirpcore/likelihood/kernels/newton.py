"""One step of Fisher scoring. On matrices this small, NumPy's calls cost several times the arithmetic."""

import math

from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.model.arrays import Array

PROBE = 0.1  # of the current widths, for differences
WEAKEST, STRONGEST = 0.15, 5.0  # the information, in units of those widths, if they were about right
ROUNDING = 1e-4  # of the information, whose sums are in float32


@helper
def _cholesky(matrix: Array, factor: float, shift: float, lower: Array) -> bool:
    """Of factor × matrix + shift × I, from its lower triangle. Returns whether there is one."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            rest = factor * matrix[row, column]
            for k in range(column):
                rest -= lower[row, k] * lower[column, k]
            if column < row:
                lower[row, column] = rest / lower[column, column]
            elif rest + shift > 0.0:
                lower[row, row] = math.sqrt(rest + shift)
            else:
                return False
    return True


@kernel
def fisher_step(probes: Array, ln_likelihood: Array, fisher: Array, work: Array) -> tuple[float, float, bool]:
    """Match a Gaussian to a posterior whose prior is a standard normal.

    `probes` has the point, then that plus `PROBE` times each column of a root of the covariance. `fisher` is the
    likelihood's information for those steps. `work` is (4, size, size), and ends with a new root in [0] and the step to
    the peak in [1, 0]. Returns the point's height; how much higher the peak is, or NaN; and whether the widths held.
    """
    size, root, old_root, information, lower = len(probes), work[0], work[1], work[2], work[3]
    height, slope = ln_likelihood[0], ln_likelihood[1:]
    for k in range(size):
        height -= 0.5 * probes[k, 0] * probes[k, 0]
        for row in range(size):
            old_root[row, k] = (probes[k, row + 1] - probes[k, 0]) / PROBE
    for row in range(size):
        for column in range(row + 1):
            total = fisher[row, column] / (PROBE * PROBE)
            for k in range(size):
                total += old_root[row, k] * old_root[column, k]
            information[row, column] = total
        for k in range(size):
            slope[row] -= 0.5 * probes[k, row + 1] * probes[k, row + 1]
        slope[row] = (slope[row] - height) / PROBE + 0.5 * PROBE * information[row, row]
        information[row, row] *= 1.0 + ROUNDING
    widths_held = _cholesky(information, 1.0, -WEAKEST, lower) and _cholesky(information, -1.0, STRONGEST, lower)
    if not _cholesky(information, 1.0, 0.0, lower):
        return height, math.nan, False

    predicted_gain = 0.0
    for row in range(size):  # divide the slope and the root by that factor
        for column in range(row):
            slope[row] -= lower[row, column] * slope[column]
            for k in range(size):
                old_root[row, k] -= lower[row, column] * old_root[column, k]
        slope[row] /= lower[row, row]
        predicted_gain += 0.5 * slope[row] * slope[row]
        for k in range(size):
            root[k, row] = old_root[row, k] = old_root[row, k] / lower[row, row]
    for k in range(size):
        step = 0.0
        for row in range(size):
            step += root[k, row] * slope[row]
        old_root[0, k] = step
    return height, predicted_gain, widths_held
