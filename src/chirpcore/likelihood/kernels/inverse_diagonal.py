"""The diagonal of C⁻¹ from its celerite factors, in linear time."""

import math

from chirpcore.likelihood.kernels.compilation import kernel
from chirpcore.model.arrays import Array


@kernel
def inverse_diagonal(
    time: Array, rates: Array, left: Array, lower: Array, variances: Array, work: Array, diagonal: Array
) -> None:
    """A backward sweep, as in a Kalman smoother. `work` is zeros of shape (rank + 2, rank).

    Its leading square holds the information that later rows have about the state.
    """
    rank = len(rates)
    decay, pulled = work[rank], work[rank + 1]
    for row in range(len(time) - 1, -1, -1):
        for j in range(rank):
            decay[j] = math.exp(-rates[j] * (time[min(row + 1, len(time) - 1)] - time[row]))
        total = 1.0 / variances[row]
        for j in range(rank):
            pulled[j] = 0.0
            for k in range(rank):
                work[j, k] *= decay[j] * decay[k]
                pulled[j] += work[j, k] * lower[row, k]
            total += lower[row, j] * pulled[j]
        diagonal[row] = total
        for j in range(rank):
            for k in range(rank):
                work[j, k] += left[row, j] * (total * left[row, k] - pulled[k]) - pulled[j] * left[row, k]
