"""A few draws of a sinusoid, for an object or a range of periods in which a signal would not change the noise."""

from typing import NamedTuple

import numpy as np

from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.binary import Chirp
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import ln_uniform_density, points_at
from chirpcore.inference.scan.map_guide import MapGuide
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.parameters import Values

_THINNING = 4  # templates are drawn in plenty, and thinned evenly along the period


class RoughDraws(NamedTuple):
    problem: Problem
    values: Values
    factors: Factors
    ln_weights: Array


def rough_draws(likelihood: Likelihood, templates: TemplateMap, noise: Array, rng: np.random.Generator) -> RoughDraws:
    """One for each column of `noise`, which are draws of noise alone in standard coordinates."""
    problem, guide = Problem(Chirp(), likelihood, Case()), MapGuide(templates, len(noise))
    plenty = guide.draw(rng, _THINNING * noise.shape[1])
    chirps = plenty[:, np.argsort(plenty[0])[rng.integers(_THINNING) :: _THINNING]]
    others = rng.standard_normal((len(problem.own_rows) - len(chirps), noise.shape[1]))
    points = points_at(problem.prior, np.vstack([noise, chirps, others]))
    factors = problem.factors(points, values := problem.values(points))
    ln_prior = problem.hypothesis.ln_prior(values, problem.model) + ln_uniform_density(chirps)
    ln_weights = factors.power + factors.ln_occam_factor + ln_prior - np.log(guide.density(chirps))
    return RoughDraws(problem, values, factors, np.fmax(ln_weights, -1e300))
