"""How a mock may depart from the paper's sinusoid, gravitational-wave law and damped random walk."""

import math
from dataclasses import dataclass

from chirpcore.errors import InputError
from chirpcore.model.options import NOISE_NAMES

SHAPES = ("sinusoid", "sawtooth", "lensing", "eccentric")
_OPEN_RANGES = {
    "rise_fraction": (0.0, 1.0),
    "einstein_radius": (0.005, 1.0),
    "impact": (0.05, math.inf),
    "periapse": (-math.inf, math.inf),
    "lag": (-math.inf, math.inf),
    "damping_ratio": (0.0, math.inf),
    "tau_perturb": (0.0, math.inf),
    "braking_index": (-20.0, 20.0),
}


@dataclass(frozen=True, kw_only=True)
class MockOptions:
    """The `injection` section of the config. `chirpcore.simulate` documents each."""

    shape: str = "sinusoid"
    rise_fraction: float = 0.1
    einstein_radius: float = 0.2
    impact: float = 0.5
    eccentricity: float = 0.5
    periapse: float = 1.0
    lag: float = 0.0
    doppler: bool = False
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
        for name, (low, high) in _OPEN_RANGES.items():
            if not low < getattr(self, name) < high:
                raise InputError(f"{name} must be between {low:g} and {high:g}, not {getattr(self, name)}.")


PLAIN = MockOptions()
_NEEDS = {
    "rise_fraction": ("shape", "sawtooth"),
    **dict.fromkeys(("einstein_radius", "impact"), ("shape", "lensing")),
    **dict.fromkeys(("eccentricity", "periapse"), ("shape", "eccentric")),
    **dict.fromkeys(("damping_ratio", "tau_perturb"), ("noise", "dho")),
}


def require_every_option_used(options: MockOptions) -> None:
    for name, (switch, value) in _NEEDS.items():
        if getattr(options, name) != getattr(PLAIN, name) and getattr(options, switch) != value:
            raise InputError(f"{name} has no effect without --{switch} {value}. Add that, or leave it out.")
