"""Each hypothesis as docs/rivals.md defines it, with dense matrices and plain draws.

It shares no code with the package. The noise is a damped random walk, and the errors are given. The groups are g and
r, with scaled amplitudes.
"""

import numpy as np
from scipy.special import logsumexp

YEAR = 365.25


def ln_evidence(name, lightcurve, prior, size):
    """With its standard error."""
    rng = np.random.default_rng(2)
    values = np.concatenate([_ln_likelihoods(name, lightcurve, prior, 5000, rng) for _ in range(size // 5000)])
    weights = np.exp(values - values.max())
    return logsumexp(values) - np.log(size), weights.std() / weights.mean() / np.sqrt(size)


def _ln_likelihoods(name, lightcurve, prior, size, rng):
    group, time = lightcurve.group_index, lightcurve.time - np.median(lightcurve.time)
    residual = lightcurve.magnitude - (np.bincount(group, lightcurve.magnitude) / np.bincount(group))[group]
    scale, span, lag = residual.std(), np.ptp(time), np.abs(time[:, None] - time)

    def log_uniform(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), (size, 1)))

    period, sigma = log_uniform(*prior.period), scale * rng.lognormal(0, 2, size)
    if name == "star":
        is_giant = rng.random((size, 1)) < 0.5
        period = np.where(is_giant, log_uniform(50, 1500), 1.5 * rng.lognormal(0, 1.3, (size, 1)))
        sigma = np.where(is_giant[:, 0], 0.4 * rng.lognormal(0, 0.4, size), 0.025 * scale * rng.lognormal(0, 0.8, size))
    shared = sigma[:, None, None] ** 2 * np.exp(-lag / log_uniform(*prior.tau)[:, None])
    if name == "oscillation":
        omega = 2 * np.pi / period[:, None]
        xi = 1 / (2 * np.pi * np.maximum(span / (6 * period), 1) ** rng.random((size, 1)))[:, None]
        angle = omega * np.sqrt(1 - xi**2) * lag
        ringing = np.cos(angle) + xi / np.sqrt(1 - xi**2) * np.sin(angle)
        shared += log_uniform(0.003, 3)[:, None] ** 2 * np.exp(-xi * omega * lag) * ringing
    else:
        if name == "binary":
            merger = time[-1] + YEAR * log_uniform(*prior.time_left)
            cycles, amplitudes = 1.6 * merger * (1 - (1 - time / merger) ** 0.625) / period, (0.01, 0.25)
        elif name == "slowing":
            index = rng.uniform(-1, 5, (size, 1))
            growth = -1 / (YEAR * log_uniform(0.1, 1e5) - time[0]) / np.maximum(index - 1, 8 / 3)
            base = np.maximum(1 - (index - 1) * growth * time, 1e-12)
            cycles = (1 - base ** ((index - 2) / (index - 1))) / ((index - 2) * growth * period)
            amplitudes = 0.01, 0.25
        elif name == "star":
            slip = 0.002 * np.sinh(rng.normal(0, 2.3, (size, 1)))
            cycles = time / period + slip * (2 * time / span) ** 2
            amplitudes = np.where(is_giant, 1.5, 0.01), np.where(is_giant, 4, 2)
        else:
            periods = [YEAR, YEAR / 2, 29.530589, 27.321662, 1, 0.99726957]
            cycles, amplitudes = time / rng.choice(periods, (size, 1)), (0.005, 0.5)
        angle, tilt = 2 * np.pi * (cycles[:, :, None] - cycles[:, None]), np.outer(0.5 - group, 0.5 - group)
        overtone, colour = log_uniform(0.001, 2)[:, None], log_uniform(0.003, 3)[:, None]
        pulse = (1 + colour**2 * tilt) * np.cos(angle) + sum((overtone / h) ** 2 * np.cos(h * angle) for h in (2, 3))
        shared += log_uniform(*amplitudes)[:, None] ** 2 * pulse
    gain = np.where(group == np.bincount(group).argmax(), 1.0, rng.lognormal(0, 0.5, (size, 1)))
    covariance = shared * gain[:, None] * gain[:, :, None] + np.diag(lightcurve.error**2)
    covariance += scale**2 * (group[:, None] == group)
    solved = np.linalg.solve(covariance, np.broadcast_to(residual[:, None], (size, len(time), 1)))[..., 0]
    return -0.5 * (solved @ residual + np.linalg.slogdet(2 * np.pi * covariance)[1])
