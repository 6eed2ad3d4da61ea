"""Probabilities from counts of trials, and false-discovery rates from probabilities."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from chirpcore.model.arrays import Array, Numeric

ENOUGH_EXCEEDANCES = 5


class FalseAlarm(NamedTuple):
    """The probability is never below 1 / (trials + 1); at that floor it is an upper limit."""

    probability: Numeric
    error: Numeric
    trials: int

    @classmethod
    def from_counts(cls, n_exceeding: Numeric, trials: int) -> "FalseAlarm":
        probability = (n_exceeding + 1) / (trials + 1)
        return cls(probability, (probability * (1.0 - probability) / (trials + 2)) ** 0.5, trials)

    @property
    def is_at_floor(self) -> bool:
        return self.probability * (self.trials + 1) < 1.0 + 1e-9

    def as_fields(self) -> dict[str, Any]:
        return {
            "false_alarm_probability": self.probability,
            "false_alarm_probability_error": self.error,
            "false_alarm_trials": self.trials,
        }


def sequential_estimate(score: float, trial_scores: Iterable[float], most_trials: int) -> FalseAlarm:
    """Stop once enough trials have beaten the score (Besag & Clifford 1991), so a dull object costs few.

    Under the null the result is exactly uniform over the values that it can take.
    """
    n_exceeding = 0
    for count, trial in enumerate(islice(trial_scores, most_trials), 1):
        n_exceeding += trial >= score
        if n_exceeding == ENOUGH_EXCEEDANCES:
            return FalseAlarm.from_counts(n_exceeding, count)._replace(probability=n_exceeding / count)
    return FalseAlarm.from_counts(n_exceeding, most_trials)


def pooled_estimate(score: Numeric, sorted_null_scores: Array) -> FalseAlarm:
    """For one score, or an array of them."""
    size = len(sorted_null_scores)
    return FalseAlarm.from_counts(size - np.searchsorted(sorted_null_scores, score), size)


class DiscoveryRates:
    """Benjamini and Hochberg's q-values: the false share of the shortest list that would include an object."""

    def __init__(self, probabilities: Array) -> None:
        from scipy.stats import false_discovery_control

        self._levels = np.sort(probabilities)
        self._rates = false_discovery_control(self._levels)

    def __call__(self, probability: Numeric) -> Numeric:
        return self._rates[np.searchsorted(self._levels, probability)]


def wilson_interval(successes: int, count: int) -> tuple[float, float]:
    """The 68% interval of a share."""
    from scipy.stats import binomtest

    low, high = binomtest(successes, count).proportion_ci(math.erf(math.sqrt(0.5)), "wilson")
    return float(low), float(high)
