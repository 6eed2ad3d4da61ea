"""The damped random walk: σ² exp(−|Δ|/τ)."""

from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Numeric
from chirpcore.model.noise.base import NoiseModel
from chirpcore.model.noise.terms import DampedRandomWalk, Term
from chirpcore.model.parameters import Parameter
from chirpcore.model.prior import Range


class RandomWalkNoise(NoiseModel):
    title: ClassVar[str] = "a damped random walk"

    def parameters(self, scale: float, tau_days: Range) -> list[Parameter]:
        return [Parameter.log_normal("sigma", scale, 2.0), Parameter.log_uniform("tau", *tau_days)]

    def terms(self, ln_parameters: Numeric, xp: Numeric = np) -> tuple[Term, ...]:
        return (DampedRandomWalk(xp.exp(2.0 * ln_parameters[0]), xp.exp(-ln_parameters[1])),)
