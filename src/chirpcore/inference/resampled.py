"""Draws of a chirp whose noise is resampled from the posterior of noise alone."""

import numpy as np

from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.signal_posterior import template_density, template_draws
from chirpcore.inference.weights import Sample, normalised
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, TEMPLATE

_THINNING = 4  # templates are drawn in plenty, and thinned evenly along the frequency


def chirp_draws(
    model: Model,
    likelihood: Likelihood,
    templates: TemplateMap,
    noise: Sample,
    ln_boosts: Array,
    rng: np.random.Generator,
    size: int,
    boosted_templates: TemplateMap | None = None,
) -> tuple[Sample, Factors]:
    """With the factors of those that lie inside the prior. The signal's own parameters are drawn from their priors.

    Half of the noise is resampled by its own weights, and half with `ln_boosts` added, as a signal would weigh it.
    That half may have templates of its own.
    """
    weights, prior = normalised(noise.ln_weights), model.chirp_prior
    boosted = normalised(noise.ln_weights + ln_boosts)
    sources = (
        [(weights, templates), (boosted, boosted_templates)]
        if boosted_templates
        else [(0.5 * (weights + boosted), templates)]
    )
    drawn = [_even_draws(model, chances, each, rng, size // len(sources)) for chances, each in sources]
    chosen, thinned = (np.concatenate(each, axis=-1) for each in zip(*drawn, strict=True))
    nuisance = noise.points[:, chosen]
    if len(nuisance) < len(model.nuisance_prior):
        nuisance = np.vstack([nuisance, model.nuisance_prior.draw(rng, size)[len(nuisance) :]])
    points = np.vstack([thinned, nuisance])

    inside, ln_ratio = np.isfinite(model.ln_prior(points)), np.full(size, -np.inf)
    ln_frequency, rate_unit = kept = points[TEMPLATE, inside]
    factors = likelihood.factors(np.exp(ln_frequency), prior.rate(rate_unit), nuisance[:, inside], model.shape.count)
    ln_ratio[inside] = factors.power + factors.ln_occam_factor + prior.ln_density(ln_frequency, rate_unit)
    density = sum(chances[chosen[inside]] * template_density(model, each, kept) for chances, each in sources)
    ln_weights = noise.ln_evidence + ln_ratio + np.log(np.maximum(weights[chosen], 1e-300))
    ln_weights[inside] -= np.log(density / len(sources))
    return Sample(points, noise.ln_target[chosen] + ln_ratio, ln_weights), factors


def _even_draws(
    model: Model, chances: Array, templates: TemplateMap, rng: np.random.Generator, size: int
) -> tuple[Array, Array]:
    """Places in the noise's sample, and templates."""
    cumulative = np.cumsum(chances)
    chosen = rng.permutation(np.searchsorted(cumulative, (np.arange(size) + rng.random()) / size * cumulative[-1]))
    plenty = template_draws(model, templates, rng, _THINNING * size)
    return chosen, plenty[:, np.argsort(plenty[LN_FREQUENCY])[rng.integers(_THINNING) :: _THINNING]]
