"""The binary's pulse and priors, under other laws than that of gravitational waves."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Case, Hypothesis, Stated, joined
from chirpcore.hypotheses.binary import Binary, rate_of
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import BRAKING_INDICES, FALLING_DRIFT, GRAVITATIONAL_WAVES, RISING_DRIFT, ChirpLaw
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues

_SCANNED_INDICES = (GRAVITATIONAL_WAVES.braking_index, -1.5, 0.0, 1.5, 5.0, 7.0)
_GUESSES = 6


class OtherLaw(Binary):
    """It is no inspiral, so it has no mass and no merger."""

    is_binary = False
    holds_the_binary = True

    def derived(self, values: Values, model: Model) -> Values:
        return {"frequency_derivative": self.law(values).growth_per_rate * rate_of(values, model) / values["period"]}

    def clock_like(self, cycles: Array, model: Model) -> Values:
        return {}

    def inspiral(self, values: Values, model: Model) -> Inspiral | None:
        return None

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        return Hypothesis.mock(self, given, model, rng)


class Drift(OtherLaw):
    """A frequency that drifts linearly, and is as likely to rise as to fall."""

    name = "drift"
    title = "a linear drift, of either sign"

    def law(self, values: Mapping[str, Any]) -> ChirpLaw:
        return ChirpLaw(0.0, values["sign"])

    def cases(self, model: Model) -> list[Case]:
        return [Case({"sign": sign}, weight=0.5) * shape for shape in super().cases(model) for sign in (1.0, -1.0)]

    def guesses(self, search: Clues) -> Values:
        return joined(*(self.guesses_under(law, search, _GUESSES) for law in (RISING_DRIFT, FALLING_DRIFT)))


class Braking(OtherLaw):
    """ḟ ∝ fⁿ, for a braking index n that is free."""

    name = "braking"
    title = "a chirp of any braking index"

    def law(self, values: Mapping[str, Any]) -> ChirpLaw:
        return ChirpLaw(values["braking_index"])

    def parameters(self, model: Model) -> list[Parameter]:
        return [*super().parameters(model), Parameter.uniform("braking_index", *BRAKING_INDICES)]

    def templates(self, search: Clues, case: Stated, noise_point: Array | None = None) -> TemplateMap | None:
        """The laws differ least for the slow chirps, whose many peaks only a map can follow."""
        return search.templates(noise_point=noise_point)

    def guesses(self, search: Clues) -> Values:
        return joined(
            *(
                self.guesses_under(ChirpLaw(index), search, _GUESSES) | {"braking_index": np.array([index])}
                for index in _SCANNED_INDICES
            )
        )
