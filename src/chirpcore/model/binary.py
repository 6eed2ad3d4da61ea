"""Circular binaries at leading post-Newtonian order. Frequencies are observed and orbital, in 1/d."""

from functools import cache
from typing import Any

import numpy as np

from chirpcore.model.arrays import Numeric

# IAU 2015 values. astropy has them, and a test compares, but it takes a fifth of a second to import.
SECONDS_PER_DAY = 86400.0
_LIGHT_METRES_A_DAY = 299_792_458.0 * SECONDS_PER_DAY
SOLAR_MASS_DAYS = 1.3271244e20 * SECONDS_PER_DAY**2 / _LIGHT_METRES_A_DAY**3
PARSEC_DAYS = 3.085677581491367e16 / _LIGHT_METRES_A_DAY
READINGS = {1.0: 0.75, 2.0: 0.1, 0.2: 0.15}  # the light's cycles in an orbit, and their prior probabilities
# The least time to merger, in periods, of a stable orbit: that of equal masses 6 GM/c² apart.
PERIODS_LEFT_AT_LAST_STABLE_ORBIT = 5.0 * 6.0**2.5 / (128.0 * np.pi)


@cache
def flat_cosmology(hubble_constant: float = 70.0, matter_density: float = 0.3) -> Any:
    from astropy.cosmology import FlatLambdaCDM  # over a second to import, and few callers need it

    return FlatLambdaCDM(H0=hubble_constant, Om0=matter_density)


def chirp_mass_of(total_mass: Numeric, mass_ratio: float) -> Numeric:
    return total_mass * (mass_ratio / (1.0 + mass_ratio) ** 2) ** 0.6


def orbital_frequency(redshifted_chirp_mass: Numeric, days_to_merger: Numeric) -> Numeric:
    mass_days = redshifted_chirp_mass * SOLAR_MASS_DAYS
    return (5.0 / days_to_merger) ** 0.375 * mass_days**-0.625 / (16.0 * np.pi)


def redshifted_chirp_mass(frequency: Numeric, days_to_merger: Numeric) -> Numeric:
    """In solar masses."""
    return (5.0 / days_to_merger) ** 0.6 * (16.0 * np.pi * frequency) ** -1.6 / SOLAR_MASS_DAYS


def days_to_merger(frequency: Numeric, redshifted_chirp_mass: Numeric) -> Numeric:
    return 5.0 * (16.0 * np.pi * frequency) ** (-8 / 3) * (redshifted_chirp_mass * SOLAR_MASS_DAYS) ** (-5 / 3)


def wave_frequency_hz(frequency: Numeric) -> Numeric:
    """The observed gravitational-wave frequency, if the light varies once an orbit."""
    return 2.0 * frequency / SECONDS_PER_DAY


def distance_days(redshift: Numeric) -> Numeric:
    """The luminosity distance, in light-days."""
    return flat_cosmology().luminosity_distance(redshift).to_value("pc") * PARSEC_DAYS


def strain_amplitude(frequency: Numeric, redshifted_mass: Numeric, redshift: float) -> Numeric:
    """h₀ = 2 (G M_z)^(5/3) (π f_gw)^(2/3) / (c⁴ d_L), the convention of pulsar timing arrays."""
    return (
        2.0
        * (redshifted_mass * SOLAR_MASS_DAYS) ** (5 / 3)
        * (2.0 * np.pi * frequency) ** (2 / 3)
        / distance_days(redshift)
    )
