"""A wandering clock: a pulse whose period walks at random. Over a few years such a walk can pass for a chirp."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.periodic import period_parameter
from chirpcore.hypotheses.steady import Shaped
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues
from chirpcore.simulation.clocks import wandering_signal

WANDERS = (0.002, 0.006, 0.02, 0.06, 0.2)  # the rms change of the period over the span, as a share of the period
MODES = tuple(f"mode_{order}" for order in range(1, 9))
_DECISIVE_LEAD = 5.0  # bursts that come early or late can mimic a little wander
_ORDERS = np.pi * np.arange(1, len(MODES) + 1)


class Wander(Shaped):
    """The walk is a sum of cosines over the span (its Karhunen–Loève series), and `period` is its mean."""

    name = "wander"
    title = "a clock that wanders"
    holds_the_binary = True

    def parameters(self, model: Model) -> list[Parameter]:
        return [period_parameter(model), *super().parameters(model)]

    def cases(self, model: Model) -> list[Case]:
        """The size of the walk is a list of cases, since as a parameter it would make the posterior a funnel."""
        sizes = [
            Case({name: Parameter.normal(name, 0.0, each) for name, each in zip(MODES, mode_widths(size), strict=True)})
            * Case({"wander": size}, weight=1.0 / len(WANDERS), decisive_lead=_DECISIVE_LEAD)
            for size in WANDERS
        ]
        return [size * shape for shape in super().cases(model) for size in sizes]

    def phase(self, values: Values, model: Model) -> Array:
        gained_days = gains_by_mode(model.offset_days, model) @ [values[name] for name in MODES]
        return (model.offset_days[:, None] + gained_days) * (2.0 * np.pi / values["period"])

    def guesses(self, search: Clues) -> Values:
        return super().guesses(search) | dict.fromkeys(MODES, np.zeros(1))

    def clock_like(self, cycles: Array, model: Model) -> Values:
        design = np.column_stack([np.ones(len(cycles)), model.offset_days, gains_by_mode(model.offset_days, model)])
        _, frequency, *modes = np.linalg.lstsq(design, cycles[:, None], rcond=1e-7)[0]
        return {"period": 1.0 / frequency} | {name: each / frequency for name, each in zip(MODES, modes, strict=True)}

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        """A walk with all its modes, or a frequency that rises and levels off."""
        return wandering_signal(given, model.lightcurve, rng)


def mode_widths(wander: float) -> Array:
    return wander * np.sqrt(2.0) / _ORDERS


def gains_by_mode(offset_days: Array, model: Model) -> Array:
    """The days that the clock gains from each mode, of shape (row, mode). Outside the data it keeps its last rate."""
    return model.lightcurve.span * _gains(((offset_days - model.offset_days[0]) / model.lightcurve.span).tobytes())


@lru_cache(maxsize=2)
def _gains(places: bytes) -> Array:
    """An evidence asks for the same rows hundreds of times."""
    inside = (place := np.frombuffer(places)[:, None]).clip(0.0, 1.0)
    return np.sin(_ORDERS * inside) / _ORDERS + (place - inside) * np.cos(_ORDERS * inside)
