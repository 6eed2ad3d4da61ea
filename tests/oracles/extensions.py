"""The model with every option, written densely from its definition. It shares no code with the package."""

import numpy as np
from scipy import integrate, linalg

GW = 11 / 3


def oscillator_covariance(lag, a1, a2, b0, b1):
    """Of x″ + a1 x′ + a2 x = b0 ε + b1 ε′, from the stationary solution of its state-space form."""
    drift, view = np.array([[0, 1], [-a2, -a1]]), np.array([b0, b1])
    at_rest = linalg.solve_continuous_lyapunov(drift, -np.diag([0.0, 1.0]))
    lags, which = np.unique(np.abs(lag), return_inverse=True)
    return (view @ linalg.expm(drift * lags[:, None, None]) @ at_rest @ view)[which].reshape(np.shape(lag))


def quasar_covariance(lag, sigma, tau, tau_smoothing, sigma_middle, sigma_visit, **_):
    """What every band shares, as docs/model.md gives it."""
    lag = np.abs(lag)
    slow = (tau * np.exp(-lag / tau) - tau_smoothing * np.exp(-lag / tau_smoothing)) / (tau - tau_smoothing)
    fast = sigma_middle**2 * np.exp(-lag / 8) + sigma_visit**2 * np.exp(-lag / 0.3)
    return sigma**2 * slow + fast


def tilts(lightcurve):
    """Each row's place in −ln of the wavelength, on a scale on which the bluest less the reddest is 1."""
    wavelengths = {"u": 360, "g": 477, "ZTF r": 623, "r": 623, "i": 760, "z": 890}
    known = np.log([wavelengths[name] for name in lightcurve.groups if name in wavelengths])
    tilt = np.array(
        [known.mean() - np.log(wavelengths[name]) if name in wavelengths else 0 for name in lightcurve.band]
    )
    return tilt / (np.ptp(known) or 1)


def colour_covariance(lightcurve, sigma_colour):
    lag = np.abs(lightcurve.time[:, None] - lightcurve.time)
    return sigma_colour**2 * np.outer(tilts(lightcurve), tilts(lightcurve)) * np.exp(-lag / 100)


def signal_colour(lightcurve, scale, index, period):
    """The width of the fundamental's colour in each row, relative to its own. It has any leading axes of the values."""
    tilt, group = tilts(lightcurve), lightcurve.group_index
    power = np.exp(index * (tilt - tilt[group == np.bincount(group).argmax()][0]))
    return (
        scale
        * np.minimum((10 * (period - 1)) ** 4, 1)
        * np.exp(-((period / 100) ** 4))
        * (power - 1)
        / (power[..., [tilt.argmax()]] - power[..., [tilt.argmin()]])
    )


def noise_covariance(lag, values):
    if "tau_smoothing" in values:
        return quasar_covariance(lag, **values)
    if "damping_ratio" not in values:
        return values["sigma"] ** 2 * np.exp(-np.abs(lag) / values["tau"])
    xi = values["damping_ratio"]
    omega = (2 * xi + 1 / xi) / values["tau"]
    coefficients = 2 * xi * omega, omega**2, 1.0, values["tau_perturb"]
    return values["sigma"] ** 2 * oscillator_covariance(lag, *coefficients) / oscillator_covariance(0.0, *coefficients)


def evolve(offsets, growth, index):
    """f(t) / f and its integral, by solving ḟ ∝ fⁿ numerically from ḟ / f = growth."""
    solved = np.empty((2, len(offsets)))
    for side in (offsets < 0, offsets >= 0):
        end = offsets[side][np.argmax(np.abs(offsets[side]))]
        path = integrate.solve_ivp(
            lambda _, y: [growth * y[0] ** index, y[0]], (0, end), [1, 0], "DOP853", None, True, rtol=1e-12, atol=1e-12
        )
        solved[:, side] = path.sol(offsets[side])
    return solved


def dense(lightcurve, values, frequency=0.0, growth=0.0, index=GW, harmonics=1, doppler=False):
    """ln likelihood. `values` are named as in the model's prior, and those left out are 1."""
    time, group = lightcurve.time, lightcurve.group_index
    count = len(lightcurve.groups)

    def by_row(stem):
        return np.array([values.get(f"{stem}_{each}", values.get(stem, 1.0)) for each in range(count)])[group]

    residual = (
        lightcurve.magnitude - np.array([lightcurve.magnitude[group == each].mean() for each in range(count)])[group]
    )
    gain = by_row("noise_gain")
    covariance = noise_covariance(time[:, None] - time, values) + values.get("sigma_white", 0) ** 2 * np.eye(len(time))
    if "sigma_colour" in values:
        covariance += colour_covariance(lightcurve, values["sigma_colour"])
    for period, size, is_of_colour in values.get("calendar", ()):
        seen = size * (tilts(lightcurve) if is_of_colour else np.ones(len(time)))
        covariance += np.outer(seen, seen) * np.cos(2 * np.pi * (time[:, None] - time) / period)
    covariance = np.outer(gain, gain) * covariance + np.eye(len(time)) * values.get("added_error", 0) ** 2
    covariance += np.diag((lightcurve.error * by_row("error_scale")) ** 2) + residual.var() * (group[:, None] == group)
    if frequency:
        speed, clock = evolve(time - np.median(time), growth, index)
        size = residual.std() * gain * by_row("signal_gain") * speed ** (doppler / 3)
        if "colour_scale" in values:
            colour = size * signal_colour(lightcurve, values["colour_scale"], values["colour_index"], 1 / frequency)
            covariance += np.outer(colour, colour) * np.cos(2 * np.pi * frequency * (clock[:, None] - clock))
        for order in range(1, harmonics + 1):
            width = 1.0 if order == 1 else values["overtone_scale"] / order
            covariance += (
                width**2 * np.outer(size, size) * np.cos(2 * np.pi * order * frequency * (clock[:, None] - clock))
            )
    return -0.5 * (residual @ np.linalg.solve(covariance, residual) + np.linalg.slogdet(2 * np.pi * covariance)[1])


