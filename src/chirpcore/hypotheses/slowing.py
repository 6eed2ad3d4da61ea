"""A period that lengthens, which gravitational waves cannot cause. An even cadence can alias it into a chirp."""

from contextlib import suppress

import numpy as np

from chirpcore.errors import RangeTooWideError
from chirpcore.hypotheses.base import joined
from chirpcore.hypotheses.periodic import period_parameter
from chirpcore.hypotheses.steady import Shaped
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues

_AGE_YEARS = (0.1, 1e5)
_GUESSES = 8


class Slowing(Shaped):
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

    def guesses(self, search: Clues) -> Values:
        """Steady at the binary's best period; and from scans for a linear drift and for an inspiral run backwards."""
        model, steady = search.model, {"age": np.array([0.1 * _AGE_YEARS[1]]), "braking_index": np.array([2.5])}
        found = [{"period": 1.0 / search.templates().peaks(1)[0], **steady}]
        (youngest, oldest), first_days = np.log(DAYS_PER_YEAR * np.array(_AGE_YEARS)), float(-model.offset_days[0])
        prior = BlindPrior(*model.chirp_prior[:2], float(youngest), float(oldest), first_days)
        for index in (0.0, GRAVITATIONAL_WAVES.braking_index):
            with suppress(RangeTooWideError):
                frequency, rate = search.templates(ChirpLaw(index, -1.0), prior).peaks(_GUESSES)
                age = (1.0 / rate - first_days) / DAYS_PER_YEAR
                found.append({"period": 1.0 / frequency, "age": age, "braking_index": np.array([index])})
        return super().guesses(search) | joined(*found)


def _rate(values: Values, model: Model) -> Array:
    return 1.0 / (DAYS_PER_YEAR * values["age"] - model.offset_days[0])
