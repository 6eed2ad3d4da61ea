"""Between orbits and the public names of their parameters. Draws lie along the last axis."""

from collections.abc import Mapping

import numpy as np

from chirpcore.model.arrays import Array, about_circular_mean
from chirpcore.model.chirp import DAYS_PER_YEAR, frequency_derivative
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.parameter_layout import group_parameter_names
from chirpcore.orbit import peters
from chirpcore.orbit.light import boost_scale
from chirpcore.orbit.motion import Orbit


def named_orbit(orbit: Orbit, main_group: int) -> dict[str, Array]:
    """The mass ratio is the lighter hole's over the heavier's, and the light's share is the lighter's."""
    e, is_lighter = orbit.eccentricity, orbit.mass_share <= 0.5
    lighter = np.minimum(orbit.mass_share, 1.0 - orbit.mass_share)
    amplitudes = boost_scale(orbit) * (orbit.light_share - orbit.mass_share)
    rate = peters.power_enhancement(e) * peters.merger_time_ratio(e) / orbit.days_to_merger
    shape = {
        "eccentricity": e,
        "periapse": about_circular_mean(orbit.periapse),
        "periapse_advance": 2.0 * np.pi * orbit.advance * orbit.frequency * DAYS_PER_YEAR,
    }
    circular = circular_twin(orbit)
    by_group = {"amplitude": amplitudes, "spectral_slope": 3.0 - orbit.boost_index}
    return {
        "period": 1.0 / orbit.frequency,
        "frequency": orbit.frequency,
        "frequency_derivative": frequency_derivative(orbit.frequency, rate),
        "time_to_merger": orbit.days_to_merger / DAYS_PER_YEAR,
        **(shape if orbit.advance_factor.any() else {}),
        "chirp_mass": circular.chirp_mass,
        "total_mass": circular.total_mass,
        "mass_ratio": lighter / (1.0 - lighter),
        "light_share": np.where(is_lighter, orbit.light_share, 1.0 - orbit.light_share),
        "inclination": np.degrees(np.arccos(orbit.cos_inclination)),
        "amplitude": amplitudes[main_group],
        "phase": about_circular_mean(orbit.phase),
        **{
            name: row
            for stem, rows in by_group.items()
            for name, row in zip(group_parameter_names(stem, len(rows)), rows, strict=True)
        },
    }


def circular_twin(orbit: Orbit, higher_orders: Array | None = None) -> Inspiral:
    """The circular inspiral of the same masses, and with the frequency of the light.

    The masses are read from that frequency, and not the radial one, so that they are a circular orbit's at e = 0.
    """
    growing = orbit.advance * peters.advance_growth(orbit.eccentricity)
    rate = peters.merger_time_ratio(orbit.eccentricity) / orbit.days_to_merger * (1.0 + growing) / (1.0 + orbit.advance)
    ratio = orbit.mass_share / (1.0 - orbit.mass_share)
    return Inspiral(orbit.frequency * (1.0 + orbit.advance), rate, np.minimum(ratio, 1.0 / ratio), higher_orders)


def orbit_of(values: Mapping[str, Array], n_groups: int) -> Orbit:
    """The inverse. With no `eccentricity` the orbit is circular."""
    lighter, light = values["mass_ratio"] / (1.0 + values["mass_ratio"]), values["light_share"]
    is_first, zero = light >= lighter, 0.0 * light
    return Orbit(
        frequency=1.0 / values["period"],
        days_to_merger=values["time_to_merger"] * DAYS_PER_YEAR,
        eccentricity=values.get("eccentricity", zero),
        phase=values["phase"],
        periapse=values.get("periapse", zero),
        mass_share=np.where(is_first, lighter, 1.0 - lighter),
        light_share=np.where(is_first, light, 1.0 - light),
        cos_inclination=np.cos(np.radians(values["inclination"])),
        boost_index=3.0 - np.array([values[name] for name in group_parameter_names("spectral_slope", n_groups)]),
        advance_factor=zero + ("eccentricity" in values),
    )
