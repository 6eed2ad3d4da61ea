"""Signal shapes: the columns, as functions of the chirp's phase, whose amplitudes are integrated out."""

import math
from dataclasses import dataclass

import numpy as np

from chirpcore.model.arrays import Numeric
from chirpcore.model.noise_prior import Parameter

OVERTONE_MEDIAN, OVERTONE_LN_WIDTH = 0.2, 1.2


@dataclass(frozen=True)
class Harmonics:
    """cos hΦ and sin hΦ for h = 1 to `count`. With `doppler` they all grow as f^(1/3).

    An overtone's prior is ρ / h as wide as the fundamental's. The overtone scale ρ is fitted: were it fixed, a plain
    sinusoid in red noise would be better explained as the overtone of twice or three times its period.
    """

    count: int = 1
    doppler: bool = False

    @property
    def rms_order(self) -> float:
        return math.sqrt((self.count + 1) * (2 * self.count + 1) / 6.0)

    def parameters(self) -> list[Parameter]:
        return [Parameter.log_normal("overtone_scale", OVERTONE_MEDIAN, OVERTONE_LN_WIDTH)] if self.count > 1 else []

    def widths(self, points: Numeric, xp: Numeric = np) -> Numeric:
        """Of each harmonic's prior, shape (harmonic, ...). The shape's parameters are the last rows of `points`."""
        overtones = [xp.exp(points[-1]) / order for order in range(2, self.count + 1)]
        return xp.stack([xp.ones_like(points[-1]), *overtones])

    def columns(self, phase: Numeric, frequency_growth: Numeric, xp: Numeric = np) -> Numeric:
        """Shape (..., 2 × count)."""
        envelope = frequency_growth ** (1.0 / 3.0) if self.doppler else 1.0
        waves = [envelope * wave(order * phase) for order in range(1, self.count + 1) for wave in (xp.cos, xp.sin)]
        return xp.stack(waves, axis=-1)
