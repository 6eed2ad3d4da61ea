"""Mock pulses on clocks that are no inspiral's. Each takes the keywords of `simulate`."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.bands import names_several_filters
from chirpcore.model.chirp import cycles_of_ephemeris
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.simulation.mock import light_at
from chirpcore.simulation.options import checked_options

_STEPS = 2000
_LIKE_ASASSN_14KO = {"shape": "bursts", "rise_fraction": 0.05, "decay_fraction": 0.17, "height_scatter": 0.1}


def wandering_signal(given: Mapping[str, Any], data: Lightcurve, rng: np.random.Generator) -> Array:
    """The period walks by the share `wander` over the span. With `levelling`, the frequency rises by that share
    instead, ever more slowly, on a timescale of `levelling` times the span.
    """
    rest, place = dict(given), np.linspace(0.0, 1.0, _STEPS)
    wander, levelling = rest.pop("wander", 0.03), rest.pop("levelling", None)
    if not (0.0 <= wander < 1.0 and (levelling is None or levelling > 0.0)):
        raise InputError("wander must be from 0 to 1, and levelling above 0.")
    change = -np.exp(-place / levelling) if levelling else np.cumsum(rng.standard_normal(_STEPS)) / math.sqrt(_STEPS)
    rows, change = (data.time - data.time[0]) / data.span, wander * change
    speed = np.exp(change - np.interp(np.median(rows), place, change))
    days = data.span * np.interp(rows, place, np.cumsum(speed) / (_STEPS - 1))
    return _light((days - np.median(days)) / _required(rest, "period"), rest, data, rng)


def repeating_flares(given: Mapping[str, Any], data: Lightcurve, rng: np.random.Generator) -> Array:
    """`period_derivative` is in days per day. By default the period shortens by a fiftieth over the span."""
    rest: dict[str, Any] = _LIKE_ASASSN_14KO | {"colour_index": 1.3 * names_several_filters(data.groups)} | dict(given)
    period = _required(rest, "period")
    change = rest.pop("period_derivative", -0.02 * period / data.span)
    if not (period + change * (data.time[[0, -1]] - data.reference_time) > 0.0).all():
        raise InputError("With this period_derivative the period would reach zero inside the data.")
    return _light(cycles_of_ephemeris(data.time - data.reference_time, period, change), rest, data, rng)


def _light(cycles: Array, rest: dict[str, Any], data: Lightcurve, rng: np.random.Generator) -> Array:
    amplitude, phase = _required(rest, "amplitude"), rest.pop("phase", rng.uniform(-np.pi, np.pi))
    if "time_to_merger" in rest:
        raise InputError("This hypothesis has no merger, so leave out --time-to-merger.")
    return light_at(2.0 * np.pi * cycles - phase, amplitude, data.time, data.band, checked_options(rest), rng)


def _required(values: dict[str, Any], name: str) -> float:
    if not 0.0 < (value := values.pop(name, 0.0)) < math.inf:
        raise InputError(f"This hypothesis needs a positive --{name}.")
    return float(value)
