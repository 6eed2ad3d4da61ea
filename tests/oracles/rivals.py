"""Each hypothesis as the manual defines it, with dense matrices and plain draws.

It shares no code with the package. The noise is a damped random walk, and the errors are given. The groups are g and
r, with scaled amplitudes. There are too few points for flares to count.
"""

import numpy as np
from scipy.special import logsumexp

from oracles.extensions import signal_colour

YEAR, MONTH = 365.25, 29.530589
RHYTHMS = [YEAR, YEAR / 2, MONTH, 27.321662, 1, 0.99726957, MONTH / (MONTH - 1)]


def ln_evidence(name, lightcurve, prior, size):
    """With its standard error."""
    rng = np.random.default_rng(2)
    values = np.concatenate([_Draws(lightcurve, prior, 5000, rng).ln_likelihoods(name) for _ in range(size // 5000)])
    weights = np.exp(values - values.max())
    return logsumexp(values) - np.log(size), weights.std() / weights.mean() / np.sqrt(size)


def outer(rows):
    return rows[:, :, None] * rows[:, None]


class _Draws:
    """Values have the shape (draw, 1), and covariances (draw, row, row)."""

    def __init__(self, lightcurve, prior, size, rng):
        self.lightcurve, self.prior, self.shape, self.rng = lightcurve, prior, (size, 1), rng
        self.group, self.time = lightcurve.group_index, lightcurve.time - np.median(lightcurve.time)
        means = np.bincount(self.group, lightcurve.magnitude) / np.bincount(self.group)
        self.residual = lightcurve.magnitude - means[self.group]
        self.scale, self.span, self.lag = self.residual.std(), np.ptp(self.time), abs(self.time[:, None] - self.time)
        self.period, self.sigma, self.weight = self.log_uniform(*prior.period), self.log_normal(self.scale, 2), 1.0

    light = 0.0

    def uniform(self, low, high):
        return self.rng.uniform(low, high, self.shape)

    def log_uniform(self, low, high):
        return np.exp(self.uniform(np.log(low), np.log(high)))

    def log_normal(self, median, width):
        return median * self.rng.lognormal(0, width, self.shape)

    def choice(self, *weights):
        """The weights need not add up to one."""
        self.weight *= sum(weights)
        return self.rng.choice(len(weights), self.shape, p=np.array(weights) / sum(weights))

    def walk(self, rms, days):
        return rms[:, None] ** 2 * np.exp(-self.lag / days[:, None])

    def ln_likelihoods(self, name):
        shared = getattr(self, name)() + self.walk(self.sigma, self.log_uniform(*self.prior.tau))
        gain = np.where(self.group == np.bincount(self.group).argmax(), 1.0, self.log_normal(1, 0.5))
        covariance = shared * outer(gain) + np.diag(self.lightcurve.error**2)
        covariance += self.scale**2 * (self.group[:, None] == self.group)
        residual = self.residual - gain * self.light
        chi_squared = (np.linalg.solve(covariance, residual[:, :, None])[..., 0] * residual).sum(axis=1)
        return np.log(self.weight) - 0.5 * (chi_squared + np.linalg.slogdet(2 * np.pi * covariance)[1])

    def pulse(self, cycles):
        kind, phase = self.choice(0.88, 0.04, 0.04), 2 * np.pi * cycles
        angle, own = phase[:, :, None] - phase[:, None], phase - self.uniform(0, 2 * np.pi)
        colour = signal_colour(
            self.lightcurve, self.log_normal(0.003, 3), self.rng.normal(1, 2, self.shape), self.period
        )
        overtones = self.log_normal(0.01, 3)[:, None] ** 2 * sum(np.cos(h * angle) / h**2 for h in (2, 3))
        fundamental, height = (kind[:, None] != 1) * np.cos(angle), self.log_normal(0.7 * self.scale, 0.8)
        self.light = (kind == 1) * height * np.cos(own)
        height *= np.minimum((10 * (self.period - 1)) ** 4, 1)
        steady = self.scale**2 * (fundamental + overtones + outer(colour) * np.cos(angle))

        memory = self.period * np.maximum(self.span / self.period, 1) ** self.uniform(0, 1)
        heights = outer(np.cos(own)) * self.walk(height * self.log_uniform(0.1, 1.2), memory)
        jitter = outer(np.sin(own)) * self.walk(height * self.log_uniform(0.02, 1.2), 0.5 * self.period)
        outside = abs(self.time - self.uniform(*self.time[[0, -1]])) - self.span * self.uniform(0.05, 0.3)
        presence = np.where(kind == 2, 0.5 + 0.5 * np.tanh(outside / (0.01 * self.span)), 1.0)
        return steady * outer(presence) + (kind[:, None] == 1) * (heights + jitter)

    def binary(self):
        merger = self.time[-1] + YEAR * self.log_uniform(*self.prior.time_left)
        return self.pulse(1.6 * merger * (1 - (1 - self.time / merger) ** 0.625) / self.period)

    def slowing(self):
        index = self.uniform(-1, 5)
        growth = -1 / (YEAR * self.log_uniform(0.1, 1e5) - self.time[0]) / np.maximum(index - 1, 8 / 3)
        base = np.maximum(1 - (index - 1) * growth * self.time, 1e-12)
        return self.pulse((1 - base ** ((index - 2) / (index - 1))) / ((index - 2) * growth * self.period))

    def season(self):
        self.period = self.rng.choice(RHYTHMS, self.shape)
        return self.pulse(self.time / self.period)

    def star(self):
        rms = np.sqrt(self.scale**2 - np.median(self.lightcurve.error**2))
        odds = sum(most / (1 + (size / rms) ** 24) for size, most in ((0.63, 0.25), (1.1, 50)))
        kind = self.choice(0.5, 0.5 * odds, 0.005)  # pulsating, giant and blended
        self.period = np.where(kind == 1, self.log_uniform(80, 1000), self.log_normal(1.5, 1.3))
        self.sigma = np.where(kind == 0, self.log_normal(0.025 * self.scale, 0.8), self.sigma)
        slip = 0.002 * np.sinh(self.rng.normal(0, 2.3, self.shape))
        return self.pulse(self.time / self.period + slip * (2 * self.time / self.span) ** 2)

    def oscillation(self):
        omega = 2 * np.pi / self.period[:, None]
        xi = 1 / (2 * np.pi * np.maximum(self.span / (6 * self.period), 1) ** self.uniform(0, 1))[:, None]
        angle = omega * np.sqrt(1 - xi**2) * self.lag
        ringing = np.cos(angle) + xi / np.sqrt(1 - xi**2) * np.sin(angle)
        return (self.scale * self.log_uniform(0.01, 10)[:, None]) ** 2 * np.exp(-xi * omega * self.lag) * ringing
