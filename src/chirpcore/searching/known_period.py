"""The best fit of a pulse whose period a search has already found. It is quick, since nothing is scanned."""

import numpy as np

from chirpcore.hypotheses.base import cases_of
from chirpcore.hypotheses.binary import Binary, chirp_values
from chirpcore.hypotheses.climbing import tries
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.problem import Problem
from chirpcore.hypotheses.steady import Steady
from chirpcore.inference.fisher_scoring import starts_at
from chirpcore.inference.peaks import peaks_from
from chirpcore.model.chirp import chirp_rate
from chirpcore.model.model import Model
from chirpcore.preparing.clues import Clues


def fit_near(model: Model, period_days: float, frequency_derivative: float | None) -> Predictive:
    """A plain pulse, which chirps if its frequency rises and is otherwise steady."""
    clues, frequency = Clues(model), np.array([1.0 / period_days])
    hypothesis = Binary() if (frequency_derivative or 0.0) > 0.0 else Steady()
    guesses = Periodic.guesses(hypothesis, clues) | {"period": 1.0 / frequency}
    if isinstance(hypothesis, Binary):
        rate = np.minimum(chirp_rate(frequency, frequency_derivative), model.chirp_prior.rate(1.0))
        guesses |= chirp_values(frequency, rate, model)
    problem = Problem(hypothesis, clues.first_fit.likelihood, cases_of(hypothesis, clues.model)[0])
    noise = model.noise_prior.values(clues.first_scanner.noise_point[:, None])
    starts = starts_at(problem.prior, tries(problem, noise | guesses, np.random.default_rng(0)))
    return Predictive.of(problem, problem.values_at(peaks_from(problem, [starts], problem.own_rows)[0].centre))
