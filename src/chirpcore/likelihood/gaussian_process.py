"""Gaussian noise at one value of its parameters, through celerite2's solvers."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood import celerite2_internals as driver
from chirpcore.likelihood.kernels.inverse_diagonal import inverse_diagonal
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import Term, celerite_of_sum


class Covariance:
    """C = L D Lᵀ: terms that each row sees through its own loadings, and independent errors. Times are sorted."""

    def __init__(self, terms: Sequence[Term], loadings: Array, time: Array, error_variance: Numeric) -> None:
        self._terms, self._time = terms, np.array(time)
        self._rates, diagonal, self._left, self._right = celerite_of_sum(terms, loadings, time)
        diagonal += error_variance
        self._variances, self._lower = driver.factor(
            self._time, self._rates, diagonal, self._left, self._right, diagonal.copy(), self._right.copy()
        )

    def solve(self, columns: Array) -> Array:
        half = self._sweep(driver.solve_lower, columns) / self._variances[:, None]
        return self._sweep(driver.solve_upper, half)

    def innovations(self, values: Array) -> Array:
        """Each value less its prediction from the earlier ones, standardised to independent N(0, 1). Or by column."""
        columns = self._sweep(driver.solve_lower, values.reshape(len(values), -1))
        return (columns / np.sqrt(self._variances)[:, None]).reshape(values.shape)

    def inverse_diagonal(self) -> Array:
        work, diagonal = np.zeros((len(self._rates) + 2, len(self._rates))), np.empty(len(self._time))
        inverse_diagonal(self._time, self._rates, self._left, self._lower, self._variances, work, diagonal)
        return diagonal

    def predict(self, values: Array, time: Array, loading: Array) -> Array:
        """The conditional mean of the correlated part at sorted times, seen with one loading for each term."""
        _, _, left, right = celerite_of_sum(self._terms, np.outer(loading, np.ones(len(time))), time)
        weights, times, mean = self.solve(values[:, None]), (time, self._time, self._rates), np.zeros((len(time), 1))
        mean = driver.general_matmul_lower(*times, left, self._right, weights, mean)
        return driver.general_matmul_upper(*times, right, self._left, weights, mean)[:, 0]

    def _sweep(self, routine: Numeric, columns: Array) -> Array:
        columns = np.ascontiguousarray(columns)
        return routine(self._time, self._rates, self._left, self._lower, columns, columns.copy())


class _Offsets(NamedTuple):
    weighted_residual: Array
    solved_columns: Array  # without the offsets' prior
    covariance: Array
    mean: Array


class NoiseProcess(Covariance):
    """A model's noise. Values are in units of its `scale`, and times count from its reference time."""

    def __init__(self, model: Model, nuisance: Array) -> None:
        terms = [term._replace(variance=term.variance / model.scale**2) for term in model.noise.terms(nuisance)]
        super().__init__(terms, model.row_loadings(nuisance), model.offset_days, model.white_variance(nuisance))
        self._model = model

    def weighted_residual(self) -> Array:
        """C⁻¹y, with the offsets' prior as part of C."""
        return self._offsets_fitted.weighted_residual

    def left_out(self) -> tuple[Array, Array, Array]:
        """Each row less its group's offset; less its prediction from all other rows; and the width expected of that."""
        weighted, solved, covariance, offsets = self._offsets_fitted
        precision = self.inverse_diagonal() - ((solved @ covariance) * solved).sum(axis=1)
        return self._model.residual - offsets[self._model.lightcurve.group_index], weighted / precision, precision**-0.5

    @cached_property
    def _offsets_fitted(self) -> _Offsets:
        model = self._model
        columns = np.eye(model.n_groups)[model.lightcurve.group_index]
        solved = self.solve(np.column_stack([columns, model.residual]))
        products = columns.T @ solved
        covariance = np.linalg.inv(products[:, :-1] + np.eye(model.n_groups))
        offsets = covariance @ products[:, -1]
        return _Offsets(solved[:, -1] - solved[:, :-1] @ offsets, solved[:, :-1], covariance, offsets)
