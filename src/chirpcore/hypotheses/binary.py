"""A binary, as its rivals are weighed against it.

Unlike the search's plain chirp, it may be a sawtooth or lag between bands, and its amplitude is one that a binary can
have: rarely over half a magnitude.
"""

import numpy as np

from chirpcore.hypotheses.chirp import inspiral_ln_prior, inspiral_parameters, joined, rate_of, searched_guesses
from chirpcore.hypotheses.evidence import Values
from chirpcore.hypotheses.periodic import Periodic, as_overtone
from chirpcore.model.arrays import Array
from chirpcore.model.binary import redshifted_chirp_mass
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_phase, frequency_derivative
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import Parameter
from chirpcore.searching.search import Search


class Binary(Periodic):
    name = "binary"
    title = "a binary"
    is_binary = True

    def parameters(self, model: Model) -> list[Parameter]:
        return [*inspiral_parameters(model), *super().parameters(model)]

    def ln_prior(self, values: Values, model: Model) -> Array:
        return inspiral_ln_prior(values, model)

    def phase(self, values: Values, model: Model) -> Array:
        return chirp_phase(model.offset_days[:, None], 1.0 / values["period"], rate_of(values, model))

    def guesses(self, search: Search) -> Values:
        """The pulse may be far from a sinusoid, and in red noise its strongest harmonic may be an overtone."""
        found = searched_guesses(search)
        sharp = found | {"overtone_scale": np.array([1.0])}
        return joined(sharp, *(as_overtone(found, order) for order in (1, 2, 3)))

    def derived(self, values: Values, model: Model) -> Values:
        frequency, rate = np.reciprocal(values["period"]), rate_of(values, model)
        return {
            "frequency_derivative": frequency_derivative(frequency, rate),
            "chirp_mass": redshifted_chirp_mass(frequency, 1.0 / rate),
            "time_to_merger": 1.0 / (rate * DAYS_PER_YEAR),
        }
