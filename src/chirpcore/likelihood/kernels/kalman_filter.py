"""One Kalman filter for any small sum of terms, with one noise point in each lane.

`Terms` numbers the oscillators, the walks and the white terms, which have two states, one and none. Numba compiles for
each length of tuple, so the loops over states unroll. `term_rows` says where each term starts in the table of noise.
Its last tuple numbers the modulated walks again. They are the last walks, and each lane has its own loadings for them.

The filter takes a chunk's error variances from the row WEIGHT, and leaves the coefficients by which any column is
whitened.
"""

import math
from typing import Any

from chirpcore.likelihood.kernels.compilation import helper
from chirpcore.likelihood.kernels.simd import (
    LANES,
    any_positive,
    cos_sin_of_cycles,
    exp2_minus_one,
    filled,
    load,
    local_vectors,
    mantissa_and_exponent,
    maximum,
    sqrt,
    store,
)
from chirpcore.model.arrays import Array

Terms = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...], tuple[int, ...]]
CHUNK = 16  # observations at a time, so that the work space stays in the first-level cache
MOST_STATES, MOST_MODULATED = 8, 2
# Places in the work space. A state has its step's diagonal, the share taken from its partner, and its gain.
WEIGHT, MODULATION, _STEP = 0, CHUNK, (1 + MOST_MODULATED) * CHUNK
_CROSS_STEP, _GAIN, _COVARIANCE = (_STEP + row * MOST_STATES * CHUNK for row in (1, 2, 3))
TOTALS = _COVARIANCE + MOST_STATES**2  # det C as a mantissa and an exponent, and the sum of squared precisions
COLUMNS = TOTALS + 3
_LOG2_E = math.log2(math.e)
_SHORTEST_STEP_DAYS = 1e-15