def closed_form_covariance(lag, sigma, tau, xi, tau_perturb):
    """The oscillator as two exponentials of complex rates, for many parameters at once along the first axis."""
    omega = (2 * xi + 1 / xi) / tau
    rates = [omega * (xi + side * np.sqrt(xi**2 - 1 + 0j)) for side in (-1, 1)]
    weights = [side * (1 - (tau_perturb * rate) ** 2) / rate for side, rate in zip((1, -1), rates, strict=True)]
    terms = (weight * np.exp(-rate * lag) for weight, rate in zip(weights, rates, strict=True))
    return sigma**2 * (sum(terms) / sum(weights)).real


def monte_carlo(lightcurve, prior, size, law="gw", noise="drw", harmonics=1, doppler=False, amplitudes="shared"):
    """ln evidence and its standard error, by plain draws from the prior, with errors given and dense matrices.

    `law` is None for noise alone, "steady", "gw", "drift" or "free".
    """
    rng = np.random.default_rng(1)
    options = law, noise, harmonics, doppler, amplitudes
    values = np.concatenate([_ln_likelihoods(lightcurve, prior, 5000, rng, *options) for _ in range(size // 5000)])
    weights = np.exp(values - values.max())
    return values.max() + np.log(weights.mean()), weights.std() / weights.mean() / np.sqrt(size)


def _ln_likelihoods(lightcurve, prior, size, rng, law, noise, harmonics, doppler, amplitudes):
    group, offsets = lightcurve.group_index, lightcurve.time - np.median(lightcurve.time)
    residual = lightcurve.magnitude - (np.bincount(group, lightcurve.magnitude) / np.bincount(group))[group]
    scale, (rows, columns) = residual.std(), np.tril_indices(len(group))

    def log_uniform(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), (size, 1)))

    def gains(width, modes):
        is_free = (np.arange(group.max() + 1) != np.bincount(group).argmax()) & (amplitudes in modes)
        return rng.lognormal(0, width * is_free, (size, len(is_free)))[:, group]

    sigma, tau, gain = (
        rng.lognormal(np.log(scale), 2, (size, 1)),
        rng.lognormal(np.log(400), 1, (size, 1)) if noise == "quasar" else log_uniform(*prior.tau),
        gains(0.5, ("scaled", "free")),
    )
    lag = offsets[rows] - offsets[columns]
    if noise == "dho":
        entries = closed_form_covariance(lag, sigma, tau, log_uniform(0.02, 50), 0.1 * log_uniform(*prior.tau))
    elif noise == "quasar":
        smoothing, middle, visit, white, colour = (
            rng.lognormal(np.log(m), 1.5, (size, 1)) for m in (3, 0.01, 0.01, 0.005, 0.02)
        )
        entries = quasar_covariance(lag, sigma, tau, smoothing, middle, visit) + white**2 * (rows == columns)
        if group.max():
            entries += colour**2 * colour_covariance(lightcurve, 1.0)[rows, columns]
    else:
        entries = sigma**2 * np.exp(-lag / tau)
    covariance = np.zeros((size, len(group), len(group)))
    covariance[:, rows, columns] = entries * gain[:, rows] * gain[:, columns]
    covariance += np.diag(lightcurve.error**2) + scale**2 * (group[:, None] == group)
    if law:
        index = {"free": rng.uniform(-2, 8, (size, 1)), "drift": 0.0}.get(law, GW)
        sign = {"drift": rng.choice([-1, 1], (size, 1)), "steady": 1e-6}.get(law, 1)
        growth = sign / (offsets[-1] + 365.25 * log_uniform(*prior.time_left)) / np.maximum(index - 1, 8 / 3)
        base = np.maximum(1 - (index - 1) * growth * offsets, 1e-12)
        phase = (
            2 * np.pi * (1 - base ** ((index - 2) / (index - 1))) / ((index - 2) * growth) / log_uniform(*prior.period)
        )
        height = scale * gain * gains(0.2, ("free",)) * base ** (-doppler / (3 * (index - 1)))
        overtones = rng.lognormal(np.log(0.01), 3, (size, 1))
        waves = [
            height * (1 if order == 1 else overtones / order) * wave(order * phase)
            for order in range(1, harmonics + 1)
            for wave in (np.cos, np.sin)
        ]
        covariance += np.stack(waves, axis=2) @ np.stack(waves, axis=1)
    root, whitened = np.linalg.cholesky(covariance), np.zeros((size, len(group)))  # it reads only the lower triangle
    for row, value in enumerate(residual):
        whitened[:, row] = (value - (root[:, row] * whitened).sum(axis=1)) / root[:, row, row]
    return -0.5 * (whitened**2 + np.log(2 * np.pi * root.diagonal(axis1=1, axis2=2) ** 2)).sum(axis=1)
