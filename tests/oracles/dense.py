"""Slow, plain versions of the model, written from its definition. They share no code with the package."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import linalg, stats
from scipy.special import logsumexp

YEAR = 365.25


def phase(time, frequency, days_to_merger):
    """Shape (time, template). An infinite time to merger gives a steady sinusoid."""
    offset, merger = (time - np.median(time))[:, None], np.minimum(days_to_merger, 1e30)
    return 2 * np.pi * frequency * -1.6 * merger * np.expm1(0.625 * np.log1p(-offset / merger))


def noise_model(lightcurve, sigma, tau, error_scales=1.0):
    """Residuals about the prior mean, their covariance with the offsets included, and σ_y."""
    time, group = lightcurve.time, lightcurve.group_index
    residual = (
        lightcurve.magnitude
        - np.array([lightcurve.magnitude[group == each].mean() for each in np.unique(group)])[group]
    )
    errors = lightcurve.error * np.broadcast_to(error_scales, len(lightcurve.groups))[group]
    covariance = sigma**2 * np.exp(-np.abs(time[:, None] - time) / tau) + np.diag(errors**2)
    return residual, covariance + residual.var() * (group[:, None] == group), residual.std()


def dense_ln_likelihood(lightcurve, frequency, days_to_merger, sigma, tau, error_scales=1.0):
    """With no frequency, that of the noise alone."""
    residual, covariance, scale = noise_model(lightcurve, sigma, tau, error_scales)
    if frequency:
        angle = phase(lightcurve.time, frequency, days_to_merger)
        covariance = covariance + scale**2 * np.cos(angle - angle.T)
    return stats.multivariate_normal.logpdf(
        residual, cov=stats.Covariance.from_cholesky(np.linalg.cholesky(covariance))
    )


class _Whitener:
    def __init__(self, lightcurve, ln_sigma, ln_tau):
        residual, covariance, self.scale = noise_model(lightcurve, np.exp(ln_sigma), np.exp(ln_tau))
        root = np.linalg.cholesky(covariance)
        self.matrix = linalg.solve_triangular(root, np.eye(len(root)), lower=True)
        self.data = self.matrix @ residual
        self.ln_noise = -0.5 * (self.data @ self.data + len(root) * np.log(2 * np.pi)) - np.log(root.diagonal()).sum()

    def ln_likelihood(self, waves):
        cos, sin = (self.scale * self.matrix).astype(waves.dtype) @ waves
        cc, ss, cs = (np.einsum("ij,ij->j", a, b).astype(float) for a, b in ((cos, cos), (sin, sin), (cos, sin)))
        c, s = self.data.astype(waves.dtype) @ cos, self.data.astype(waves.dtype) @ sin
        determinant = (cc + 1) * (ss + 1) - cs**2
        return (
            self.ln_noise
            + 0.5 * ((ss + 1) * c**2 - 2 * cs * c * s + (cc + 1) * s**2) / determinant
            - 0.5 * np.log(determinant)
        )


class Evidences(NamedTuple):
    ln_evidence_noise: float
    ln_bayes_factor: float
    ln_bayes_factor_chirp: float


def noise_nodes(lightcurve, ln_sigma_offsets, n_tau):
    """(ln σ, ln τ, ln of prior × weight): even in ln σ and Gauss–Legendre in ln τ, for one point a night."""
    places, weights = np.polynomial.legendre.leggauss(n_tau)
    low, high = np.log([np.median(np.diff(lightcurve.time)), np.ptp(lightcurve.time)])
    step, centre = ln_sigma_offsets[1] - ln_sigma_offsets[0], np.log(lightcurve.magnitude.std())
    return [
        (
            centre + offset,
            low + (high - low) * (place + 1) / 2,
            stats.norm.logpdf(offset, 0, 2) + np.log(step * weight / 2),
        )
        for offset in ln_sigma_offsets
        for place, weight in zip(places, weights, strict=True)
    ]


def brute_force_noise(lightcurve, ln_sigma_offsets, n_tau):
    nodes = noise_nodes(lightcurve, ln_sigma_offsets, n_tau)
    return logsumexp([dense_ln_likelihood(lightcurve, 0, 0, np.exp(s), np.exp(t)) + weight for s, t, weight in nodes])


def brute_force(lightcurve, periods, years_left=(1, 1e5)):
    """Quadrature over (f, time left, σ, τ) with dense matrices and errors given, up to a signal-to-noise of 20."""
    nodes = noise_nodes(lightcurve, np.arange(-7.0, 2.6, 0.15), 16)
    whiteners = [(_Whitener(lightcurve, s, t), weight) for s, t, weight in nodes]
    noise = logsumexp([whitener.ln_noise + weight for whitener, weight in whiteners])
    chirp = _signal_evidence(lightcurve, whiteners, periods, years_left)
    return Evidences(noise, chirp - noise, chirp - _signal_evidence(lightcurve, whiteners, periods, None))


def _signal_evidence(lightcurve, whiteners, periods, years_left):
    time = lightcurve.time
    span, last = np.ptp(time), time[-1] - np.median(time)

    def waves(ln_frequency, ln_left):
        angle = phase(time, np.exp(ln_frequency), last + np.exp(ln_left) if years_left else np.inf) % (2 * np.pi)
        return np.array([np.cos(angle, dtype=np.float32), np.sin(angle, dtype=np.float32)])

    # Every cell is scored on a coarse set of noise nodes, to see which deserve the full set.
    cells = _cells(span, last, periods, years_left)
    ln_mass = np.log(cells[2] * cells[3] / (cells[2] * cells[3]).sum())
    scouts = [whiteners[16 * row + column] for row, column in _SCOUTS]
    scouts.append(max(whiteners, key=lambda pair: pair[0].ln_noise + pair[1]))
    scores = []
    for part in np.array_split(cells, cells.shape[1] // 4000 + 1, axis=1):
        columns = waves(part[0], part[1])
        scores.append([whitener.ln_likelihood(columns) + weight for whitener, weight in scouts])
    scores = np.concatenate(scores, axis=1) + ln_mass
    promise = logsumexp(scores, axis=0)

    # The best cells are divided; the others are thinned evenly, in proportion to a flattened promise.
    order = np.argsort(-promise)
    best, rest = np.union1d(order[:120], scores.argmax(axis=1)), order
    rest = rest[~np.isin(rest, best)]
    across, along = (
        each.ravel()
        for each in np.meshgrid((np.arange(6) - 2.5) / 6, (np.arange(6) - 2.5) / 6 if years_left else [0.0])
    )
    points = [
        (cells[0, best, None] + across * cells[2, best, None]).ravel(),
        (cells[1, best, None] + along * cells[3, best, None]).ravel(),
    ]
    ln_weights = np.repeat(ln_mass[best] - np.log(len(across)), len(across))
    if len(rest):
        chance = np.exp(0.7 * (promise[rest] - promise[rest].max())) + 1e-6
        chance /= chance.sum()
        picks = np.searchsorted(np.cumsum(chance), (np.arange(3000) + 0.5) / 3000)
        jitter = np.random.default_rng(0).random((2, 3000)) - 0.5
        points = np.concatenate([points, cells[:2, rest[picks]] + jitter * cells[2:, rest[picks]]], axis=1)
        ln_weights = np.concatenate([ln_weights, ln_mass[rest[picks]] - np.log(3000 * chance[picks])])

    columns, leaders = waves(*points), waves(*cells[:2, best])
    heights = np.array([logsumexp(each.ln_likelihood(leaders) + ln_mass[best]) + weight for each, weight in whiteners])
    quiet = np.array([each.ln_noise + weight for each, weight in whiteners])
    needed = np.flatnonzero((heights > heights.max() - 9) | (quiet > max(quiet.max() - 7, heights.max() - 7)))
    return logsumexp([logsumexp(whiteners[i][0].ln_likelihood(columns) + ln_weights) + whiteners[i][1] for i in needed])


_SCOUTS = [(row, column) for row, columns in ((33, [6]), (40, [3, 9]), (45, [3, 7, 11])) for column in columns]


def _cells(span, last, periods, years_left):
    """Rows of ln f, ln days left, and the widths in each."""
    low, high = 1 / periods[1], 1 / periods[0]
    edges = np.log(np.linspace(low, high, int(4 * span * (high - low)) + 40))
    ln_range = np.log(np.array(years_left or (1, 2)) * YEAR)
    fine = np.linspace(*ln_range, 4000)
    cells = []
    for left, right in pairwise(edges):
        # Steps of 1.5 in the phase at the last observation, or in ln of the time left.
        end_phase = phase(np.array([-last, 0, last]), np.exp(right), last + np.exp(fine))[-1]
        length = (end_phase[0] - end_phase) / 1.5 + (fine - fine[0]) / 1.5
        rows = np.interp(np.linspace(0, length[-1], int(length[-1]) + 2 if years_left else 2), length, fine)
        ones = np.ones(len(rows) - 1)
        cells.append([ones * (left + right) / 2, (rows[1:] + rows[:-1]) / 2, ones * (right - left), np.diff(rows)])
    return np.concatenate(cells, axis=1)


def brute_force_limit(lightcurve, periods, years_left=(1, 1e5)):
    """The amplitude's 95% point, from plain draws of the chirp's prior at each node of a quadrature over the noise."""
    rng, time = np.random.default_rng(0), lightcurve.time
    nodes = noise_nodes(lightcurve, np.arange(-5.0, 2.1, 0.25), 10)
    amplitudes, ln_weights = [], []
    for ln_sigma, ln_tau, ln_weight in nodes:
        white = _Whitener(lightcurve, ln_sigma, ln_tau)
        period, left = np.exp(rng.uniform(*np.log([periods, years_left]).T, (1500, 2))).T
        angle = phase(time, 1 / period, time[-1] - np.median(time) + left * YEAR)
        waves = np.array([np.cos(angle), np.sin(angle)])
        columns = (white.scale * white.matrix @ waves).transpose(2, 0, 1)
        covariance = np.linalg.inv(columns @ columns.swapaxes(1, 2) + np.eye(2))
        draws = covariance @ (columns @ white.data)[:, :, None]
        draws = draws + np.linalg.cholesky(covariance) @ rng.standard_normal((len(period), 2, 4))
        amplitudes.append(white.scale * np.linalg.norm(draws, axis=1).ravel())
        ln_weights.append(np.repeat(white.ln_likelihood(waves) + ln_weight, 4))
    weights = np.exp(np.concatenate(ln_weights) - np.max(ln_weights))
    return np.quantile(np.concatenate(amplitudes), 0.95, weights=weights, method="inverted_cdf")
