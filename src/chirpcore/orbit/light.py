"""The light of two points, Doppler boosted and lensed by each other (Hu et al. 2020, MNRAS 495, 4061)."""

import math
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.kernel_inputs import in_lanes, in_whole_vectors
from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.simd import LANES, cos_sin_of_cycles, exp2_minus_one, load, log2, maximum, sqrt, store
from chirpcore.model.arrays import Array
from chirpcore.orbit.motion import Clock, Orbit

_MAG_AN_E_FOLD, _MAG_A_DOUBLING = 2.5 / math.log(10.0), 2.5 * math.log10(2.0)
_MASS_SHARE, _LIGHT_SHARE, _COS_INCLINATION, _SIN_INCLINATION, _BOOST_INDICES = range(5)  # the rows of `fixed`


class Light(NamedTuple):
    """Each has shape (time, orbit)."""

    magnitudes: Array  # from the brightness that the holes would have at rest
    # The squared Einstein radius of the total mass over the squared separation on the sky. It is positive while the
    # first hole is behind, and negative while the second is.
    alignment: Array


def light_of(orbit: Orbit, clock: Clock, group: Array | int, is_lensed: bool = True) -> Light:
    """`group` is each time's. The light is NaN where an orbit has merged, or where a hole's speed would pass c."""
    size = len(orbit.phase)
    orbit = orbit.subset(np.arange(in_whole_vectors(size)).clip(max=size - 1))
    sides = [orbit.cos_inclination, np.sqrt(1.0 - orbit.cos_inclination**2)]
    fixed = in_lanes([orbit.mass_share, orbit.light_share, *sides, *orbit.boost_index], len(orbit.phase), np.float32)
    groups = np.zeros(clock.n_times, np.intp) + group
    assert 0 <= groups.min() <= groups.max() < len(orbit.boost_index)  # the kernel does not check
    magnitudes, alignment = np.empty((2, clock.n_times, len(orbit.phase)), np.float32)
    for rows, track in clock.tracks(orbit):
        _shine(tuple(track), fixed, groups[rows], is_lensed, magnitudes[rows], alignment[rows])
    return Light(magnitudes[:, :size], alignment[:, :size])


def boost_scale(orbit: Orbit) -> Array:
    """Shape (group, orbit). To first order the boost's amplitude in mag is this times light_share − mass_share."""
    speed = np.sqrt(orbit.compactness * (1.0 - orbit.cos_inclination**2) / (1.0 - orbit.eccentricity**2))
    return _MAG_AN_E_FOLD * orbit.boost_index * speed


@kernel
def _shine(
    track: tuple[Array, ...], fixed: Array, groups: Array, is_lensed: bool, magnitudes: Array, alignments: Array
) -> None:
    """Each lane carries an orbit. Speeds are of the first hole relative to the second, with c = 1."""
    eccentricities, compactnesses, periapses, sines, cosines = track  # as in `Track`
    n_blocks = fixed.shape[1] // LANES
    for row in range(len(groups)):
        for block in range(n_blocks):
            at = row * n_blocks + block
            e, compactness = load(eccentricities, at), load(compactnesses, at)
            cos_i = load(fixed, _COS_INCLINATION * n_blocks + block)
            sin_i = load(fixed, _SIN_INCLINATION * n_blocks + block)
            cos_anomaly, sin_anomaly = load(cosines, at), load(sines, at)
            cos_periapse, sin_periapse = cos_sin_of_cycles(load(periapses, at))
            sin = sin_anomaly * cos_periapse + cos_anomaly * sin_periapse
            cos = cos_anomaly * cos_periapse - sin_anomaly * sin_periapse
            speed_scale = compactness / (1.0 - e * e)
            depth = speed_scale * (1.0 + e * cos_anomaly)  # GM / r
            receding, squared_speed = sqrt(speed_scale) * (cos + e * cos_periapse) * sin_i, 2.0 * depth - compactness
            alignment = 4.0 * depth * sin * sin_i / (cos * cos + sin * cos_i * sin * cos_i + 1e-12)

            mass, light = load(fixed, _MASS_SHARE * n_blocks + block), load(fixed, _LIGHT_SHARE * n_blocks + block)
            seen = receding, squared_speed, alignment, load(fixed, (_BOOST_INDICES + groups[row]) * n_blocks + block)
            flux = light * _gain(1.0 - mass, is_lensed, seen)
            flux += (1.0 - light) * _gain(0.0 - mass, is_lensed, seen)
            store(magnitudes, at, -_MAG_A_DOUBLING * log2(flux) + 0.0 * flux)  # `log2` would lose a NaN
            store(alignments, at, alignment)


@helper
def _gain(reach: Any, is_lensed: bool, seen: tuple[Any, Any, Any, Any]) -> Any:
    """One hole's flux over that at rest. `reach` is the other's share of the mass, negative for the second hole."""
    receding, squared_speed, alignment, boost_index = seen
    doppler = sqrt(1.0 - reach * reach * squared_speed) / (1.0 + reach * receding)
    boost = 1.0 + exp2_minus_one(boost_index * log2(doppler)) + 0.0 * doppler
    behind = maximum(reach * alignment, 0.0)
    return boost * (1.0 + 2.0 * behind) / sqrt(1.0 + 4.0 * behind) if is_lensed else boost
