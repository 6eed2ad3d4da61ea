"""Draws from the priors, made by the same code that samples the posterior."""

import jax
import numpy as np
from numpyro import handlers

from chirpcore.fitting.jax_likelihood import in_double_precision, prepare
from chirpcore.fitting.numpyro_models import comb_model
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.linear import linear_posterior
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.chirp_priors import CombPrior, comb_spacings
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.parameter_layout import LN_FREQUENCY
from chirpcore.model.prior import Prior

_DEAFENING_LN_SIGMA = 14.0


@in_double_precision
def draw_comb_prior(
    lightcurve: Lightcurve, lowest_frequency: float, n_teeth: int, size: int, seed: int
) -> tuple[Array, Array]:
    """The frequency in spacings above its minimum, and the amplitude in units of σ_y."""
    spacing, derivative_spacing = comb_spacings(lightcurve.span)
    bounds = lowest_frequency, lowest_frequency + (n_teeth - 0.5) * spacing
    model = build_model(
        lightcurve,
        Prior(comb_frequency=bounds, comb_frequency_derivative=(0.0, derivative_spacing)),
        ModelOptions(errors="given", noise="drw", amplitudes="shared"),
    )
    prior = model.chirp_prior
    assert isinstance(prior, CombPrior)
    arguments = (*prepare(model), prior, (prior.frequency_comb, prior.derivative_comb))

    def one_frequency(key: Numeric) -> Numeric:
        return handlers.trace(handlers.seed(comb_model, key)).get_trace(*arguments)["point"]["value"][0]

    frequency = np.asarray(jax.lax.map(one_frequency, jax.random.split(jax.random.key(seed), size)))
    # Under deafening noise the data say nothing, so the step that restores the amplitudes returns their prior.
    points = np.tile([[0.0], [0.0], [_DEAFENING_LN_SIGMA], [0.0]], size)
    points[LN_FREQUENCY] = np.log(frequency)
    linear = linear_posterior(Likelihood(model, double=True), points, np.random.default_rng(seed))
    return (frequency - lowest_frequency) / spacing, np.hypot(*linear[-2:]) / model.scale
