"""What is settled before any integral, and with no random numbers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.inference import fisher_scoring, laplace
from chirpcore.inference.noise_posterior import MANY_PARAMETERS
from chirpcore.inference.scan.scan import Scanner
from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.model import Model
from chirpcore.searching.censoring import with_limit_sites
from chirpcore.searching.outliers import judge_outliers


class NoiseStart(NamedTuple):
    model: Model  # with its limits replaced and its outliers judged
    peak: fisher_scoring.Peak | None  # the noise's best fit, if it has many parameters
    scanner: Scanner | None  # at that best fit


def noise_start(model: Model) -> NoiseStart:
    model, prior = with_limit_sites(model), model.noise_prior
    if len(prior) < MANY_PARAMETERS or model.noise.has_many_modes:
        return NoiseStart(model, None, None)
    must_judge = model.noise.tolerates_outliers and model.added_error is None
    likelihood = Likelihood(replace(model, added_error=np.zeros(len(model.lightcurve))) if must_judge else model)
    of_noise, leave_one_out = FixedTemplate(likelihood), None
    first = laplace.first_guess(of_noise, prior) if len(model.loadings) > 1 else laplace.starts(of_noise, prior)[0]
    first = fisher_scoring.climb(
        of_noise, prior, first, fisher_scoring.FIRST_STEPS if must_judge else fisher_scoring.MOST_STEPS
    )
    if must_judge:
        likelihood, first, leave_one_out = judge_outliers(likelihood, first)
    scanner = Scanner(likelihood, fisher_scoring.points_at(prior, first.centre)[:, 0], predicted=leave_one_out)
    return NoiseStart(likelihood.model, first, scanner)
