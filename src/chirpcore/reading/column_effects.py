"""Statistical tests of whether a column splits, shifts or spoils the magnitudes. Points are in order of time.

Each compares a point with its neighbours, so that the quasar's own wander cancels.
"""

import math
from itertools import pairwise

import numpy as np

from chirpcore.model.arrays import Array

FEWEST_IN_A_SET = 4
_SIGMAS = 5.0  # so that a survey's many objects raise no false alarm
_PLAIN_STEP_MAG = 0.1
_FEWEST_CROSSINGS, _MOST_ERAS, _ERA_SCATTERS = 5, 12, 6.0
_SPOILT = 2.0  # times the others' scatter


def step_between_sets(magnitude: Array, sets: Array) -> float:
    """How far apart the sets lie, in mag, if they plainly do; or else 0. `sets` are numbers from 0."""
    sizes = np.bincount(sets)
    if np.count_nonzero(sizes >= FEWEST_IN_A_SET) < 2:
        return 0.0
    crossings = np.flatnonzero(sets[1:] != sets[:-1])
    if len(crossings) >= max(_FEWEST_CROSSINGS, 2 * int(np.count_nonzero(sizes))):
        return _interleaved_step(magnitude, sets, sizes)
    if len(crossings) >= _MOST_ERAS:  # nights or seasons, between which any quasar changes
        return 0.0
    eras = [each for each in np.split(magnitude, crossings + 1) if len(each) >= FEWEST_IN_A_SET]
    steps = (
        (abs(np.median(one) - np.median(other)), max(_scatter(one), _scatter(other))) for one, other in pairwise(eras)
    )
    return float(
        max((step for step, scatter in steps if step > max(_ERA_SCATTERS * scatter, _PLAIN_STEP_MAG)), default=0)
    )


def spoilt_sets(magnitude: Array, error: Array, sets: Array) -> list[int]:
    """Those whose points miss their neighbours in the quietest set by far more than that set's own points do."""
    large = np.flatnonzero(np.bincount(sets) >= 3 * FEWEST_IN_A_SET)
    if not len(large):
        return []
    is_quiet = sets == min(large, key=lambda each: np.abs(np.diff(magnitude[sets == each])).mean())
    quiet, place = magnitude[is_quiet], np.cumsum(is_quiet) - is_quiet
    misses = magnitude - 0.5 * (quiet[np.maximum(place - 1, 0)] + quiet[np.minimum(place + is_quiet, len(quiet) - 1)])
    usual, typical_error, found = np.abs(misses[is_quiet]).mean(), np.median(error[is_quiet]), []
    for each in np.unique(sets[~is_quiet]).tolist():
        rows = np.flatnonzero((sets == each) & (place > 0) & (place < len(quiet)))
        rows = rows[np.bincount(place[rows], minlength=len(quiet) + 1)[place[rows]] <= 2 * FEWEST_IN_A_SET]  # no era
        if len(rows) >= FEWEST_IN_A_SET and usual > 0:
            expected = np.sqrt(usual**2 + np.maximum(error[rows] ** 2 - typical_error**2, 0.0))
            ratio = float(np.minimum(np.abs(misses[rows]) / expected, 5.0 * _SPOILT).mean())
            if ratio > _SPOILT and math.log(ratio) > _SIGMAS * 0.8 * math.sqrt(1 / len(rows) + 1 / len(quiet)):
                found.append(each)
    return found


def follows_the_brightness(magnitude: Array, error: Array, sets: Array) -> bool:
    """Whether the sets only cut the magnitudes into ranges that touch, as a state of high or low does."""
    order = np.argsort(magnitude)
    changes = np.flatnonzero(np.diff(sets[order]))
    return len(changes) < 1.5 * len(np.unique(sets)) and bool(
        (np.diff(magnitude[order])[changes] < np.median(error)).all()
    )


def is_a_floor(magnitude: Array, is_marked: Array) -> bool:
    """Whether the marked points, and not all the others, share the faintest magnitude."""
    return is_marked.sum() >= FEWEST_IN_A_SET and magnitude[is_marked].min() == magnitude.max() > magnitude.min()


def scatter_left(magnitude: Array, shift: Array) -> float:
    """The scatter between neighbours if `shift` were added, as a share of what it is."""
    return float(np.abs(np.diff(magnitude + shift)).mean() / max(np.abs(np.diff(magnitude)).mean(), 1e-12))


def is_plain_gain(share_left: float, count: int) -> bool:
    return share_left < 0.8 and -math.log(max(share_left, 1e-12)) * math.sqrt(count) > 0.7 * _SIGMAS


def _interleaved_step(magnitude: Array, sets: Array, sizes: Array) -> float:
    """An analysis of variance of the second differences, with each set's sum weighed by its exact variance."""
    padded = np.concatenate([magnitude[1:2], magnitude, magnitude[-2:-1]])
    excess = magnitude - 0.5 * (padded[:-2] + padded[2:])
    next_to, next_but_one = (np.bincount(sets[gap:][sets[gap:] == sets[:-gap]], minlength=len(sizes)) for gap in (1, 2))
    is_large, sums = sizes >= FEWEST_IN_A_SET, np.bincount(sets, excess)
    offsets = sums / np.maximum(sizes - next_to, 1)
    rest = np.diff(magnitude - offsets[sets] * (1.0 - 1.0 / is_large.sum()))
    variance = max(0.5 * float(np.mean(rest**2)), 1e-12)
    mean_square = np.mean((sums**2 / (1.5 * sizes - 2.0 * next_to + 0.5 * next_but_one + 1e-9))[is_large]) / variance
    spread = 2.0 / (9.0 * (is_large.sum() - 1))  # of the cube root of a χ², by Wilson & Hilferty
    is_significant = mean_square ** (1 / 3) - 1.0 + spread > _SIGMAS * math.sqrt(spread)
    step = float(np.ptp(offsets[is_large])) * (1.0 - 1.0 / is_large.sum())
    return step if is_significant and step > min(_PLAIN_STEP_MAG, 2.0 * math.sqrt(variance)) else 0.0


def _scatter(values: Array) -> float:
    return float(1.25 * np.mean(np.abs(values - np.median(values))))
