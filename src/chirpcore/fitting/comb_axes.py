"""The two combs of a chirp's prior, and the way between them and the search's coordinates."""

import math
from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.chirp import chirp_rate, frequency_derivative
from chirpcore.model.chirp_priors import BlindPrior, Comb, CombPrior, comb_spacings

_BLIND_TEETH, _TEETH_BELOW = 8, 7


class CombAxes(NamedTuple):
    """Under the paper's prior they are its own, in f and ḟ. Under the blind prior they are f and its rate unit."""

    prior: CombPrior | BlindPrior
    combs: tuple[Comb, Comb]

    @classmethod
    def of(cls, prior: CombPrior | BlindPrior, span_days: float) -> "CombAxes":
        if isinstance(prior, CombPrior):
            return cls(prior, (prior.frequency_comb, prior.derivative_comb))
        low, high = math.exp(prior.ln_frequency_low), math.exp(prior.ln_frequency_high)
        spacing = min(comb_spacings(span_days)[0], high - low)
        return cls(prior, (Comb.covering(low, high, spacing), Comb.covering(0.0, 1.0, 1.0 / _BLIND_TEETH)))

    def values(self, templates: Array) -> Array:
        """On the two axes, from rows of ln f and rate unit."""
        frequency, unit = np.exp(templates[0]), templates[1]
        is_blind = isinstance(self.prior, BlindPrior)
        return np.array([frequency, unit if is_blind else frequency_derivative(frequency, self.prior.rate(unit))])

    def template(self, frequency: Numeric, second: Numeric, xp: Numeric = np) -> tuple[Numeric, Numeric]:
        """The inverse."""
        is_blind = isinstance(self.prior, BlindPrior)
        return xp.log(frequency), second if is_blind else self.prior.rate_unit(chirp_rate(frequency, second))

    def teeth_and_anchors(self, values: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """A Gibbs step: each value's tooth, drawn by the half-normal density of the anchor that it would need."""
        found = []
        for comb, own in zip(self.combs, values, strict=True):
            place = (own - comb.low) / comb.spacing
            teeth = np.floor(place).clip(0, comb.n_teeth - 1) - np.arange(_TEETH_BELOW)[:, None]
            ln_chances = np.where(teeth >= 0, -0.5 * (place - teeth) ** 2, -np.inf) + rng.gumbel(size=teeth.shape)
            tooth = teeth[ln_chances.argmax(axis=0), np.arange(len(own))]
            found.append((tooth, place - tooth))
        return tuple(np.array(found).swapaxes(0, 1))
