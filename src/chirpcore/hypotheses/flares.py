"""Repeating flares, as from a star that is torn a little at each pass of the black hole.

The priors are those of ASASSN-14ko (Payne et al. 2021, arXiv:2009.03321), widened. Every 114 d it rises in 5.6 d, is
hottest at its peak, and fades exponentially, so that it is over half its height for 15% of the time. Its period
shortens by 0.002 d each day. That of the eruptions in Ansky lengthens by 0.017 (arXiv:2509.16304).
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.periodic import OVERTONE_SCALE, Periodic, period_parameter
from chirpcore.hypotheses.shapes import has_colour, shape_priors
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import cycles_of_ephemeris
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues
from chirpcore.simulation.clocks import repeating_flares

_DECISIVE_LEAD = 10.0  # its priors alone can give a lead of several over a binary with the same bursts
_ODDS = 0.3  # against a binary; no rate is known, and this lets most simulated accretion of a quasar's colour win
_USUAL_CHANGE = 1e-3  # of the period, in days per day


class RepeatingFlares(Periodic):
    """The binary's bursts, but brief and blue, and with a period that changes steadily in either direction."""

    name = "flares"
    title = "a star that flares at each pass"

    def parameters(self, model: Model) -> list[Parameter]:
        return [period_parameter(model), Parameter.normal("decay_of_orbit", 0.5, 1.3), *super().parameters(model)]

    def cases(self, model: Model) -> list[Case]:
        own = [
            Parameter.log_normal("height", 1.5 * model.scale, 0.9, "mag"),
            Parameter.log_normal("rise", 0.03, 0.5, "cycles"),
            Parameter.log_normal("decay", 0.14, 0.5, "cycles"),
            *[Parameter.log_normal("overtone_scale", OVERTONE_SCALE, 1.5)] * (self.n_harmonics(model) > 1),
            *[Parameter.normal("burst_colour", 1.0, 0.4)] * has_colour(model),
        ]
        return [
            Case(
                {each.name: each for each in (*shape_priors("bursts", model), *own)} | {"colour_share": 1.0},
                weight=_ODDS,
                decisive_lead=_DECISIVE_LEAD,
            )
        ]

    def phase(self, values: Values, model: Model) -> Array:
        return 2.0 * np.pi * cycles_of_ephemeris(model.offset_days[:, None], values["period"], _change(values))

    def derived(self, values: Values, model: Model) -> Values:
        return {"period_derivative": _change(values), "frequency_derivative": -_change(values) / values["period"] ** 2}

    def guesses(self, search: Clues) -> Values:
        return super().guesses(search) | {"decay_of_orbit": np.zeros(1)}

    def clock_like(self, cycles: Array, model: Model) -> Values:
        """Since dt = (P + Ṗ t) dn, the time is linear in P and in Ṗ."""
        days = model.offset_days
        integral = np.append(0.0, np.cumsum(0.5 * (days[1:] + days[:-1]) * np.diff(cycles)))
        _, period, change = np.linalg.lstsq(np.column_stack([np.ones(len(days)), cycles, integral]), days[:, None])[0]
        return {"period": period, "decay_of_orbit": np.arcsinh(-change / _USUAL_CHANGE)}

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        return repeating_flares(given, model.lightcurve, rng)


def _change(values: Values) -> Array:
    return -_USUAL_CHANGE * np.sinh(values["decay_of_orbit"])
