"""Gaussian noise at one value of its parameters, through celerite2's solvers."""

import numpy as np
from celerite2 import driver

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.kernels import Kernel


class Covariance:
    """C = L D Lᵀ: a kernel that each row sees through its own gain, and independent errors. Times are sorted."""

    def __init__(self, kernel: Kernel, time: Array, error_variance: Numeric, gain: Numeric = 1.0) -> None:
        self._kernel, self._time = kernel, np.array(time)
        self._rates, left, right = kernel.celerite(time)
        gain = np.reshape(gain, (-1, 1))
        self._left, self._right = kernel.variance * gain * left, gain * right
        diagonal = (self._left * self._right).sum(axis=1) + error_variance
        self._variances, self._lower = driver.factor(
            self._time, self._rates, diagonal, self._left, self._right, diagonal.copy(), self._right.copy()
        )

    def solve(self, columns: Array) -> Array:
        half = self._sweep(driver.solve_lower, columns) / self._variances[:, None]
        return self._sweep(driver.solve_upper, half)

    def innovations(self, values: Array) -> Array:
        """Each value less its prediction from the earlier ones, standardised to independent N(0, 1)."""
        return self._sweep(driver.solve_lower, values[:, None])[:, 0] / np.sqrt(self._variances)

    def predict(self, values: Array, time: Array) -> Array:
        """The conditional mean of the correlated part, for a gain of one, at sorted times."""
        _, left, right = self._kernel.celerite(time)
        weights, times, mean = self.solve(values[:, None]), (time, self._time, self._rates), np.zeros((len(time), 1))
        mean = driver.general_matmul_lower(*times, self._kernel.variance * left, self._right, weights, mean)
        return driver.general_matmul_upper(*times, right, self._left, weights, mean)[:, 0]

    def _sweep(self, routine: Numeric, columns: Array) -> Array:
        columns = np.ascontiguousarray(columns)
        return routine(self._time, self._rates, self._left, self._lower, columns, columns.copy())


class NoiseProcess(Covariance):
    """A model's noise. Values are in units of its `scale`, and times count from its reference time."""

    def __init__(self, model: Model, nuisance: Array) -> None:
        kernel, group = model.noise.kernel(nuisance), model.lightcurve.group_index
        super().__init__(
            kernel._replace(variance=kernel.variance / model.scale**2),
            model.offset_days,
            model.error_variance * model.error_scales(nuisance)[group] ** 2,
            model.noise_gains(nuisance)[group],
        )
        self._model = model

    def weighted_residual(self) -> Array:
        """C⁻¹y, with the offsets' prior as part of C."""
        model = self._model
        offsets = np.eye(model.n_groups)[model.lightcurve.group_index]
        solved = self.solve(np.column_stack([offsets, model.residual]))
        products = offsets.T @ solved
        fitted = np.linalg.solve(products[:, :-1] + np.eye(model.n_groups), products[:, -1])
        return solved[:, -1] - solved[:, :-1] @ fitted
