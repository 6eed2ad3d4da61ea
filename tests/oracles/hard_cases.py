"""Short mocks of the kinds that strain a search. The tests take one of each, and the accuracy benchmark many."""

import numpy as np

import chirpcore

KINDS = ("noise", "marginal", "loud", "cadence alias", "day alias", "merging soon", "few cycles", "precise data")


def hard_case(kind, index):
    """A lightcurve, and the periods to search."""
    rng = np.random.default_rng([KINDS.index(kind), index])
    nights, jitter_days, periods = np.arange(0.0, 900.0, 6.0), 0.125, (8.0, 600.0)
    period, years_left = np.exp(rng.uniform(np.log([10, 1]), np.log([100, 1e3])))
    sigma, tau, error = rng.uniform(0.1, 0.4), np.exp(rng.uniform(np.log(20), np.log(500))), 0.2
    amplitude = {"noise": 0.0, "marginal": rng.uniform(0.1, 0.2), "loud": rng.uniform(0.35, 0.5)}.get(
        kind, rng.uniform(0.15, 0.45)
    )
    if kind == "cadence alias":
        period, periods = rng.choice([4.0, 6.0, 12.0]) * (1 + rng.normal(0, 0.002)), (3.7, 100.0)
        years_left = 10 ** rng.uniform(1, 4)
    elif kind == "day alias":
        nights, jitter_days, periods = np.sort(rng.choice(240, 100, replace=False)).astype(float), 0.05, (0.8, 100.0)
        period, years_left = rng.choice([1.0, 2.0]) * (1 + rng.normal(0, 0.004)), 10 ** rng.uniform(0.5, 4)
    elif kind == "merging soon":
        period, years_left = rng.uniform(9, 30), rng.uniform(1.0, 1.15)
    elif kind == "few cycles":
        period, sigma, error = rng.uniform(200, 600), rng.uniform(0.05, 0.2), 0.05
    elif kind == "precise data":
        error, tau, amplitude = 0.02, rng.uniform(200, 600), sigma * rng.uniform(0.1, 0.4)
    nights = nights[nights % 365.25 < 243]
    time = np.sort(60000 + nights + rng.normal(0, jitter_days, len(nights)))
    lightcurve = chirpcore.simulate(
        period=period,
        time_to_merger=years_left + (time[-1] - np.median(time)) / 365.25,
        amplitude=amplitude,
        sigma=sigma,
        tau=tau,
        time=time,
        error=error * np.exp(rng.normal(0, 0.1, len(time))),
        seed=int(rng.integers(2**31)),
    )
    return lightcurve, periods
