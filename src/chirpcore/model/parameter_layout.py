"""Where each of the noise's parameters lies in a point, and its prior.

The rows are logarithms of: the terms' parameters; the groups' gains; and the error scales.
"""

from typing import NamedTuple

import numpy as np

from chirpcore.model.arrays import Numeric
from chirpcore.model.gains import Gain, powers_of
from chirpcore.model.noise import NoiseModel
from chirpcore.model.parameters import Parameter

ERROR_SCALE_LN_WIDTH = 1.0  # 90% of the prior lies between factors of 0.2 and 5


class ParameterLayout(NamedTuple):
    noise: NoiseModel
    n_groups: int
    fitted_errors: tuple[int, ...]  # the groups that have an error scale
    gains: tuple[Gain, ...]

    def noise_parameters(self, scale: float, timescales_days: tuple[float, float]) -> list[Parameter]:
        errors = [group_parameter_names("error_scale", self.n_groups)[group] for group in self.fitted_errors]
        return [
            *self.noise.parameters(scale, timescales_days),
            *(Parameter.log_normal(each.name, 1.0, each.ln_width) for each in self.gains),
            *(Parameter.log_normal(name, 1.0, ERROR_SCALE_LN_WIDTH) for name in errors),
        ]

    def error_scales(self, points: Numeric, xp: Numeric = np) -> Numeric:
        """Shape (group, ...), as for the gains."""
        start = len(self.noise.names) + len(self.gains)
        if len(self.fitted_errors) == self.n_groups:
            return xp.exp(points[start : start + self.n_groups])
        is_fitted = np.isin(np.arange(self.n_groups), self.fitted_errors)
        scales = xp.concatenate([0.0 * points[:1], points[start : start + len(self.fitted_errors)]])
        return xp.exp(scales)[np.cumsum(is_fitted) * is_fitted]

    def noise_gains(self, points: Numeric, xp: Numeric = np) -> Numeric:
        start = len(self.noise.names)
        return xp.exp(powers_of(self.gains, self.n_groups) @ points[start : start + len(self.gains)])


def group_parameter_names(stem: str, n_groups: int) -> list[str]:
    """`stem` for a single group, or `stem_0`, `stem_1`, … in the order of the lightcurve's groups."""
    return [stem] if n_groups == 1 else [f"{stem}_{index}" for index in range(n_groups)]
