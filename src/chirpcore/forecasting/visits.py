"""What visits that have not been made should show: which are worth most, and how much evidence they should add."""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.fitting.predictive import Predictive
from chirpcore.hypotheses.bound import BoundHypothesis
from chirpcore.likelihood.gaussian_process import NoiseProcess, cross_covariance
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import White

LEAST_SUN_DEGREES = 50.0
_VISITS_SIMULATED = 600


class Visits(NamedTuple):
    time: Array
    group: int
    error: float  # as it will be quoted, in mag


class Forecast(NamedTuple):
    """An even mixture of normals over the visits' magnitudes."""

    means: Array  # (draw, visit)
    covariances: Array  # (draw, visit, visit)

    def ln_density(self, magnitudes: Array) -> Array:
        """`magnitudes` has the shape (sample, visit)."""
        roots = np.linalg.cholesky(self.covariances)
        whitened = np.linalg.inv(roots) @ (magnitudes.T - self.means[:, :, None])
        ln_each = -0.5 * (whitened**2).sum(axis=1) - np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)[:, None]
        return np.logaddexp.reduce(ln_each, axis=0) - math.log(len(roots))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        which = np.arange(size) % len(self.means)
        kicks = np.linalg.cholesky(self.covariances)[which] @ rng.standard_normal((size, self.means.shape[1], 1))
        return self.means[which] + kicks[:, :, 0]


def of_fit(fit: Predictive, visits: Visits, draws: Array) -> Forecast:
    model, data = fit.model, fit.model.lightcurve
    unexplained = (model.magnitude[:, None] - fit.explained(data.time, data.group_index, draws)) / model.scale
    nothing = np.zeros((len(data) + len(visits.time), 0))
    pairs = zip(fit.noise_points[:, draws].T, unexplained.T, strict=True)
    means, covariances = zip(
        *(_conditional(model, point, values, nothing, visits) for point, values in pairs), strict=True
    )
    return Forecast(np.array(means) + fit.explained(visits.time, visits.group, draws).T, np.array(covariances))


def of_hypothesis(bound: BoundHypothesis, points: Array, visits: Visits) -> Forecast:
    """Its offsets and amplitudes are integrated out."""
    model, longer = bound.model, copy.copy(bound.model.lightcurve)  # whose span, which priors use, stays as it is
    longer.group_index = groups = np.append(longer.group_index, np.full(len(visits.time), visits.group))
    days = np.append(model.offset_days, visits.time - longer.reference_time)
    columns = bound.hypothesis.columns(
        bound.values(points), replace(bound.search_model, lightcurve=longer, offset_days=days)
    )
    found = []
    for index, point in enumerate(points.T):
        own = [each[:, index] * model.noise_gains(point)[groups] / model.scale for each in columns]
        linear = np.column_stack([np.eye(model.n_groups)[groups], *own])
        found.append(_conditional(model, point, model.residual, linear, visits))
    means, covariances = map(np.array, zip(*found, strict=True))
    return Forecast(means + model.group_means[visits.group], covariances)


def most_telling(signal: Array, rival: Forecast, count: int) -> Array:
    """Choose visits one by one, each where the draws of `signal` lie furthest from what the rival would by then expect.

    Returns their places, the best first.
    """
    misses, covariance = signal - rival.means[0], rival.covariances[0].copy()
    chosen: list[int] = []
    for _ in range(min(count, misses.shape[1])):
        worth = np.mean(misses**2, axis=0) / np.maximum(np.diag(covariance), 1e-30)
        worth[chosen] = -1.0
        chosen.append(best := int(worth.argmax()))
        pull = covariance[best] / covariance[best, best]
        misses, covariance = misses - np.outer(misses[:, best], pull), covariance - np.outer(covariance[best], pull)
    return np.array(chosen)


def gains(signal: Forecast, rivals: list[Forecast], rng: np.random.Generator) -> list[Array]:
    """ln B against each rival, for visits simulated under the signal. Each simulation is scored by the other draws."""
    halves = [Forecast(*(each[start::2] for each in signal)) for start in (0, 1)]
    simulated = [half.draw(_VISITS_SIMULATED // 2, rng) for half in halves]
    ln_signal = np.concatenate([half.ln_density(each) for half, each in zip(halves[::-1], simulated, strict=True)])
    return [ln_signal - rival.ln_density(np.vstack(simulated)) for rival in rivals]


def sun_degrees(mjd: Array, position: tuple[float, float]) -> Array:
    from astropy.coordinates import get_sun  # slow to import
    from astropy.time import Time

    ra, dec = np.radians(position)
    sun = get_sun(Time(mjd, format="mjd", scale="tdb"))
    cosine = np.sin(dec) * np.sin(sun.dec.rad) + np.cos(dec) * np.cos(sun.dec.rad) * np.cos(sun.ra.rad - ra)
    return np.degrees(np.arccos(cosine.clip(-1.0, 1.0)))


def _conditional(model: Model, point: Array, values: Array, linear: Array, visits: Visits) -> tuple[Array, Array]:
    """The mean and covariance at the visits, in mag, given `values` at the data, in units of the model's scale.

    `linear` has columns over the data and then the visits, each times an unknown standard normal.
    """
    terms, size = model.scaled_terms(point), len(values)
    loading = model.loadings[:, visits.group] * model.noise_gains(point)[visits.group]
    later = np.outer(loading, np.ones(len(visits.time))), visits.time - model.lightcurve.reference_time
    cross = cross_covariance(terms, (model.row_loadings(point), model.offset_days), later)
    white = sum(term.variance * each**2 for term, each in zip(terms, loading, strict=True) if isinstance(term, White))
    white += (visits.error * model.error_scales(point)[visits.group] / model.scale) ** 2
    solved = NoiseProcess(model, point).solve(np.column_stack([values, linear[:size], cross]))
    of_values, of_linear, of_cross = np.split(solved, [1, 1 + linear.shape[1]], axis=1)
    unknown = np.linalg.inv(np.eye(linear.shape[1]) + linear[:size].T @ of_linear)
    reach = linear[size:] - cross.T @ of_linear
    mean = cross.T @ of_values + reach @ unknown @ (linear[:size].T @ of_values)
    covariance = cross_covariance(terms, later, later) - cross.T @ of_cross + reach @ unknown @ reach.T
    return model.scale * mean[:, 0], model.scale**2 * (covariance + white * np.eye(len(mean)))
