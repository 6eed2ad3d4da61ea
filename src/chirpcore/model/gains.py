"""How much each group varies, relative to the main one. The logarithm of that gain is linear in a few parameters."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.bands import NO_LEVEL, ln_wavelengths, survey_of

GROUP_LN_WIDTH = 0.5  # quasars vary about 1.6 times as much in u as in y
_SLOPE_WIDTH, _CURVE_WIDTH = 0.7, 0.5  # for each unit of ln wavelength, or of its square
_HOST_LN_WIDTH, _HOST_SLOPE_WIDTH = 0.35, 0.35
_LONGEST_DISC_NM = 2500.0  # beyond it the light is the dust's


class Gain(NamedTuple):
    """One parameter, with a log-normal prior about 1."""

    name: str
    ln_width: float
    powers: tuple[float, ...]  # of it, in each group's gain


def by_group(groups: Sequence[str], main: int) -> tuple[Gain, ...]:
    """A free gain for each group but the main one."""
    rows = np.eye(len(groups)).tolist()
    return tuple(
        Gain(f"noise_gain_{each}", GROUP_LN_WIDTH, tuple(row)) for each, row in enumerate(rows) if each != main
    )


def by_law(groups: Sequence[str], main: int) -> tuple[Gain, ...]:
    """A smooth law of wavelength, times each survey's dilution by the host, which is greater in the red.

    A group that the law cannot place, such as one of no known filter, has a free gain.
    """
    places = np.array(ln_wavelengths(groups))
    is_placed = (places < math.log(_LONGEST_DISC_NM)) & np.array([NO_LEVEL not in each for each in groups])
    surveys = np.array([survey_of(each) if placed else "" for each, placed in zip(groups, is_placed, strict=True)])
    names = sorted(set(surveys[is_placed].tolist()), key=lambda each: (each != surveys[main], each))
    places = np.where(is_placed, places - (places[is_placed].mean() if names else 0.0), 0.0)
    law = [("slope", _SLOPE_WIDTH, places), ("curve", _CURVE_WIDTH, places**2)][
        : max(len(set(places[is_placed])) - 1, 0)
    ]
    for number, name in enumerate(names[int(is_placed[main]) :], 1):
        is_own = is_placed & (surveys == name)
        law.append((f"survey{number}", _HOST_LN_WIDTH, 1.0 * is_own))
        law += [(f"survey{number}_slope", _HOST_SLOPE_WIDTH, places * is_own)] * bool(np.ptp(places[is_own]))
    stated = (Gain(f"noise_gain_{name}", width, tuple((each - each[main]).tolist())) for name, width, each in law)
    return (*stated, *(each for each in by_group(groups, main) if not is_placed @ each.powers))


def powers_of(gains: Sequence[Gain], n_groups: int) -> Array:
    """Of shape (group, gain)."""
    return np.reshape([each.powers for each in gains], (len(gains), n_groups)).T
