"""Array types.

A formula that both NumPy and JAX evaluate is written once, and takes the array namespace as `xp`.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numeric = Any  # a float, or an array of the namespace in use


def quantile(values: Array, share: float) -> float:
    """As `np.quantile`, whose checks take far longer than sorting a lightcurve. There must be no NaN."""
    ordered, place = np.sort(values), share * (len(values) - 1)
    below, above = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    return (1.0 - place % 1.0) * below + place % 1.0 * above


def about_circular_mean(angles: Array) -> Array:
    """The same angles with the branch cut opposite them, so that their mean and width make sense."""
    centre = np.angle(np.exp(1j * angles).mean())
    return centre + (angles - centre + np.pi) % (2.0 * np.pi) - np.pi
