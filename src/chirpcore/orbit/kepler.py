"""Kepler's equation, for the 10⁹ values that one fit needs.

exoplanet-core solves it once, on a grid. Each value starts from its nearest node and takes one step of Halley's
method, which reaches the precision of float32 several times faster than solving afresh.
"""

from functools import cache

import numpy as np
from exoplanet_core import kepler

from chirpcore.model.arrays import Array

# The nodes are even in √(1 − e) and in the fourth root of the mean anomaly, so they crowd where a periapse is sharp.
_ECCENTRICITIES, _ANOMALIES = 256, 512
_NODES_A_ROOT = (_ANOMALIES - 1) / np.pi**0.25


def true_anomaly(mean_anomaly: Array, eccentricity: Array) -> tuple[Array, Array]:
    """Its sine and cosine. All are float32, and the mean anomaly lies within ±π."""
    e, mean = eccentricity, np.abs(mean_anomaly)
    row = (np.sqrt(1.0 - e) * _ECCENTRICITIES).astype(np.intp).clip(0, _ECCENTRICITIES - 1)
    column = (np.sqrt(np.sqrt(mean)) * _NODES_A_ROOT + 0.5).astype(np.intp)
    eccentric = _eccentric_anomalies().take(row * _ANOMALIES + column, mode="clip")

    curvature, slope = e * np.sin(eccentric), 1.0 - e * np.cos(eccentric)
    miss = eccentric - curvature - mean
    eccentric -= miss / (slope - 0.5 * miss * curvature / slope)

    # Half angles, because 1 − e cos E would lose its digits at a close periapse.
    half = np.copysign(0.5 * eccentric, mean_anomaly)
    across, along = np.sqrt(1.0 + e) * np.sin(half), np.sqrt(1.0 - e) * np.cos(half)
    distance = along * along + across * across
    return 2.0 * across * along / distance, (along - across) * (along + across) / distance


@cache
def _eccentric_anomalies() -> Array:
    roots = (np.arange(_ECCENTRICITIES) + 0.5) / _ECCENTRICITIES
    mean, e = np.meshgrid((np.arange(_ANOMALIES) / _NODES_A_ROOT) ** 4, 1.0 - roots**2)
    sin, cos = kepler(mean, e)
    return np.arctan2(np.sqrt(1.0 - e * e) * np.abs(sin), e + cos).astype(np.float32)
