"""What the search, the samplers and the simulator need from a noise model."""

from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.noise.kernels import Kernel
from chirpcore.model.noise_prior import NoisePrior, Parameter


class Region(NamedTuple):
    """A path through the kernel's parameters, at any σ. Each peak along it may be a mode of about this scatter."""

    points: Array  # (parameter, place)
    scatter: Array
    is_broad: bool  # and so can trade against the errors, which gives it a mode at any σ


class NoiseModel(Protocol):
    title: ClassVar[str]
    names: ClassVar[tuple[str, ...]]  # of the parameters, starting with sigma and tau
    has_many_modes: ClassVar[bool]

    def parameters(self, scale: float, timescales_days: tuple[float, float]) -> list[Parameter]:
        """Priors, given the data's scale in magnitudes and the timescales that it probes."""

    def kernel(self, ln_parameters: Numeric, xp: Numeric = np) -> Kernel:
        """The covariance, from the logarithms of `parameters` along the first axis."""

    def regions(self, prior: NoisePrior) -> list[Region]:
        """If it has many modes, where to look for them, the smoothest noise first."""
