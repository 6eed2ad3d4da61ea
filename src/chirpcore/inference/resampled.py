"""Draws of a chirp whose noise is resampled from the posterior of noise alone."""

import numpy as np

from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.signal_posterior import template_density, template_draws
from chirpcore.inference.weights import Sample, normalised
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, TEMPLATE

_THINNING = 4  # templates are drawn in plenty, and thinned evenly along the frequency


def chirp_draws(
    model: Model, likelihood: Likelihood, templates: TemplateMap, noise: Sample, rng: np.random.Generator, size: int
) -> tuple[Sample, Factors]:
    """With the factors of those that lie inside the prior. The signal's own parameters are drawn from their priors."""
    prior, cumulative = model.chirp_prior, np.cumsum(normalised(noise.ln_weights))
    chosen = rng.permutation(np.searchsorted(cumulative, (np.arange(size) + rng.random()) / size * cumulative[-1]))
    plenty = template_draws(model, templates, rng, _THINNING * size)
    thinned = plenty[:, np.argsort(plenty[LN_FREQUENCY])[rng.integers(_THINNING) :: _THINNING]]
    nuisance = noise.points[:, chosen]
    if len(nuisance) < len(model.nuisance_prior):
        nuisance = np.vstack([nuisance, model.nuisance_prior.draw(rng, size)[len(nuisance) :]])
    points = np.vstack([thinned, nuisance])

    ln_prior, ln_ratio = model.ln_chirp_prior(points), np.full(size, -np.inf)
    inside = np.isfinite(ln_prior)
    ln_frequency, rate_unit = kept = points[TEMPLATE, inside]
    factors = likelihood.factors(np.exp(ln_frequency), prior.rate(rate_unit), nuisance[:, inside], model.shape.count)
    ln_ratio[inside] = factors.power + factors.ln_occam_factor + ln_prior[inside]
    ln_weights = noise.ln_evidence + ln_ratio
    ln_weights[inside] -= np.log(template_density(model, templates, kept))
    return Sample(points, noise.ln_target[chosen] + ln_ratio, ln_weights), factors
