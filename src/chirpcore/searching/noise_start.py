"""What is settled before any integral, and with no random numbers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.model import Model
from chirpcore.searching.integration import climbing, laplace
from chirpcore.searching.integration.noise_posterior import MANY_PARAMETERS
from chirpcore.searching.outliers import judge_outliers
from chirpcore.searching.templates.scan import Scanner


class NoiseStart(NamedTuple):
    model: Model  # with its outliers judged
    peak: climbing.Peak | None  # the noise's best fit, if it has many parameters
    scanner: Scanner | None  # at that best fit


def noise_start(model: Model) -> NoiseStart:
    prior = model.noise_prior
    if len(prior) < MANY_PARAMETERS or model.noise.has_many_modes:
        return NoiseStart(model, None, None)
    must_judge = model.noise.tolerates_outliers and model.added_error is None
    likelihood = Likelihood(replace(model, added_error=np.zeros(len(model.lightcurve))) if must_judge else model)
    of_noise, left_out = FixedTemplate(likelihood), None
    first = laplace.first_guess(of_noise, prior) if len(model.loadings) > 1 else laplace.starts(of_noise, prior)[0]
    first = climbing.climb(of_noise, prior, first, climbing.FIRST_STEPS if must_judge else climbing.MOST_STEPS)
    if must_judge:
        likelihood, first, left_out = judge_outliers(likelihood, first)
    scanner = Scanner(likelihood, climbing.points_at(prior, first.centre)[:, 0], predicted=left_out)
    return NoiseStart(likelihood.model, first, scanner)
