"""One step of Fisher scoring. On matrices this small, NumPy's calls cost several times the arithmetic."""

import math

from chirpcore.likelihood.kernels.compilation import kernel
from chirpcore.model.arrays import Array


@kernel
def whiten(information: Array, vectors: Array) -> bool:
    """Replace `vectors` by L⁻¹ times them, and the lower triangle of `information` by L, its Cholesky factor.

    Returns whether it has one.
    """
    for row in range(len(information)):
        for column in range(row + 1):
            rest = information[row, column]
            for k in range(column):
                rest -= information[row, k] * information[column, k]
            if column < row:
                information[row, column] = share = rest / information[column, column]
                for each in range(vectors.shape[1]):
                    vectors[row, each] -= share * vectors[column, each]
            elif rest > 0.0:
                information[row, row] = math.sqrt(rest)
            else:
                return False
        per_diagonal = 1.0 / information[row, row]
        for each in range(vectors.shape[1]):
            vectors[row, each] *= per_diagonal
    return True