@helper
def row_of(table: Array, row: int, block: int) -> Any:
    return load(table, row * (table.shape[-1] // LANES) + block)


@helper
def _n_states(terms: Terms) -> int:
    return 2 * len(terms[0]) + len(terms[1])


@helper
def _observed_state(terms: Terms, term: int) -> int:
    return term + min(term, len(terms[0]))


@helper
def _at(row: int, column: int) -> int:
    """In a symmetric matrix, of which only the lower triangle is kept."""
    return max(row, column) * MOST_STATES + min(row, column)


@helper
def _decay_less_one(rate: Any, days: float) -> Any:
    return exp2_minus_one(maximum(rate * -_LOG2_E * days, -100.0))


@helper
def start_filter(terms: Terms, term_rows: Array, noise: Array, block: int, work: Array) -> None:
    for at in range(_COVARIANCE, COLUMNS):
        store(work, at, 0.0)
    store(work, TOTALS, 1.0)
    for term in range(len(terms[0]) + len(terms[1])):
        first = _observed_state(terms, term)
        for state in range(first, first + 1 + (term < len(terms[0]))):
            store(work, _COVARIANCE + _at(state, state), row_of(noise, term_rows[term], block))


@helper
def _fill_oscillator_steps(step_days: Array, noise: Array, row: int, block: int, state: int, work: Array) -> None:
    """From `oscillator_rows`, which start at `row`."""
    slow_rate, split, ringing = row_of(noise, row, block), row_of(noise, row + 1, block), row_of(noise, row + 2, block)
    m11, m12, m21 = row_of(noise, row + 3, block), row_of(noise, row + 4, block), row_of(noise, row + 5, block)
    per_split, per_ringing, rings = -0.5 / split, 1.0 / ringing, any_positive(ringing - split)
    for i in range(len(step_days)):
        days = max(step_days[i], _SHORTEST_STEP_DAYS)
        decay, fast = 1.0 + _decay_less_one(slow_rate, days), _decay_less_one(split, 2.0 * days)
        even, odd = decay * (1.0 + 0.5 * fast), decay * (fast * per_split)
        if rings:
            cos, sin = cos_sin_of_cycles(ringing * (days / (2.0 * math.pi)))
            even, odd = even * cos, odd * (1.0 / days) * (sin * per_ringing)
        at = state * CHUNK + i
        store(work, _STEP + at, even + odd * m11)
        store(work, _CROSS_STEP + at, odd * m12)
        store(work, _CROSS_STEP + at + CHUNK, odd * m21)
        store(work, _STEP + at + CHUNK, even - odd * m11)


@helper
def _fill_walk_steps(step_days: Array, rate: Any, state: int, work: Array) -> None:
    """With the step less one, which keeps the digits of a short step's kick."""
    for i in range(len(step_days)):
        change = _decay_less_one(rate, step_days[i])
        store(work, _STEP + state * CHUNK + i, 1.0 + change)
        store(work, _CROSS_STEP + state * CHUNK + i, change)


@helper
def _stepped(terms: Terms, work: Array, i: int, state: int, own: Any, partner: Any) -> Any:
    """One row of the step's matrix, times a vector of which these are the state's entry and its partner's."""
    result = load(work, _STEP + state * CHUNK + i) * own
    return result + load(work, _CROSS_STEP + state * CHUNK + i) * partner if state < 2 * len(terms[0]) else result


@helper
def _partner(terms: Terms, state: int) -> int:
    return state ^ 1 if state < 2 * len(terms[0]) else state


@helper
def filter_chunk(
    terms: Terms, term_rows: Array, step_days: Array, loadings: Array, start: int, noise: Array, block: int, work: Array
) -> None:
    """`loadings` has shape (row, term), and the chunk begins at its row `start`. The first term's are 1."""
    n_pairs, n_terms, n_states = len(terms[0]), len(terms[0]) + len(terms[1]), _n_states(terms)
    n_plain, first_modulated = n_terms - len(terms[3]), n_states - len(terms[3])
    variances, seen = local_vectors(work), local_vectors(work)
    covariance, half_stepped = local_vectors(work), local_vectors(work)
    for term in range(n_terms):
        state, row = _observed_state(terms, term), term_rows[term]
        store(variances, term, row_of(noise, row, block))
        if term < n_pairs:
            _fill_oscillator_steps(step_days, noise, row + 1, block, state, work)
        else:
            _fill_walk_steps(step_days, row_of(noise, row + 1, block), state, work)
    for j in range(n_states):
        for k in range(n_states):
            if k <= j:
                store(covariance, _at(j, k), load(work, _COVARIANCE + _at(j, k)))
    mantissa, exponent, squares = load(work, TOTALS), load(work, TOTALS + 1), load(work, TOTALS + 2)

    for i in range(len(step_days)):
        # Each state's covariance with the observation, and the observation's own variance.
        for j in range(n_states):
            shared = load(covariance, _at(j, 0))
            for term in range(1, n_plain):
                shared += load(covariance, _at(j, _observed_state(terms, term))) * loadings[start + i, term]
            for walk in range(len(terms[3])):
                shared += load(covariance, _at(j, first_modulated + walk)) * load(work, MODULATION + walk * CHUNK + i)
            store(seen, j, shared)
        total = load(seen, 0)
        for term in range(1, n_plain):
            total += load(seen, _observed_state(terms, term)) * loadings[start + i, term]
        for walk in range(len(terms[3])):
            total += load(seen, first_modulated + walk) * load(work, MODULATION + walk * CHUNK + i)
        own = load(work, WEIGHT + i)
        for term in range(n_terms, n_terms + len(terms[2])):
            own += row_of(noise, term_rows[term], block) * (loadings[start + i, term] * loadings[start + i, term])
        total = maximum(total, 0.0) + own
        precision = 1.0 / total
        store(work, WEIGHT + i, sqrt(precision))
        mantissa, twos = mantissa_and_exponent(mantissa * total)
        exponent, squares = exponent + twos, squares + precision * precision

        # P becomes A P Aᵀ + Q − (A u)(A u)ᵀ / total. In that order, only the last product waits for the division.
        for j in range(n_states):
            store(seen, n_states + j, _stepped(terms, work, i, j, load(seen, j), load(seen, _partner(terms, j))))
            for k in range(n_states):
                own, partner = load(covariance, _at(j, k)), load(covariance, _at(_partner(terms, j), k))
                store(half_stepped, j * MOST_STATES + k, _stepped(terms, work, i, j, own, partner))
        for j in range(n_states):
            for k in range(n_states):
                if k <= j:
                    at = j * MOST_STATES
                    own, partner = load(half_stepped, at + k), load(half_stepped, at + _partner(terms, k))
                    store(covariance, _at(j, k), _stepped(terms, work, i, k, own, partner))
        for term in range(n_terms):
            _add_kick(terms, term, load(variances, term), work, i, covariance)
        for j in range(n_states):
            gain = load(seen, n_states + j) * precision
            store(work, _GAIN + j * CHUNK + i, gain)
            for k in range(n_states):
                if k <= j:
                    store(covariance, _at(j, k), load(covariance, _at(j, k)) - gain * load(seen, n_states + k))

    for j in range(n_states):
        for k in range(n_states):
            if k <= j:
                store(work, _COVARIANCE + _at(j, k), load(covariance, _at(j, k)))
    store(work, TOTALS, mantissa)
    store(work, TOTALS + 1, exponent)
    store(work, TOTALS + 2, squares)


@helper
def _add_kick(terms: Terms, term: int, variance: Any, work: Array, i: int, covariance: Any) -> None:
    """Q = variance × (I − A Aᵀ), which keeps the term stationary."""
    state = _observed_state(terms, term)
    at, first = state * CHUNK + i, _at(state, state)
    a, b = load(work, _STEP + at), load(work, _CROSS_STEP + at)
    if term >= len(terms[0]):
        store(covariance, first, load(covariance, first) - variance * b * (1.0 + a))
        return
    c, d = load(work, _CROSS_STEP + at + CHUNK), load(work, _STEP + at + CHUNK)
    cross, second = _at(state + 1, state), _at(state + 1, state + 1)
    store(covariance, first, load(covariance, first) + variance * (1.0 - a * a - b * b))
    store(covariance, cross, load(covariance, cross) - variance * (a * c + b * d))
    store(covariance, second, load(covariance, second) + variance * (1.0 - c * c - d * d))


@helper
def whiten_chunk(
    terms: Terms,
    count: int,
    loadings: Array,
    start: int,
    columns: tuple[int, int],
    work: Array,
    predictions: int,
    most: int,
) -> None:
    """Replace a range of columns by their standardised innovations. Their states wait at `predictions`.

    Up to `most` are done together, which hides the latency. It must be a literal, so that their loop unrolls.
    """
    n_terms, n_states = len(terms[0]) + len(terms[1]) - len(terms[3]), _n_states(terms)
    first_column, n_columns = columns
    together = 2 if n_states < 4 else most  # the last may be repeated
    states, moved, surprises = local_vectors(work), local_vectors(work), local_vectors(work)
    for first in range(first_column, n_columns, together):
        for each in range(together):
            column = min(first + each, n_columns - 1)
            for j in range(n_states):
                store(states, each * n_states + j, load(work, predictions + (column - first_column) * n_states + j))
        for i in range(count):
            for each in range(together):
                surprise = load(work, COLUMNS + min(first + each, n_columns - 1) * CHUNK + i)
                surprise, aside = surprise - load(states, each * n_states), filled(work, -0.0)
                for term in range(1, n_terms):  # in two sums, which do not wait for each other
                    part = load(states, each * n_states + _observed_state(terms, term)) * loadings[start + i, term]
                    if 2 * term < n_terms:
                        surprise -= part
                    else:
                        aside += part
                for walk in range(len(terms[3])):
                    state = each * n_states + n_states - len(terms[3]) + walk
                    aside += load(states, state) * load(work, MODULATION + walk * CHUNK + i)
                surprise = surprise - aside if n_terms + len(terms[3]) > 1 else surprise
                store(surprises, each, surprise)
                for j in range(n_states):
                    own, partner = load(states, each * n_states + j), load(states, each * n_states + _partner(terms, j))
                    pushed = _stepped(terms, work, i, j, own, partner) + load(work, _GAIN + j * CHUNK + i) * surprise
                    store(moved, j, pushed)
                for j in range(n_states):
                    store(states, each * n_states + j, load(moved, j))
            weight = load(work, WEIGHT + i)
            for each in range(together):
                store(work, COLUMNS + min(first + each, n_columns - 1) * CHUNK + i, load(surprises, each) * weight)
        for each in range(together):
            column = min(first + each, n_columns - 1)
            for j in range(n_states):
                store(work, predictions + (column - first_column) * n_states + j, load(states, each * n_states + j))
