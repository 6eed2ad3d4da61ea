"""What is settled before any integral, and with no random numbers."""

from typing import NamedTuple

from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.model import Model
from chirpcore.searching.integration import laplace
from chirpcore.searching.integration.noise_posterior import MANY_PARAMETERS
from chirpcore.searching.outliers import with_outliers_judged


class NoiseStart(NamedTuple):
    model: Model  # with its outliers judged
    peaks: list[laplace.Peak]  # if it has many parameters: the noise's best fit, and a start from which to seek another


def noise_start(model: Model) -> NoiseStart:
    prior = model.noise_prior
    if len(prior) < MANY_PARAMETERS or model.noise.has_many_modes:
        return NoiseStart(model, [])
    of_noise = FixedTemplate(Likelihood(model))
    first, second = laplace.starts(of_noise, prior)
    if model.noise.tolerates_outliers and model.added_error is None:
        model, first = with_outliers_judged(model, laplace.climb(of_noise, prior, first, laplace.FIRST_STEPS))
    else:
        first = laplace.climb(of_noise, prior, first)
    return NoiseStart(model, [first, second])
