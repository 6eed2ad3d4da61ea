"""The default prior holds the paper's sources, and only binaries that can exist."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import PAPER, short_mock

import chirpcore
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS

SUN_DAYS = 4.925490947e-6 / 86400
DECADE = short_mock(time=np.linspace(50000, 53650, 40))


def chirp_prior(**values):
    return build_model(DECADE, chirpcore.Prior(**values), PAPER_OPTIONS).chirp_prior


def chirp_mass(period, merger_days):
    return (5 / 256 * (period / (2 * np.pi)) ** (8 / 3) / merger_days) ** 0.6 / SUN_DAYS


def on_a_grid(prior, size=700):
    nodes = (np.arange(size) + 0.5) / size
    ln_range = prior.ln_frequency_high - prior.ln_frequency_low
    ln_frequency, unit = np.meshgrid(prior.ln_frequency_low + ln_range * nodes, nodes)
    masses = chirp_mass(np.exp(-ln_frequency), 1 / prior.rate(unit))
    return masses, np.exp(prior.ln_density(ln_frequency, unit) + 0 * unit) * ln_range / size**2


@given(ln_period=st.floats(0, 7.7), ln_days_left=st.floats(1.3, 19.7))
def test_exactly_the_possible_binaries_have_weight(ln_period, ln_days_left):
    prior, left = chirp_prior(), np.exp(ln_days_left)
    mass = chirp_mass(np.exp(ln_period), 1825 + left)
    equal_masses = 2**1.2 * mass * SUN_DAYS
    separation = (256 / 5 * equal_masses**3 / 4 * left) ** 0.25 / equal_masses  # by Peters, at the last observation
    if abs(separation / 6 - 1) > 1e-3 and abs(mass / 3e10 - 1) > 1e-3:
        ln_density = prior.ln_density(-ln_period, prior.rate_unit(1 / (1825 + left)))
        assert np.isfinite(ln_density) == (separation > 6 and mass < 3e10)


@pytest.mark.parametrize(
    "values",
    [{}, {"time_left": (1, 1e5)}, {"mass": 1e9, "redshift": 1}, {"mass": 1e6, "redshift": 1, "mass_error": 0.1}],
)
def test_each_prior_adds_up_to_one(values):
    assert on_a_grid(chirp_prior(**values))[1].sum() == pytest.approx(1, abs=0.005)


def test_a_range_that_is_given_has_no_cap():
    masses, weights = on_a_grid(chirp_prior(time_left=(1, 1e5)))
    assert np.ptp(weights) == 0
    assert masses.max() > 1e11


def test_pg_1302_fits_with_its_own_mass():
    mass = 1.278 * 5e8 * (0.1 / 1.1**2) ** 0.6
    merger_days = 5 / 256 * (1884 / (2 * np.pi)) ** (8 / 3) * (mass * SUN_DAYS) ** (-5 / 3)
    unit = chirp_prior().rate_unit(1 / merger_days)
    assert 0 < unit < 1
    assert np.isfinite(chirp_prior().ln_density(-np.log(1884), unit))


def test_a_known_mass_narrows_the_prior_and_a_measured_chirp_overrules_it():
    masses, weights = on_a_grid(chirp_prior(mass=5e8, redshift=1, period=(100, 1000), cycles_per_orbit=1))
    mean = np.sum(weights * np.log10(masses))
    assert mean == pytest.approx(9 - 0.7, abs=0.1)
    assert np.sqrt(np.sum(weights * (np.log10(masses) - mean) ** 2)) == pytest.approx(0.56, abs=0.06)

    wrong = chirpcore.fit(short_mock(), mass=1e6, redshift=1, cycles_per_orbit=1, draws=300, **PAPER)
    assert np.median(wrong.samples["chirp_mass"]) == pytest.approx(2.35e8, rel=0.2)
    assert wrong.summary()["verdict"]["mass"].startswith("Implausible")
