"""Settle the upper limits again, beneath a signal that has been found."""

import copy
from dataclasses import replace

import numpy as np

from chirpcore.hypotheses.evidence import Weighed
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import climb, starts_at
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import Model, build_model, scatter_about_means
from chirpcore.preparing.censoring import with_limit_sites

_ROUNDS = 8


def with_limits_under(case: Weighed) -> Model:
    """The limits' sites and the signal are fitted in turn. The priors widen to the scatter that the limits hid."""
    fit, peak, model = case.peak_fit, case.integral.peaks[0], case.problem.model
    data = model.lightcurve
    for _ in range(_ROUNDS):
        signal, less = fit.observed_signal(0), copy.copy(data)
        less.magnitude = data.magnitude - signal
        filled = np.where(
            data.is_limit, np.maximum(data.magnitude, fit.offsets[data.group_index, 0] + signal), data.magnitude
        )
        prior = replace(model.prior, scale=max(model.scale, scatter_about_means(data, filled)))
        model = build_model(data, prior, model.options).treated_as(model)
        sites = with_limit_sites(replace(model, lightcurve=less, limit_sites=None)).limit_sites
        assert sites is not None
        model = replace(model, limit_sites=sites + np.array([signal, 0.0 * signal]))
        problem = Problem(fit.hypothesis, Likelihood(model), case.problem.case)
        peak = climb(
            problem, peak._replace(centre=starts_at(problem.prior, problem.prior.points(fit.values)), is_top=False)
        )
        fit = Predictive.of(problem, problem.values_at(peak.centre))
    return model
