"""How much a circular binary's light is boosted (D'Orazio, Haiman & Schiminovich 2015, Nature 525, 351)."""

import math

from chirpcore.model.binary import SOLAR_MASS_DAYS

_MAG_AN_E_FOLD = 2.5 / math.log(10.0)


def doppler_amplitude(
    redshifted_total_mass: float,
    mass_ratio: float,
    period_days: float,
    inclination: float,
    spectral_slope: float,
    secondary_light_share: float = 1.0,
) -> float:
    """In mag, to first order in the speed. The inclination is 0 face-on, and F_ν goes as ν to the slope."""
    relative_speed = (2.0 * math.pi * redshifted_total_mass * SOLAR_MASS_DAYS / period_days) ** (1.0 / 3.0)
    light_weighted = abs(secondary_light_share - (1.0 - secondary_light_share) * mass_ratio) / (1.0 + mass_ratio)
    return _MAG_AN_E_FOLD * (3.0 - spectral_slope) * relative_speed * light_weighted * math.sin(inclination)
