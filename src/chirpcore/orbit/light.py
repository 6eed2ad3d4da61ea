"""The light of two points, Doppler boosted and lensed by each other (Hu et al. 2020, MNRAS 495, 4061)."""

import math
from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.orbit.motion import Orbit, Track

_MAG_AN_E_FOLD = 2.5 / math.log(10.0)


class Hole(NamedTuple):
    """Each has shape (time, orbit), or broadcasts to it."""

    light_share: Array
    ln_doppler_factor: Array
    alignment: Array  # the squared Einstein radius over the squared separation on the sky; 0 when it is in front

    def flux(self, boost_index: Array, is_lensed: bool = True) -> Array:
        boosted = self.light_share * np.exp(boost_index * self.ln_doppler_factor)
        return boosted * (1.0 + 2.0 * self.alignment) / np.sqrt(1.0 + 4.0 * self.alignment) if is_lensed else boosted


def holes(orbit: Orbit, track: Track) -> tuple[Hole, Hole]:
    mass, light, cos_i = (
        each.astype(np.float32) for each in (orbit.mass_share, orbit.light_share, orbit.cos_inclination)
    )
    e, sin_i = track.eccentricity, np.sqrt(1.0 - cos_i**2)
    sin_periapse, cos_periapse = np.sin(track.periapse), np.cos(track.periapse)
    sin = track.sin_anomaly * cos_periapse + track.cos_anomaly * sin_periapse
    cos = track.cos_anomaly * cos_periapse - track.sin_anomaly * sin_periapse
    roundness = 1.0 - e * e
    nearness = (1.0 + e * track.cos_anomaly) / roundness  # a / r
    # Of the first hole relative to the second, with c = 1.
    receding = np.sqrt(track.compactness / roundness) * (cos + e * cos_periapse) * sin_i
    squared_speed = track.compactness * (2.0 * nearness - 1.0)
    alignment = track.compactness * nearness * sin * (4.0 * sin_i) / (cos * cos + (sin * cos_i) ** 2 + 1e-12)

    def hole(light_share: Array, reach: Array) -> Hole:
        """`reach` is the other's share of the mass, negative for the second hole."""
        factor = np.sqrt(1.0 - reach**2 * squared_speed) / (1.0 + reach * receding)
        return Hole(light_share, np.log(factor), np.maximum(reach * alignment, 0.0))

    return hole(light, 1.0 - mass), hole(1.0 - light, -mass)


def magnitudes(orbit: Orbit, track: Track, group: Array | int) -> Array:
    """Shape (time, orbit), from the brightness that the holes would have at rest. `group` is each time's."""
    index = orbit.boost_index.astype(np.float32)[group]
    first, second = holes(orbit, track)
    return -_MAG_AN_E_FOLD * np.log(first.flux(index) + second.flux(index))


def flare_height(pair: tuple[Hole, Hole], which: int, boost_index: Array) -> Array:
    """In mag: how much brighter the pair is because this one is lensed."""
    unlensed = [each.flux(boost_index, is_lensed=False) for each in pair]
    return _MAG_AN_E_FOLD * np.log((pair[which].flux(boost_index) + unlensed[1 - which]) / sum(unlensed))


def boost_scale(orbit: Orbit) -> Array:
    """Shape (group, orbit). To first order the boost's amplitude in mag is this times light_share − mass_share."""
    speed = np.sqrt(orbit.compactness * (1.0 - orbit.cos_inclination**2) / (1.0 - orbit.eccentricity**2))
    return _MAG_AN_E_FOLD * orbit.boost_index * speed
