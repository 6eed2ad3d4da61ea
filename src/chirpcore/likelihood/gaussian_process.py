"""Gaussian noise at one value of its parameters, through celerite2's solvers."""

from collections.abc import Sequence

import numpy as np

from chirpcore.likelihood import celerite2_internals as driver
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import Term, celerite_of_sum


class Covariance:
    """C = L D Lᵀ: terms that each row sees through its own loadings, and independent errors. Times are sorted."""

    def __init__(self, terms: Sequence[Term], loadings: Array, time: Array, error_variance: Numeric) -> None:
        self._terms, self._time = terms, np.array(time)
        self._rates, diagonal, self._left, self._right = _matrices(terms, loadings, time)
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

    def draw(self, rng: np.random.Generator) -> Array:
        kicks = np.sqrt(self._variances) * rng.standard_normal(len(self._time))
        return self._sweep(driver.matmul_lower, kicks[:, None])[:, 0]

    def bridge(self, time: Array, loadings: Array) -> tuple[Array, Array]:
        """Factors A and B of the covariance A Bᵀ between the data and later times, with a column for each state."""
        left, last = _matrices(self._terms, loadings, time)[2], self._time[-1]
        return self._right * np.exp(np.outer(self._time - last, self._rates)), left * np.exp(
            np.outer(last - time, self._rates)
        )

    def predict(self, values: Array, time: Array, loading: Array) -> Array:
        """The conditional mean of the correlated part at sorted times, seen with these loadings: (term, [time])."""
        _, _, left, right = _matrices(self._terms, loading.reshape(len(loading), -1) + np.zeros(len(time)), time)
        weights, times, mean = self.solve(values[:, None]), (time, self._time, self._rates), np.zeros((len(time), 1))
        mean = driver.general_matmul_lower(*times, left, self._right, weights, mean)
        return driver.general_matmul_upper(*times, right, self._left, weights, mean)[:, 0]

    def _sweep(self, routine: Numeric, columns: Array) -> Array:
        columns = np.ascontiguousarray(columns)
        return routine(self._time, self._rates, self._left, self._lower, columns, columns.copy())


class NoiseProcess(Covariance):
    """A model's noise. Values are in units of its `scale`, and times count from its reference time."""

    def __init__(self, model: Model, noise: Array) -> None:
        terms, loadings = model.scaled_terms(noise), model.row_loadings(noise)
        super().__init__(terms, loadings, model.offset_days, model.white_variance(noise))


def _matrices(terms: Sequence[Term], loadings: Array, time: Array) -> list[Array]:
    return [np.ascontiguousarray(each) for each in celerite_of_sum(terms, loadings, time)]


def cross_covariance(terms: Sequence[Term], first: tuple[Array, Array], second: tuple[Array, Array]) -> Array:
    """Between two sets of rows, each given as loadings and times. Scatter that is each row's own is left out."""
    rates, _, left, right = celerite_of_sum(terms, *first)
    _, _, other_left, other_right = celerite_of_sum(terms, *second)
    lags = first[1][:, None] - second[1]
    total = np.zeros(lags.shape)
    for state, rate in enumerate(rates):
        later, earlier = (
            np.outer(left[:, state], other_right[:, state]),
            np.outer(right[:, state], other_left[:, state]),
        )
        total += np.where(lags >= 0, later, earlier) * np.exp(-rate * np.abs(lags))
    return total
