"""The damped random walk: σ² exp(−|Δ|/τ)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Numeric
from chirpcore.model.noise.base import Region
from chirpcore.model.noise.kernels import Decay
from chirpcore.model.noise_prior import NoisePrior, Parameter


@dataclass(frozen=True)
class DampedRandomWalk:
    title: ClassVar[str] = "damped random walk"
    names: ClassVar[tuple[str, ...]] = ("sigma", "tau")
    has_many_modes: ClassVar[bool] = False

    def parameters(self, scale: float, timescales_days: tuple[float, float]) -> list[Parameter]:
        return [Parameter.log_normal("sigma", scale, 2.0), Parameter.log_uniform("tau", *timescales_days)]

    def kernel(self, ln_parameters: Numeric, xp: Numeric = np) -> Decay:
        return Decay(xp.exp(2.0 * ln_parameters[0]), xp.exp(-ln_parameters[1]))

    def regions(self, prior: NoisePrior) -> list[Region]:
        return []
