"""An inspiral driven by gas as well as by gravitational waves.

A disc changes the separation as ȧ/a = ξ Ṁ/M, for a torque ξ that simulations put between about −10 and +4 (Siwek et
al. 2023, arXiv:2302.01785; Tiede & D'Orazio 2024, arXiv:2307.03775). At the Eddington rate that is slow beside any
chirp that can be measured, so this is no default rival.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.binary import Binary, rate_of
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, unwarped_time, warped_time
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues

EDDINGTON_DAYS = 45e6 * DAYS_PER_YEAR  # M / Ṁ
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


class GasInspiral(Binary):
    """The time left, the time to merger and the chirp mass are those that the waves alone would give."""

    name = "gas"
    title = "an inspiral driven by gas and waves"

    def __init__(self, most_accretion: float = 1000.0) -> None:
        """In units of the Eddington rate. A thin disc's torque can outlast its accretion, so the default is high."""
        self.most_accretion = most_accretion

    def parameters(self, model: Model) -> list[Parameter]:
        return [
            *super().parameters(model),
            Parameter.uniform("torque", -10.0, 4.0),
            Parameter.log_uniform("accretion", 1e-4 * self.most_accretion, self.most_accretion, "Eddington"),
        ]

    def phase(self, values: Values, model: Model) -> Array:
        """With x = (f / f₀)^(−8/3), ẋ = −rate − k x. In the time s = (e^(kt) − 1) / k the waves' own law holds, and
        the phase is 2π f₀ ∫ (1 + k s)^(−5/8) dg(s), for their warped time g. That integrand is nearly constant.
        """
        k, rate = _growth(values) + 1e-30, rate_of(values, model)
        warped = warped_time(np.expm1(k * model.offset_days[:, None]) / k, rate)
        places = (unwarped_time(0.5 * (1.0 + node) * warped, rate) for node in _NODES)
        mean = sum(0.5 * weight * (1.0 + k * place) ** -0.625 for weight, place in zip(_WEIGHTS, places, strict=True))
        return 2.0 * np.pi * warped * mean / values["period"]

    def derived(self, values: Values, model: Model) -> Values:
        of_waves, gas_over_waves = super().derived(values, model), _growth(values) / rate_of(values, model)
        whole = of_waves["frequency_derivative"] * (1.0 + gas_over_waves)
        return of_waves | {"frequency_derivative": whole, "gas_over_waves": gas_over_waves}

    def guesses(self, search: Clues) -> Values:
        return super().guesses(search) | {
            "torque": np.array([-3.0]),
            "accretion": np.array([0.01 * self.most_accretion]),
        }

    def clock_like(self, cycles: Array, model: Model) -> Values:
        return {}

    def inspiral(self, values: Values, model: Model) -> Inspiral | None:
        return None

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        return Hypothesis.mock(self, given, model, rng)


def _growth(values: Values) -> Array:
    """k, in 1/d: 8/3 of what the gas adds to ḟ / f."""
    return -4.0 * values["torque"] * values["accretion"] / EDDINGTON_DAYS
