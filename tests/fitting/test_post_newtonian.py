"""Masses and merger dates against inspirals that were integrated independently."""

import numpy as np
import pytest
from oracles.inspirals import inspiral, random_inspiral
from scipy.optimize import brentq

import chirpcore
from chirpcore.model.inspiral import Inspiral


def ours(period, chirp_mass, ratio, higher_orders):
    def made(ln_rate):
        return Inspiral(*np.array([[1 / period], [np.exp(ln_rate)], [ratio], [higher_orders]]))

    return made(brentq(lambda each: made(each).chirp_mass[0] - chirp_mass, -25, -3, xtol=1e-14))


@pytest.mark.parametrize(
    ("period", "chirp_mass", "ratio"), [(20, 8e7, 1.0), (20, 8e7, 0.05), (3, 2e6, 0.3), (300, 1e8, 0.1)]
)
def test_the_phase_is_that_of_a_direct_integration(period, chirp_mass, ratio):
    (phase, merger_days), found = inspiral(period, chirp_mass, ratio, "T4"), ours(period, chirp_mass, ratio, 0.0)
    days = np.linspace(-2000, min(2000, 0.97 * merger_days), 9)
    assert found.phase(days[:, None])[:, 0] == pytest.approx(phase(days), abs=3e-3)
    assert found.days_to_phase(phase(days)[:, None])[:, 0] == pytest.approx(days, abs=0.01)
    assert found.days_to_speed()[0] == pytest.approx(merger_days, rel=1e-6)


@pytest.mark.parametrize("ratio", [1.0, 0.2])
def test_the_higher_orders_are_those_of_the_flux_and_the_energy(ratio):
    """The two ways to expand differ only from the fourth order on."""
    right = inspiral(100, 2e7, ratio, "T1")[1]
    misses = [abs(ours(100, 2e7, ratio, orders).days_to_speed()[0] / right - 1) for orders in (1.0, 0.0)]
    assert misses[0] < 0.05 * misses[1]  # a wrong term would leave at least v/c = 0.1 of it


@pytest.mark.slow
@pytest.mark.slow
def test_intervals_hold_the_mass_and_the_date():
    held = []
    for seed in range(10):
        mock, chirp_mass, merger_mjd = random_inspiral(seed)
        result = chirpcore.fit(mock, chirpcore.Prior(period=(3, 100)), draws=300, max_draws=300)
        for truth, draws in ((chirp_mass, result.samples["chirp_mass"]), (merger_mjd, result._predictive.merger_time)):
            held.append(0.02 < np.mean(draws < truth) < 0.98)
    assert sum(held) >= 17


@pytest.mark.slow
@pytest.mark.slow
def test_circular_and_eccentric_orbits_agree_on_a_circular_one():
    time = 60000 + np.sort(np.random.default_rng(0).uniform(0, 3650, 150))
    mock = chirpcore.simulate(period=28.6, time_to_merger=45, amplitude=0.3, sigma=0.05, error=0.03, time=time)
    prior, options = chirpcore.Prior(period=(20, 40)), {"noise": "drw", "draws": 150, "max_draws": 300}
    masses = [
        np.median(chirpcore.fit(mock, prior, orbit=each, **options).samples["chirp_mass"])
        for each in ("circular", "eccentric")
    ]
    assert masses == pytest.approx([5.55e7] * 2, rel=0.025)
