"""A decaying orbit, whose light is boosted and lensed. `fitting/orbit` has its prior and its sampler."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.model.arrays import Array
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model
from chirpcore.model.parameters import Values
from chirpcore.orbit import motion, peters
from chirpcore.orbit.light import light_of
from chirpcore.orbit.mock import orbit_signal
from chirpcore.orbit.naming import circular_twin, named_orbit, orbit_of

_LAST_SHARE = 0.99  # of the time to merger, past which an orbit is not followed


class Orbit(Hypothesis):
    """docs/orbits.md has its parameters and their priors."""

    name = "orbit"
    is_binary = True

    def __init__(self, is_eccentric: bool = True) -> None:
        self.is_eccentric = is_eccentric
        self.title = f"{'an eccentric' if is_eccentric else 'a circular'} orbit"

    def light(self, values: Values, model: Model) -> Array:
        group = model.lightcurve.group_index
        return np.transpose(
            [light_of(orbit, clock, group).magnitudes[:, 0] + lost for orbit, clock, lost in followed(values, model)]
        )

    def phase(self, values: Values, model: Model) -> Array:
        """The mean longitude, from its value at the reference time."""
        turns = [clock.mean_longitude_turns(orbit)[:, 0] + lost for orbit, clock, lost in followed(values, model)]
        return 2.0 * np.pi * np.transpose(turns) + values["phase"]

    def reported(self, values: Values, amplitudes: Array, model: Model) -> Values:
        """With `higher_orders`, the masses are those that the same chirp needs beyond the leading order."""
        named = named_orbit(orbit_of(values, model.n_groups), model.main_group)
        if "higher_orders" not in values:
            return named
        twin = self.inspiral(values, model)
        return named | {
            "chirp_mass": twin.chirp_mass,
            "total_mass": twin.total_mass,
            "higher_orders": values["higher_orders"],
        }

    def inspiral(self, values: Values, model: Model) -> Inspiral:
        """Its circular twin. Eccentricity shortens the time to merger by the same factor at every order."""
        orbit = orbit_of(values, model.n_groups)
        twin = circular_twin(orbit, values.get("higher_orders"))
        return replace(twin, time_ratio=peters.merger_time_ratio(orbit.eccentricity))

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        return orbit_signal(model.lightcurve, {"phase": rng.uniform(-np.pi, np.pi), **given})


def followed(values: Values, model: Model) -> Iterator[tuple[motion.Orbit, motion.Clock, Array]]:
    """Each orbit with a clock for the model's rows, and an array that is NaN where it has all but merged, or else 0."""
    orbits, days = orbit_of(values, model.n_groups), model.offset_days
    for index in range(len(orbits.phase)):
        orbit = orbits.subset(slice(index, index + 1))
        last = max(_LAST_SHARE * orbit.days_to_merger[0], days[-1])
        yield orbit, motion.Clock(np.minimum(days, last), orbit.days_to_merger[0]), np.where(days > last, np.nan, 0.0)
