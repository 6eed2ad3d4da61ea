"""The light of one orbit, for `simulate`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.bands import filter_of
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.orbit.light import light_of
from chirpcore.orbit.motion import Clock, Orbit
from chirpcore.orbit.naming import orbit_of
from chirpcore.simulation.mock import Signal, require_no_merger
from chirpcore.simulation.options import MockOptions

_RANGES = {"mass_ratio": (1e-4, 1.0), "inclination": (0.0, 90.0), "light_share": (0.0, 1.0)}


@dataclass(frozen=True, kw_only=True)
class OrbitOptions:
    """`chirpcore.simulate` documents each."""

    mass_ratio: float = 0.1
    inclination: float = 60.0
    light_share: float = 1.0
    spectral_slope: float | dict[str, float] = -0.5

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} must be from {low:g} to {high:g}, not {getattr(self, name)}.")

    def slope_of(self, label: str) -> float:
        slopes = self.spectral_slope
        slope = slopes.get(label, slopes.get(filter_of(label) or "")) if isinstance(slopes, dict) else slopes
        if slope is None or not math.isfinite(slope):
            raise InputError(f"spectral_slope needs a finite value{f' for band {label}' if label else ''}.")
        return slope


def mock_orbit(signal: Signal, shape: MockOptions, options: OrbitOptions, groups: tuple[str, ...]) -> Orbit:
    values = vars(signal) | {name: getattr(options, name) for name in _RANGES}
    values |= {"eccentricity": shape.eccentricity, "periapse": shape.periapse} if shape.eccentricity else {}
    values |= {f"spectral_slope_{index}": options.slope_of(label) for index, label in enumerate(groups)}
    values["spectral_slope"] = values["spectral_slope_0"]
    orbit = orbit_of({name: np.array([float(value)]) for name, value in values.items()}, len(groups))
    if not orbit.is_stable[0] or math.isinf(signal.time_to_merger):
        raise InputError(
            f"This period and time to merger need a total mass of {orbit.total_mass[0]:.2g} M☉, for which no orbit is "
            "stable. Change the time to merger, or raise the mass ratio."
        )
    return orbit


def orbit_signal(data: Lightcurve, given: Mapping[str, Any]) -> Array:
    """In mag, at each row. An `amplitude` becomes the first group's half range over the middle orbit."""
    rest = {"amplitude": 0.0, "time_to_merger": math.inf, **given}
    signal = Signal(**{each.name: rest.pop(each.name) for each in fields(Signal)})
    options = OrbitOptions(**{each.name: rest.pop(each.name) for each in fields(OrbitOptions) if each.name in rest})
    shape = MockOptions(**{name: rest.pop(name) for name in ("eccentricity", "periapse") if name in rest})
    if rest:
        raise InputError(f"An orbit follows its own law, so leave out {', '.join(rest)}.")
    offset_days = data.time - data.reference_time
    require_no_merger(signal, offset_days)
    orbit = mock_orbit(signal, shape, options, data.groups)

    def light(days: Array, group: Array | int) -> Array:
        return light_of(orbit, Clock(days, orbit.days_to_merger[0]), group).magnitudes[:, 0].astype(float)

    values = light(offset_days, data.group_index)
    if "amplitude" in given:
        values *= 2.0 * signal.amplitude / max(np.ptp(light(np.linspace(-signal.period, 0.0, 4000), 0)), 1e-6)
    if not np.isfinite(values).all():
        raise InputError("This orbit is too close to its merger at the end of the data. Give a longer time to merger.")
    return values
