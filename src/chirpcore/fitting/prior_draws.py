"""Draws from the paper's priors on the frequency and the amplitude."""

import math

import numpy as np

from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.binary import Chirp
from chirpcore.hypotheses.predictive import linear_parameters
from chirpcore.hypotheses.problem import Problem
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import CombPrior, comb_spacings
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior

_DEAFENING_LN_SIGMA = 14.0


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
    rng = np.random.default_rng(seed)
    frequency = prior.frequency_comb.value(rng.integers(n_teeth, size=size), np.abs(rng.standard_normal(size)))
    # Under deafening noise the data say nothing, so the step that restores the amplitudes returns their prior.
    problem = Problem(Chirp(), Likelihood(model, double=True), Case())
    values = {"period": 1.0 / frequency, "slowness": 1.0, "sigma": math.exp(_DEAFENING_LN_SIGMA), "tau": 1.0}
    values = {name: each + 0.0 * frequency for name, each in values.items()}
    factors = problem.factors(np.log([values["sigma"], values["tau"]]), values)
    return (frequency - lowest_frequency) / spacing, np.hypot(*linear_parameters(model, factors, rng)[1])
