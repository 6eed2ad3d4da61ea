"""Kalman filters of one state and of two, with one noise point in each lane.

A filter takes a chunk's error variances from the row WEIGHT, and leaves the coefficients by which any column is
whitened. Between chunks it carries the state's covariance (three values), and det C as a mantissa and an exponent.
"""

import math
from typing import Any

from chirpcore.likelihood.kernels.compilation import helper
from chirpcore.likelihood.kernels.simd import (
    cos_sin_of_cycles,
    exp2_minus_one,
    load,
    mantissa_and_exponent,
    maximum,
    sqrt,
    store,
)
from chirpcore.model.arrays import Array

CHUNK = 32  # observations at a time, so that the work space stays in the first-level cache
# Places in the work space.
_CARRY, _GAIN, WEIGHT, _CARRY_12, _CARRY_21, _CARRY_22, _GAIN_2, ENVELOPE, COLUMNS = (row * CHUNK for row in range(9))
_LOG2_E = math.log2(math.e)
_SHORTEST_STEP_DAYS = 1e-15


@helper
def _decay_less_one(rate: Any, days: float) -> Any:
    return exp2_minus_one(maximum(rate * -_LOG2_E * days, -100.0))


@helper
def filter_decay(step_days: Array, variance: Any, rate: Any, carried: Any, work: Array) -> Any:
    state_variance, cross, second, mantissa, exponent = carried
    for i in range(len(step_days)):
        store(work, _CARRY + i, _decay_less_one(rate, step_days[i]))
    for i in range(len(step_days)):
        change, error_variance = load(work, _CARRY + i), load(work, WEIGHT + i)
        decay = 1.0 + change
        total = state_variance + error_variance
        precision = 1.0 / total
        store(work, _CARRY + i, decay * error_variance * precision)
        store(work, _GAIN + i, decay * state_variance * precision)
        store(work, WEIGHT + i, sqrt(precision))
        kept = state_variance * (error_variance * (decay * decay))
        state_variance = kept * precision - variance * change * (2.0 + change)
        mantissa, twos = mantissa_and_exponent(mantissa * total)
        exponent += twos
    return state_variance, cross, second, mantissa, exponent


@helper
def whiten_decay(work: Array, first: int, second: int, count: int, predictions: int) -> None:
    """Replace two columns, or one named twice, by their standardised innovations. Two hide the latency."""
    at_first, at_second = COLUMNS + first * CHUNK, COLUMNS + second * CHUNK
    expected_first, expected_second = load(work, predictions + 2 * first), load(work, predictions + 2 * second)
    for i in range(count):
        carry, gain, weight = load(work, _CARRY + i), load(work, _GAIN + i), load(work, WEIGHT + i)
        value_first, value_second = load(work, at_first + i), load(work, at_second + i)
        store(work, at_first + i, (value_first - expected_first) * weight)
        store(work, at_second + i, (value_second - expected_second) * weight)
        expected_first = carry * expected_first + gain * value_first
        expected_second = carry * expected_second + gain * value_second
    store(work, predictions + 2 * first, expected_first)
    store(work, predictions + 2 * second, expected_second)


@helper
def fill_transitions(step_days: Array, rows: Any, work: Array) -> None:
    """`rows` are those of `Oscillator.filter_rows`."""
    slow_rate, split, ringing, m11, m12, m21 = rows
    per_split, per_ringing = -0.5 / split, 1.0 / ringing
    for i in range(len(step_days)):
        days = max(step_days[i], _SHORTEST_STEP_DAYS)
        decay, fast = 1.0 + _decay_less_one(slow_rate, days), _decay_less_one(split, 2.0 * days)
        cos, sin = cos_sin_of_cycles(ringing * (days / (2.0 * math.pi)))
        even = decay * (1.0 + 0.5 * fast) * cos
        odd = decay * (fast * per_split * (1.0 / days)) * (sin * per_ringing)
        store(work, _CARRY + i, even + odd * m11)
        store(work, _CARRY_12 + i, odd * m12)
        store(work, _CARRY_21 + i, odd * m21)
        store(work, _CARRY_22 + i, even - odd * m11)


@helper
def filter_oscillator(count: int, variance: Any, carried: Any, work: Array) -> Any:
    """After `fill_transitions`. At rest the state's covariance is `variance` times the identity."""
    first, cross, second, mantissa, exponent = carried
    for i in range(count):
        a, b = load(work, _CARRY + i), load(work, _CARRY_12 + i)
        c, d = load(work, _CARRY_21 + i), load(work, _CARRY_22 + i)
        error_variance = load(work, WEIGHT + i)
        total = first + error_variance
        precision = 1.0 / total
        gain, gain_2 = (a * first + b * cross) * precision, (c * first + d * cross) * precision
        store(work, _CARRY + i, a - gain)
        store(work, _CARRY_21 + i, c - gain_2)
        store(work, _GAIN + i, gain)
        store(work, _GAIN_2 + i, gain_2)
        store(work, WEIGHT + i, sqrt(precision))
        kept = error_variance * precision
        p, q, r = first * kept - variance, cross * kept, second - variance - cross * cross * precision
        top_left, top_right = a * p + b * q, a * q + b * r
        first = maximum(variance + top_left * a + top_right * b, 0.0)
        cross = top_left * c + top_right * d
        second = maximum(variance + (c * p + d * q) * c + (c * q + d * r) * d, 0.0)
        mantissa, twos = mantissa_and_exponent(mantissa * total)
        exponent += twos
    return first, cross, second, mantissa, exponent


@helper
def whiten_oscillator(work: Array, column: int, count: int, predictions: int) -> None:
    at = COLUMNS + column * CHUNK
    expected, hidden = load(work, predictions + 2 * column), load(work, predictions + 2 * column + 1)
    for i in range(count):
        value = load(work, at + i)
        store(work, at + i, (value - expected) * load(work, WEIGHT + i))
        pushed, pushed_2 = load(work, _GAIN + i) * value, load(work, _GAIN_2 + i) * value
        expected, hidden = (
            pushed + load(work, _CARRY + i) * expected + load(work, _CARRY_12 + i) * hidden,
            pushed_2 + load(work, _CARRY_21 + i) * expected + load(work, _CARRY_22 + i) * hidden,
        )
    store(work, predictions + 2 * column, expected)
    store(work, predictions + 2 * column + 1, hidden)
