"""Circular post-Newtonian inspirals by direct integration. They share no code with the package."""

import numpy as np
from scipy.integrate import solve_ivp

import chirpcore

SUN_DAYS = 4.925490947e-6 / 86400


def inspiral(period, chirp_mass, ratio, kind):
    """The orbital phase as a function of days, and the days to x = 1/6.

    'T4' is TaylorT4 at second order. 'T1' divides the flux by the slope of the energy, at order 3.5 (Blanchet 2014).
    """
    eta = ratio / (1 + ratio) ** 2
    mass = chirp_mass * SUN_DAYS / eta**0.6

    def correction(x):
        if kind == "T4":
            second = 34103 / 18144 + 13661 / 2016 * eta + 59 / 18 * eta**2
            return 1 - (743 / 336 + 11 / 4 * eta) * x + 4 * np.pi * x**1.5 + second * x**2
        flux = 1 - (1247 / 336 + 35 / 12 * eta) * x + 4 * np.pi * x**1.5
        flux += (-44711 / 9072 + 9271 / 504 * eta + 65 / 18 * eta**2) * x**2 - (
            8191 / 672 + 583 / 24 * eta
        ) * np.pi * x**2.5
        third = 6643739519 / 69854400 + 16 / 3 * np.pi**2 - 1712 / 105 * np.euler_gamma - 856 / 105 * np.log(16 * x)
        third += (41 / 48 * np.pi**2 - 134543 / 7776) * eta - 94403 / 3024 * eta**2 - 775 / 324 * eta**3
        flux += third * x**3 + (-16285 / 504 + 214745 / 1728 * eta + 193385 / 3024 * eta**2) * np.pi * x**3.5
        slope = 1 - (3 / 2 + eta / 6) * x - (81 / 8 - 57 / 8 * eta + eta**2 / 8) * x**2
        slope += (-675 / 16 + (34445 / 144 - 205 / 24 * np.pi**2) * eta - 155 / 24 * eta**2 - 35 / 1296 * eta**3) * x**3
        return flux / slope

    def rates(_, state):
        return [64 / 5 * eta / mass * state[0] ** 5 * correction(min(state[0], 1 / 6)), state[0] ** 1.5 / mass]

    def plunge(_, state):
        return state[0] - 1 / 6

    plunge.terminal = True
    start, precisely = (
        [(2 * np.pi * mass / period) ** (2 / 3), 0.0],
        {"rtol": 1e-11, "atol": 1e-14, "dense_output": True},
    )
    on, back = (solve_ivp(rates, (0, end), start, "DOP853", events=plunge, **precisely) for end in (1e12, -1e4))
    return lambda days: np.where(days > 0, on.sol(np.maximum(days, 0))[1], back.sol(np.minimum(days, 0))[1]), on.t[-1]


def random_inspiral(seed, size=300, span=2200.0):
    """A mock that merges 0.3 to 100 yr after its data; its chirp mass; and the MJD of its merger."""
    rng = np.random.default_rng(seed)
    time = np.sort(61000 + rng.uniform(0, span, size))
    period, years, ratio, amplitude = np.exp(rng.uniform(*np.log([[5, 0.3, 0.05, 0.05], [60, 100, 1, 0.5]])))
    days = time - np.median(time)
    chirp_mass = (5 / (days[-1] + 365.25 * years)) ** 0.6 * (16 * np.pi / period) ** -1.6 / SUN_DAYS
    phase, merger_days = inspiral(period, chirp_mass, ratio, ("T4", "T1")[seed % 2])
    if merger_days < days[-1] + 30:
        return random_inspiral(seed + 10**6, size, span)
    noise = chirpcore.simulate(
        period=1, time_to_merger=1e6, amplitude=0, time=time, sigma=0.1, error=0.03, mean=19, seed=seed
    )
    light = amplitude * np.cos(phase(days) + rng.uniform(0, 2 * np.pi))
    return chirpcore.Lightcurve(time, noise.magnitude + light, noise.error), chirp_mass, np.median(time) + merger_days
