"""What is settled before any integral, and with no random numbers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.inference import fisher_scoring, laplace
from chirpcore.inference.noise_posterior import MANY_PARAMETERS
from chirpcore.inference.scan.scan import Scanner
from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.model import Model
from chirpcore.model.noise.quasar import DAYS
from chirpcore.searching.censoring import with_limit_sites
from chirpcore.searching.outliers import judge_outliers

_DAILY_POWER = 8.0  # half the χ²; chance gives more once in 1500 lightcurves


class NoiseStart(NamedTuple):
    model: Model  # with its limits replaced, its outliers judged, and any daily errors in its noise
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
    if must_judge and _shows_daily_errors(likelihood, first):
        likelihood, leave_one_out = Likelihood(likelihood.model.with_daily_errors()), None
        first = fisher_scoring.climb(FixedTemplate(likelihood), prior, first)
    scanner = Scanner(likelihood, fisher_scoring.points_at(prior, first.centre)[:, 0], predicted=leave_one_out)
    return NoiseStart(likelihood.model, first, scanner)


def _shows_daily_errors(likelihood: Likelihood, peak: fisher_scoring.Peak) -> bool:
    """Their terms would slow every search, so they join the noise only if the data show them."""
    prior = likelihood.model.nuisance_prior
    point = fisher_scoring.points_at(prior, peak.extended(len(prior)).centre)
    return bool(likelihood.factors(1.0 / np.array(DAYS), 0.0, point, 1).power.max() > _DAILY_POWER)
