"""When an object can be seen from an observatory."""

from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array

# Latitude, and longitude to the east, in degrees.
SITES = {
    "rubin": (-30.245, -70.749),
    "paranal": (-24.627, -70.404),
    "palomar": (33.356, -116.865),
    "kittpeak": (31.958, -111.597),
    "maunakea": (19.826, -155.472),
    "lapalma": (28.757, -17.885),
    "sutherland": (-32.379, 20.811),
    "sidingspring": (-31.273, 149.061),
}
HIGHEST_SUN_DEGREES, LOWEST_DEGREES = -18.0, 30.0
_NORTH_DEGREES = 20.0  # of declination, past which the default site is a northern one
_J2000_MJD = 51544.5


class Site(NamedTuple):
    name: str
    latitude: float
    longitude: float


def site_of(given: str | tuple[float, float] | None, position: tuple[float, float] | None) -> Site:
    """From a name, or a latitude and a longitude."""
    given = given or ("palomar" if position and position[1] > _NORTH_DEGREES else "rubin")
    if isinstance(given, str) and (name := "".join(filter(str.isalpha, given.lower()))) in SITES:
        return Site(name, *SITES[name])
    try:
        latitude, longitude = map(float, given.replace(",", " ").split() if isinstance(given, str) else given)
    except ValueError:
        latitude = longitude = np.nan
    if not (abs(latitude) <= 90.0 and abs(longitude) <= 360.0):
        raise InputError(f"--site is one of {', '.join(SITES)}, or a latitude and an east longitude in degrees.")
    return Site(f"{latitude:g}° N, {longitude:g}° E", latitude, longitude)


def altitude_degrees(mjd: Array, site: Site, ra: Array | float, dec: Array | float) -> Array:
    hour_angle = np.radians(280.46061837 + 360.98564736629 * (mjd - _J2000_MJD) + site.longitude - ra)
    latitude, declination = np.radians(site.latitude), np.radians(dec)
    sine = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(sine.clip(-1.0, 1.0)))


def is_observable(mjd: Array, site: Site, position: tuple[float, float] | None) -> Array:
    """The sky is dark and the object is high, if its position is known. Each has a degree to spare for precession."""
    from astropy.coordinates import get_sun  # slow to import
    from astropy.time import Time

    days = np.linspace(mjd.min() - 1.0, mjd.max() + 1.0, int(np.ptp(mjd) / 5.0) + 3)
    sun = get_sun(Time(days, format="mjd", scale="tdb"))
    ra, dec = np.interp(mjd, days, np.unwrap(sun.ra.deg, period=360.0)), np.interp(mjd, days, sun.dec.deg)
    is_dark = altitude_degrees(mjd, site, ra, dec) < HIGHEST_SUN_DEGREES - 1.0
    return is_dark & (altitude_degrees(mjd, site, *position) > LOWEST_DEGREES + 1.0) if position else is_dark
