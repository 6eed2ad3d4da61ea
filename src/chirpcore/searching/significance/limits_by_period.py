"""The limit on the amplitude in each narrow range of period."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chirpcore.inference.scan.grid import THINNED, TemplateGrid
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.model import Model
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.rough_draws import rough_draws
from chirpcore.searching.search import Search
from chirpcore.searching.significance.upper_limits import CREDIBILITY, limit_of_draws

_WIDEST_RATIO, _FEWEST_RANGES = 1.4, 6
_DRAWS, _ENOUGH_OF_A_FIT = 256, 250
_NOISE_COARSENESS = 3.0
_LN_NEGLIGIBLE = -3.0


class PeriodLimits(NamedTuple):
    period_edges: Array  # in days, rising
    amplitude: Array  # in mag


def limits_by_period(model: Model, seed: int, periods: Array, amplitudes: Array) -> PeriodLimits:
    """Each is what a search of that range alone would give. `periods` and `amplitudes` are the draws of a fit.

    Where the fit has draws enough they are used, since a signal there may have changed the noise. Elsewhere the
    noise is that of no signal.
    """
    prior = model.chirp_prior
    assert isinstance(prior, BlindPrior)
    count = max(_FEWEST_RANGES, math.ceil((prior.ln_frequency_high - prior.ln_frequency_low) / math.log(_WIDEST_RATIO)))
    edges = np.exp(np.linspace(-prior.ln_frequency_high, -prior.ln_frequency_low, count + 1))
    search, rng, limits = Search(model, seed, _NOISE_COARSENESS), random_stream(seed, Stream.LIMITS), []
    for shortest, longest in pairwise(edges):
        if len(own := amplitudes[(periods >= shortest) & (periods < longest)]) >= _ENOUGH_OF_A_FIT:
            limits.append(np.quantile(own, CREDIBILITY))
            continue
        narrow = prior._replace(ln_frequency_low=-math.log(longest), ln_frequency_high=-math.log(shortest))
        part = replace(search.model, chirp_prior=narrow)
        templates = TemplateMap(TemplateGrid(part, THINNED), search.scanner, _LN_NEGLIGIBLE)
        limits.append(limit_of_draws(rough_draws(Likelihood(part), templates, search.noise_draws(rng, _DRAWS), rng)))
    return PeriodLimits(edges, np.array(limits))
