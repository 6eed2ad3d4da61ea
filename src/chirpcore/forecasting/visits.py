"""What visits that have not been made should show: which are worth most, and how much evidence they should add."""

import math
from typing import NamedTuple

import numpy as np

from chirpcore.hypotheses.predictive import Predictive
from chirpcore.likelihood.gaussian_process import cross_covariance
from chirpcore.model.arrays import Array
from chirpcore.model.noise.terms import White

_VISITS_SIMULATED = 600
_UNKNOWN_OFFSET_MAG = 1.0


class Visits(NamedTuple):
    time: Array
    group: int
    error: float  # as it will be quoted, in mag
    has_own_offset: bool = False  # for a band that the fit lacks, for which `group` stands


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


def forecast(fit: Predictive, visits: Visits, draws: Array) -> Forecast:
    means, covariances = map(np.array, zip(*(_conditional(fit, draw, visits) for draw in draws), strict=True))
    covariances += visits.has_own_offset * _UNKNOWN_OFFSET_MAG**2
    return Forecast(means + fit.explained(visits.time, visits.group, draws).T, covariances)


def most_telling(signal: Array, rival: Forecast, count: int, time: Array) -> Array:
    """Choose visits one by one, each where the draws of `signal` lie furthest from what the rival would by then expect.

    They keep a third of an even spacing apart, so that one bad week does not lose several. Returns their places, the
    best first.
    """
    misses, covariance = signal - rival.means[0], rival.covariances[0].copy()
    chosen: list[int] = []
    for _ in range(min(count, misses.shape[1])):
        worth = np.mean(misses**2, axis=0) / np.maximum(np.diag(covariance), 1e-30)
        gaps = np.abs(time[:, None] - time[chosen]).min(axis=1, initial=np.inf)
        worth[gaps < min(np.ptp(time) / (3.0 * count), gaps.max())] = -1.0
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


def _conditional(fit: Predictive, draw: int, visits: Visits) -> tuple[Array, Array]:
    """The mean and covariance of one draw's random processes at the visits, in mag, given the data."""
    model, data = fit.model, fit.model.lightcurve
    (terms, loadings), process = fit.processes(visits.time, visits.group, draw), fit.process(draw)
    later = loadings, visits.time - data.reference_time
    of_data, of_visits = process.bridge(*later[::-1])
    white = sum(term.variance * each**2 for term, each in zip(terms, later[0], strict=True) if isinstance(term, White))
    white += (visits.error * model.error_scales(fit.noise_points[:, draw])[visits.group] / model.scale) ** 2
    solved = of_visits @ (of_data.T @ process.solve(np.column_stack([fit.unexplained(draw), of_data])))
    covariance = cross_covariance(terms, later, later) - solved[:, 1:] @ of_visits.T + white * np.eye(len(visits.time))
    return model.scale * solved[:, 0], model.scale**2 * covariance
