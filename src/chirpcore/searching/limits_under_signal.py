"""Settle the upper limits again, beneath a signal that has been found."""

import numpy as np

from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import climb, points_at
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import Model
from chirpcore.preparing.censoring import with_sites_swept

_ROUNDS = 8


def with_limits_under(binary: Evidence) -> Model:
    """The sites and the plain pulse are fitted in turn. Its amplitudes stay unknown, as limits bound them loosely."""
    case = next(each for each in binary.cases if each.problem.case.name in ("", "pulse"))
    problem, peak, model = case.problem, case.integral.peaks[0], case.problem.model
    for _ in range(_ROUNDS):
        noise = points_at(problem.prior, peak.centre)[: problem.n_noise, 0]
        gains = model.noise_gains(noise)[model.lightcurve.group_index] / model.scale
        columns = problem.hypothesis.columns(problem.values_at(peak.centre), model)
        model = with_sites_swept(model, noise, [gains * np.ravel(each) for each in columns])
        problem = Problem(problem.hypothesis, Likelihood(model), problem.case)
        peak = climb(problem, peak._replace(is_top=False))
    return model
