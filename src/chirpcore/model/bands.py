"""What the label of a group says about its filter."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array

# Rough effective wavelengths. Only their order and their ratios are used, so one value serves every survey.
WAVELENGTHS_NM = {
    **{"FUV": 153.0, "NUV": 230.0, "u": 360.0, "U": 365.0, "B": 440.0, "g": 477.0, "BP": 511.0, "c": 533.0},
    **{"V": 550.0, "G": 622.0, "r": 623.0, "R": 650.0, "o": 679.0, "i": 760.0, "RP": 777.0, "I": 800.0},
    **{"z": 890.0, "y": 970.0, "Y": 1020.0, "J": 1240.0, "H": 1650.0, "Ks": 2150.0, "K": 2190.0},
    **{"UVW2": 193.0, "UVM2": 225.0, "UVW1": 260.0},
    **{"W1": 3400.0, "W2": 4600.0, "W3": 12000.0, "W4": 22000.0},
}
NO_ERRORS = "(no errors)"  # in the label of a group whose error bars are only a guess
NO_LEVEL = "(no level)"  # in the label of a group of differences, whose scale only imitates magnitudes
_HIGH_ENERGY = re.compile(
    r"(?i)(?<![a-z])(x-?rays?|xrt|xmm|chandra|nustar|nicer|erosita|maxi|rxte|fermi|gamma|γ|[kmgt]ev)(?![a-z])"
)


@lru_cache(maxsize=1024)
def filter_of(label: str) -> str | None:
    """'g' for 'ZTF g', and None for 'CRTS'."""
    return next((word for word in reversed(_words(label)) if word in WAVELENGTHS_NM), None)


def survey_of(label: str) -> str:
    """'ZTF' for 'ZTF g'."""
    return " ".join(word for word in _words(label.replace(NO_ERRORS, "")) if word != filter_of(label))


def is_high_energy(label: str) -> bool:
    return bool(_HIGH_ENERGY.search(label)) and filter_of(label) is None


def names_several_filters(groups: Sequence[str]) -> bool:
    """As 'ZTF g' and 'ZTF r' do, and 'CRTS' and 'LINEAR' do not."""
    return len({word for label in groups for word in _words(label) if word in WAVELENGTHS_NM}) > 1


def in_order_of_wavelength(groups: Sequence[str]) -> list[int]:
    """Indices of the groups, bluest first, and those of no known filter last."""
    return sorted(range(len(groups)), key=lambda index: WAVELENGTHS_NM.get(filter_of(groups[index]) or "", 1e9))


def ln_wavelengths(groups: Sequence[str]) -> list[float]:
    """In nm, and NaN for an unknown filter."""
    return [math.log(WAVELENGTHS_NM.get(filter_of(each) or "", math.nan)) for each in groups]


def colours(groups: Sequence[str]) -> list[float]:
    """Each group's place in −ln of the wavelength, about their mean: the bluest less the reddest is 1.

    It is 0 for an unknown filter, and for all if fewer than two are known.
    """
    places = [None if math.isnan(each) else each for each in ln_wavelengths(groups)]
    known = sorted(set(filter(None, places))) or [0.0]
    middle, reach = sum(known) / len(known), known[-1] - known[0]
    return [(middle - each) / reach if each and reach else 0.0 for each in places]


def with_suffix(group: Array, suffix: Array) -> Array:
    return np.char.strip(np.char.add(np.char.add(group, " "), suffix))


def groups_named(groups: Sequence[str], band: Any) -> Array:
    """The index of each label, where 'g' also means 'ZTF g' if no other group is in g."""
    labels, which = np.unique(np.asarray(band, str), return_inverse=True)
    places = []
    for label in labels.tolist():
        found = [label] if label in groups else [each for each in groups if filter_of(each) == label]
        if len(found) != 1:
            raise InputError(f"The fit has no single group '{label}'. Its groups are {', '.join(map(repr, groups))}.")
        places.append(groups.index(found[0]))
    return np.array(places, int)[which]


def nearest_group(groups: Sequence[str], label: str, default: int) -> int:
    """The group of that label, or else the one nearest to it in wavelength."""
    gaps = np.abs(np.subtract(ln_wavelengths(groups), ln_wavelengths([label])))
    return groups.index(label) if label in groups else default if np.isnan(gaps).all() else int(np.nanargmin(gaps))


def _words(label: str) -> list[str]:
    return re.sub(r"[-_/]", " ", label).split()
