"""The search's chirp, but with ḟ ∝ fⁿ for a braking index n that is free."""

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.chirp import Chirp, joined, scanned_guesses, searched_guesses
from chirpcore.hypotheses.evidence import Evidence, Values
from chirpcore.model.chirp import BRAKING_INDICES, GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import Parameter
from chirpcore.searching.search import Search

_SCANNED_INDICES = (-1.5, 0.0, 1.5, 5.0, 7.0)


class Braking(Chirp):
    name = "braking"
    title = "a chirp of any braking index"
    is_binary = False
    holds_the_binary = True

    def law(self, values: Values) -> ChirpLaw:
        return ChirpLaw(values["braking_index"])

    def parameters(self, model: Model) -> list[Parameter]:
        return [*super().parameters(model), Parameter.uniform("braking_index", *BRAKING_INDICES)]

    def guesses(self, search: Search) -> Values:
        found = {
            index: scanned_guesses(search, ChirpLaw(index), search.model.prior.years_left) for index in _SCANNED_INDICES
        }
        found[GRAVITATIONAL_WAVES.braking_index] = searched_guesses(search)
        return joined(*(each | {"braking_index": np.array([index])} for index, each in found.items()))

    def evidence(self, search: Search, leader: Evidence | None = None) -> Evidence:
        """The general one, since no single scan covers it."""
        return Hypothesis.evidence(self, search, leader)
