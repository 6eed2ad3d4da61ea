"""Each hypothesis as the manual defines it, with dense matrices and plain draws.

It shares no code with the package. The noise is a damped random walk, and the errors are given. The groups are g and
r, whose gains follow a power of the wavelength. There are too few points for lensing to count.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import interp1d
from scipy.special import logsumexp

from oracles.extensions import signal_colour

YEAR, MONTH = 365.25, 29.530589
SHAPES = 0.6, 0.1, 0.04, 0.18, 0.04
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
        gain = np.where(
            self.group == np.bincount(self.group).argmax(), 1.0, self.log_normal(1, 0.7 * np.log(623 / 477))
        )
        covariance = shared * outer(gain) + np.diag(self.lightcurve.error**2)
        covariance += self.scale**2 * (self.group[:, None] == self.group)
        residual = self.residual - gain * self.light
        chi_squared = (np.linalg.solve(covariance, residual[:, :, None])[..., 0] * residual).sum(axis=1)
        return np.log(self.weight) - 0.5 * (chi_squared + np.linalg.slogdet(2 * np.pi * covariance)[1])

    def burst(self, cycles, rise, decay):
        """From 0 to 1, and at its peak on whole cycles."""

        def fallen(since):
            return 1 - np.exp((rise / 2 - np.hypot(since, rise / 2)) / decay)

        since = cycles % 1
        return 1 - fallen(since) / fallen(1) * (1 - np.exp(-0.5 * ((1 - since) / rise) ** 2))

    def pulse(self, cycles, kind=None, flares=False):
        """The kinds are a plain pulse, an uneven one, one that is absent for a time, bursts, and one beside a lump."""
        kind, phase = self.choice(*SHAPES) if kind is None else kind, 2 * np.pi * cycles
        angle, own = phase[:, :, None] - phase[:, None], phase - self.uniform(0, 2 * np.pi)
        colour = self.log_normal(0.003, 3), self.rng.normal(1, 2, self.shape), self.period
        overtone = self.log_normal(0.01, 1.5 if flares else 3)[:, None]
        steady = (np.isin(kind, (0, 2))[:, None] + outer(signal_colour(self.lightcurve, *colour))) * np.cos(angle)
        steady = self.scale**2 * (steady + overtone**2 * sum(np.cos(h * angle) / h**2 for h in (2, 3)))
        outside = abs(self.time - self.uniform(*self.time[[0, -1]])) - self.span * self.uniform(0.05, 0.3)
        not_daily = np.minimum((10 * (self.period - 1)) ** 4, 1)
        presence = 1 - (kind == 2) * not_daily * (0.5 - 0.5 * np.tanh(outside / (0.01 * self.span)))

        medians, widths = ((0.03, 0.14, 1.0), (0.5, 0.5, 0.4)) if flares else ((0.06, 0.25, 0.0), (0.7, 0.9, 0.4))
        rise, decay = map(self.log_normal, medians[:2], widths)
        index = self.rng.normal(medians[2], widths[2], self.shape) * (
            1 if flares else np.exp(-((self.period / 100) ** 4))
        )
        blue = (np.array([477, 623])[self.group] / 477) ** -index
        burst, early, late = (self.burst(own / (2 * np.pi) + 0.5 + each, rise, decay) for each in (0, 1e-5, -1e-5))
        mean, height = np.minimum(decay / (1 + 2 * decay) + rise, 0.6), self.log_normal(self.scale, 0.9)
        height *= 1.5 if flares else 0.7
        self.light = np.isin(kind, (1, 3, 4)) * height * np.where(kind == 3, 2 * blue * (mean - burst), np.cos(own))

        height = height * not_daily
        taller = np.where(kind == 3, 2 * blue * burst, np.cos(own))
        slope = np.where(kind == 3, (early - late) / (2e-5 * np.pi), np.sin(own))
        later = np.where(kind == 3, blue, 1) * np.tanh(slope * self.log_uniform(0.02, 1.2))
        scatter = np.where(kind == 3, self.log_uniform(0.03, 1.2), self.log_uniform(0.1, 1.2))
        varying = outer(taller) * self.walk(height * scatter, self.memory(self.period))
        varying += outer(later) * self.walk(height, self.period * self.log_uniform(0.3, 5))
        orbits = self.log_uniform(3.5, 7.5)
        lump = self.walk(height * self.log_uniform(0.5, 10), self.memory(self.period * orbits))
        lump *= 0.5 * np.cos(angle / orbits[:, None])
        return steady * outer(presence) + np.isin(kind, (1, 3))[:, None] * varying + (kind == 4)[:, None] * lump

    def memory(self, period):
        return period * np.maximum(self.span / period, 1) ** self.uniform(0, 1)

    def wander(self):
        """The frequency's walk is summed from its first eight cosines, and integrated numerically."""
        place, size = np.linspace(0, 1, 400), self.rng.choice([0.002, 0.006, 0.02, 0.06, 0.2], self.shape)
        orders = np.pi * np.arange(1, 9)
        walk = size * (self.rng.normal(size=(len(size), 8)) * np.sqrt(2) / orders) @ np.cos(np.outer(orders, place))
        gained = interp1d(place, cumulative_trapezoid(walk, place, initial=0))((self.time - self.time[0]) / self.span)
        return self.pulse((self.time + self.span * gained) / self.period)

    def flares(self):
        self.weight, change = 0.3, -1e-3 * np.sinh(self.rng.normal(0.5, 1.3, self.shape))
        cycles = np.log(np.maximum(1 + change * self.time / self.period, 1e-9)) / change
        return self.pulse(cycles, np.full(self.shape, 3), flares=True)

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
        rows = self.group == np.bincount(self.group).argmax()
        rms = np.sqrt(self.residual[rows].var() - np.median(self.lightcurve.error[rows] ** 2))
        odds = sum(most / (1 + (size / rms) ** 24) for size, most in ((0.7, 0.25), (1.1, 50)))
        kind = self.choice(0.25, 0.5 * odds, 1.5e-4, 0.01 / 0.96)  # pulsating, giant, blended and semiregular
        periods = (
            self.log_normal(1.5, 1.3),
            self.log_uniform(80, 1000),
            self.log_normal(1.5, 1.3),
            self.log_uniform(50, 500),
        )
        self.period = np.choose(kind, periods)
        self.sigma = np.where(kind == 0, self.log_normal(0.025 * self.scale, 0.8), self.sigma)
        slip, shape = 0.002 * np.sinh(self.rng.normal(0, 2.3, self.shape)), self.choice(*SHAPES) * (kind != 3)
        mode = self.ringing(self.period * self.log_uniform(0.6, 1.4), self.log_uniform(0.05, 0.7))
        mode *= ((kind == 3) * self.scale * self.log_uniform(0.3, 1))[:, None] ** 2
        return self.pulse(self.time / self.period + slip * (2 * self.time / self.span) ** 2, shape) + mode

    def ringing(self, period, damping):
        omega, xi = 2 * np.pi / period[:, None], damping[:, None]
        angle = omega * np.sqrt(1 - xi**2) * self.lag
        return np.exp(-xi * omega * self.lag) * (np.cos(angle) + xi / np.sqrt(1 - xi**2) * np.sin(angle))

    def oscillation(self):
        damping = 1 / (2 * np.pi * np.maximum(self.span / (6 * self.period), 1) ** self.uniform(0, 1))
        return (self.scale * self.log_uniform(0.01, 10)[:, None]) ** 2 * self.ringing(self.period, damping)
