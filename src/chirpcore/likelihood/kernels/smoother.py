"""C⁻¹ times some columns, and the diagonal of C⁻¹, by the recursions of celerite (Foreman-Mackey et al. 2017).

celerite2 has no such diagonal, and its solvers take several times as long, since each finds every decay again.
"""

from typing import Any

from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.simd import LANES, load, local_vectors, store
from chirpcore.model.arrays import Array

States = tuple[int, ...]  # Numba compiles for each length of tuple, so the loops over states unroll


@helper
def _pull(states: States, square: Any, decays: Array, step: int, seen: Array, row: int, pulled: Any) -> float:
    """Decay a symmetric matrix S, of which the lower triangle is kept. Find S u for this row's u, and return uᵀ S u."""
    rank, total = len(states), 0.0
    for j in range(rank):
        for k in range(rank):
            if k <= j:
                square[j * rank + k] *= decays[step, j] * decays[step, k]
    for j in range(rank):
        pulled[j] = square[j * rank] * seen[0, row]
        for k in range(1, rank):
            pulled[j] += square[max(j, k) * rank + min(j, k)] * seen[k, row]
        total += pulled[j] * seen[j, row]
    return total


@helper
def _factorise(states: States, decays: Array, left: Array, right: Array, diagonal: Array) -> None:
    """C = L D Lᵀ. `right` becomes that of L, and `diagonal` becomes 1 / D."""
    rank, square, pulled = len(states), local_vectors(diagonal), local_vectors(diagonal)
    for row in range(len(diagonal)):
        diagonal[row] = precision = 1.0 / (diagonal[row] - _pull(states, square, decays, row, left, row, pulled))
        for j in range(rank):
            pulled[j] = right[j, row] - pulled[j]
            right[j, row] = gain = pulled[j] * precision
            for k in range(rank):
                if k <= j:
                    square[j * rank + k] += gain * pulled[k]


@helper
def _invert_diagonal(states: States, decays: Array, left: Array, lower: Array, diagonal: Array) -> None:
    """As in a Kalman smoother, `square` is the information that later rows have about the state."""
    rank, square, pulled = len(states), local_vectors(diagonal), local_vectors(diagonal)
    for row in range(len(diagonal) - 1, -1, -1):
        diagonal[row] = total = diagonal[row] + _pull(states, square, decays, row + 1, lower, row, pulled)
        for j in range(rank):
            for k in range(rank):
                if k <= j:
                    square[j * rank + k] += left[j, row] * (total * left[k, row] - pulled[k]) - pulled[j] * left[k, row]


@helper
def _surprise(
    states: States, carried: Any, decays: Array, step: int, seen: Array, pushed: Array, row: int, value: Any
) -> Any:
    """`value` less what the rows already swept predict, which is then added to what they carry."""
    for j in range(len(states)):
        store(carried, j, load(carried, j) * decays[step, j])
        value -= load(carried, j) * seen[j, row]
    for j in range(len(states)):
        store(carried, j, load(carried, j) + value * pushed[j, row])
    return value


@kernel
def smooth(states: States, decays: Array, left: Array, right: Array, diagonal: Array, columns: Array) -> None:
    """`diagonal` and `columns` are replaced by the results, and `right` is spoiled.

    `decays` is (row + 1, state), for the step that leads to each row. `left` and `right` are (state, row), and
    `columns` is (row, lane).
    """
    _factorise(states, decays, left, right, diagonal)
    carried, n_blocks = local_vectors(columns), columns.shape[1] // LANES
    for block in range(n_blocks):
        for j in range(len(states)):
            store(carried, j, 0.0)
        for row in range(len(diagonal)):
            at = row * n_blocks + block
            store(
                columns,
                at,
                _surprise(states, carried, decays, row, left, right, row, load(columns, at)) * diagonal[row],
            )
        for j in range(len(states)):
            store(carried, j, 0.0)
        for row in range(len(diagonal) - 1, -1, -1):
            at = row * n_blocks + block
            store(columns, at, _surprise(states, carried, decays, row + 1, right, left, row, load(columns, at)))
    _invert_diagonal(states, decays, left, right, diagonal)
