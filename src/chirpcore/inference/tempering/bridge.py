"""The evidence from settled walkers, by bridge sampling (Meng & Wong 1996)."""

import math
from collections.abc import Callable

import numpy as np

from chirpcore.inference.tempering.moves import Mixture
from chirpcore.inference.weights import ln_sum
from chirpcore.model.arrays import Array

_ITERATIONS = 200


def bridged_ln_evidence(
    walkers: Array,
    ln_posterior: Array,
    guides: Array,
    ln_posterior_at: Callable[[Array], Array],
    rng: np.random.Generator,
) -> float:
    """`guides` are other walkers, to which the second density is fitted. `ln_posterior` is prior times likelihood."""
    mixture = Mixture.of_clusters(guides, rng, uses_every_part=True)
    drawn = mixture.draw(rng, walkers.shape[1])
    ours, theirs = ln_posterior - mixture.ln_density(walkers), ln_posterior_at(drawn) - mixture.ln_density(drawn)
    estimate = float(np.median(ours))
    for _ in range(_ITERATIONS if np.isfinite(theirs).any() else 0):
        estimate = ln_sum(theirs - np.logaddexp(theirs, estimate)) - ln_sum(-np.logaddexp(ours, estimate))
    return estimate if np.isfinite(theirs).any() else math.nan
