"""A period that lengthens, which gravitational waves cannot cause. An even cadence can alias it into a chirp."""

from contextlib import suppress

import numpy as np

from chirpcore.errors import RangeTooWideError
from chirpcore.hypotheses.chirp import joined, scanned_guesses, searched_guesses
from chirpcore.hypotheses.evidence import Values
from chirpcore.hypotheses.periodic import Periodic, period_parameter
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import Parameter
from chirpcore.searching.search import Search

_AGE_YEARS = (0.1, 1e5)


class Slowing(Periodic):
    """ḟ ∝ −fⁿ. At n = 11/3 it is an inspiral run backwards, which began an `age` before the first observation."""

    name = "slowing"
    title = "a period that lengthens"
    holds_the_binary = True

    def parameters(self, model: Model) -> list[Parameter]:
        return [
            period_parameter(model),
            Parameter.log_uniform("age", *_AGE_YEARS, "yr"),
            Parameter.uniform("braking_index", -1.0, 5.0),
            *super().parameters(model),
        ]

    def phase(self, values: Values, model: Model) -> Array:
        days = ChirpLaw(values["braking_index"], -1.0).warped_time(model.offset_days[:, None], _rate(values, model))
        return days * (2.0 * np.pi / values["period"])

    def derived(self, values: Values, model: Model) -> Values:
        growth = ChirpLaw(values["braking_index"], -1.0).growth_per_rate * _rate(values, model)
        return {"frequency_derivative": growth / values["period"]}

    def guesses(self, search: Search) -> Values:
        """Steady at the search's periods; and from scans for a linear drift and for an inspiral run backwards."""
        steady = {"time_left": np.array([0.1 * _AGE_YEARS[1]]), "braking_index": np.array([2.5])}
        found = [searched_guesses(search) | steady]
        for index in (0.0, GRAVITATIONAL_WAVES.braking_index):
            with suppress(RangeTooWideError):
                scanned = scanned_guesses(search, ChirpLaw(index, -1.0), _AGE_YEARS)
                found.append(scanned | {"braking_index": np.array([index])})
        guesses = joined(*found)
        return {"age": guesses.pop("time_left"), **guesses}


def _rate(values: Values, model: Model) -> Array:
    return 1.0 / (DAYS_PER_YEAR * values["age"] - model.offset_days[0])
