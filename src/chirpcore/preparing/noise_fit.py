"""The first fit of the noise, with which limits, flares, outliers and the calendar are settled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.inference.fisher_scoring import FIRST_STEPS, MOST_STEPS, Peak, climb, points_at
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.leave_one_out import LeaveOneOut, leave_one_out
from chirpcore.model.model import Model
from chirpcore.preparing.calendar_lines import with_calendar_lines
from chirpcore.preparing.censoring import with_limit_sites
from chirpcore.preparing.first_guess import first_guess
from chirpcore.preparing.flares import recurring_flares
from chirpcore.preparing.outliers import judge_outliers


class NoiseFit(NamedTuple):
    likelihood: Likelihood  # whose model has all of those
    peak: Peak
    predicted: LeaveOneOut | None  # at that peak, if it is at hand
    ln_rise: float  # from the first guess


def noise_fit(model: Model) -> NoiseFit:
    """A model that has been treated already keeps its outliers and its calendar."""
    model = with_limit_sites(model)
    must_judge = model.noise.tolerates_outliers and model.added_error is None
    likelihood = Likelihood(replace(model, added_error=np.zeros(len(model.lightcurve))) if must_judge else model)
    peak = climb(likelihood, guess := first_guess(likelihood), FIRST_STEPS if must_judge else MOST_STEPS)
    point = points_at(model.noise_prior, peak.centre)[:, 0]
    predicted = leave_one_out(likelihood.model, point)
    if model.options.has_shapes and model.prior.period and (flares := recurring_flares(model, point, predicted)):
        likelihood = Likelihood(replace(likelihood.model, flares=flares))
    if not must_judge:
        return NoiseFit(likelihood, peak, predicted, peak.height - guess.height)
    judged = judge_outliers(likelihood, peak, predicted)
    likelihood, peak = with_calendar_lines(judged.likelihood, judged.peak)
    at_peak = judged.leave_one_out if likelihood is judged.likelihood else None
    return NoiseFit(likelihood, peak, at_peak, peak.height - guess.height)
