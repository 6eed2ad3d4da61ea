"""Where each of the noise's parameters lies in a point, and its prior.

The rows are logarithms of: the terms' parameters; the gain of each group but the main one, relative to that one; and
the error scales.
"""

from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.noise import NoiseModel
from chirpcore.model.parameters import Parameter

ERROR_SCALE_LN_WIDTH = 1.0  # 90% of the prior lies between factors of 0.2 and 5
NOISE_GAIN_LN_WIDTH = 0.5  # quasars vary about 1.6 times as much in u as in y


class ParameterLayout(NamedTuple):
    """`gain_index` gives each group's place among the gains, counting from 1; the main group has 0."""

    noise: NoiseModel
    n_groups: int
    fitted_errors: tuple[int, ...]  # the groups that have an error scale
    n_gains: int

    def noise_parameters(
        self, scale: float, timescales_days: tuple[float, float], gain_index: Array
    ) -> list[Parameter]:
        errors = [group_parameter_names("error_scale", self.n_groups)[group] for group in self.fitted_errors]
        return [
            *self.noise.parameters(scale, timescales_days),
            *gain_parameters("noise_gain", gain_index, NOISE_GAIN_LN_WIDTH),
            *(Parameter.log_normal(name, 1.0, ERROR_SCALE_LN_WIDTH) for name in errors),
        ]

    def error_scales(self, points: Numeric, xp: Numeric = np) -> Numeric:
        """Shape (group, ...), as for the gains."""
        start = len(self.noise.names) + self.n_gains
        if len(self.fitted_errors) == self.n_groups:
            return xp.exp(points[start : start + self.n_groups])
        is_fitted = np.isin(np.arange(self.n_groups), self.fitted_errors)
        return self._factors(points, start, len(self.fitted_errors), np.cumsum(is_fitted) * is_fitted, xp)

    def noise_gains(self, points: Numeric, gain_index: Numeric, xp: Numeric = np) -> Numeric:
        return self._factors(points, len(self.noise.names), self.n_gains, gain_index, xp)

    def _factors(self, points: Numeric, start: int, count: int, places: Numeric, xp: Numeric) -> Numeric:
        return xp.exp(xp.concatenate([0.0 * points[:1], points[start : start + count]]))[places]


def group_parameter_names(stem: str, n_groups: int) -> list[str]:
    """`stem` for a single group, or `stem_0`, `stem_1`, … in the order of the lightcurve's groups."""
    return [stem] if n_groups == 1 else [f"{stem}_{index}" for index in range(n_groups)]


def gain_parameters(stem: str, gain_index: Array, ln_width: float) -> list[Parameter]:
    return [Parameter.log_normal(f"{stem}_{group}", 1.0, ln_width) for group in np.flatnonzero(gain_index)]
