"""How a mock may depart from the paper's sinusoid, gravitational-wave law and damped random walk."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from chirpcore.errors import InputError
from chirpcore.model.options import LEAST_MASS_RATIO, NOISE_NAMES

SHAPES = ("sinusoid", "sawtooth", "lensing", "eccentric", "bursts")
_OPEN_RANGES = {
    "rise_fraction": (0.0, 1.0),
    "decay_fraction": (0.0, math.inf),
    "second_flare": (-1e-9, 1.0 + 1e-9),
    "height_scatter": (-1e-9, 3.0),
    "jitter": (-1e-9, 0.5),
    "lump": (-1e-9, math.inf),
    "lump_orbits": (1.0, math.inf),
    "einstein_radius": (0.005, 1.0),
    "impact": (0.05, math.inf),
    "periapse": (-math.inf, math.inf),
    "lag": (-math.inf, math.inf),
    "colour_index": (-10.0, 10.0),
    "damping_ratio": (0.0, math.inf),
    "tau_perturb": (0.0, math.inf),
    "braking_index": (-20.0, 20.0),
}


@dataclass(frozen=True, kw_only=True)
class MockOptions:
    """The `injection` section of the config. `chirpcore.simulate` documents each."""

    shape: str = "sinusoid"
    rise_fraction: float = 0.1
    decay_fraction: float = 0.25
    einstein_radius: float = 0.2
    second_flare: float = 0.0
    impact: float = 0.5
    eccentricity: float = 0.5
    periapse: float = 1.0
    height_scatter: float = 0.0
    jitter: float = 0.0
    lump: float = 0.0
    lump_orbits: float = 5.0
    lag: float = 0.0
    colour_index: float = 0.0
    absent_years: float = 0.0
    absent_from: float = 0.5
    doppler: bool = False
    leading_order: bool = False
    mass_ratio: float | None = None
    braking_index: float = 11.0 / 3.0
    slowing: bool = False
    noise: str = "drw"
    damping_ratio: float = 0.4
    tau_perturb: float = 5.0

    def __post_init__(self) -> None:
        if self.shape not in SHAPES:
            raise InputError(f"shape must be one of {', '.join(SHAPES)}, not {self.shape!r}.")
        if self.noise not in NOISE_NAMES:
            raise InputError(f"noise must be one of {', '.join(NOISE_NAMES)}, not {self.noise!r}.")
        if not 0.0 <= self.eccentricity <= 0.95:
            raise InputError(f"eccentricity must be from 0 to 0.95, not {self.eccentricity}.")
        if not (0.0 <= self.absent_years < math.inf and 0.0 <= self.absent_from <= 1.0):
            raise InputError("absent_years cannot be negative, and absent_from must be from 0 to 1.")
        if self.mass_ratio is not None and not LEAST_MASS_RATIO <= self.mass_ratio <= 1.0:
            raise InputError(f"mass_ratio must be from {LEAST_MASS_RATIO} to 1, not {self.mass_ratio}.")
        for name, (low, high) in _OPEN_RANGES.items():
            if not low < getattr(self, name) < high:
                raise InputError(f"{name} must be between {low:g} and {high:g}, not {getattr(self, name)}.")


PLAIN, PAPER_MOCK = MockOptions(), MockOptions(leading_order=True)
_OF_AN_ORBIT = ("inclination", "light_share", "spectral_slope")
_NEEDS = {
    "rise_fraction": ("shape", "sawtooth", "bursts"),
    "decay_fraction": ("shape", "bursts"),
    **dict.fromkeys(("einstein_radius", "impact", "second_flare"), ("shape", "lensing")),
    **dict.fromkeys(("eccentricity", "periapse"), ("shape", "eccentric")),
    **dict.fromkeys(("damping_ratio", "tau_perturb"), ("noise", "dho")),
}


def checked_options(given: Mapping[str, Any]) -> MockOptions:
    """From keywords, each of which must have an effect."""
    if of_an_orbit := [name for name in _OF_AN_ORBIT if name in given]:
        raise InputError(f"{of_an_orbit[0]} has no effect without --shape orbit. Add that, or leave it out.")
    if unknown := [name for name in given if not hasattr(MockOptions, name)]:
        raise InputError(f"A chirp has no {unknown[0]}. Check the name, or choose a --hypothesis that has.")
    options = MockOptions(**given)
    if options.mass_ratio and options.leading_order:
        raise InputError("mass_ratio has no effect at leading order. Leave one of them out.")
    for name, (switch, *values) in _NEEDS.items():
        if getattr(options, name) != getattr(PLAIN, name) and getattr(options, switch) not in values:
            raise InputError(f"{name} has no effect without --{switch} {values[0]}. Add that, or leave it out.")
    return options
