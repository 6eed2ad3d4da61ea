"""Binary physics, the census and the mocks, against published and independently computed values."""

import numpy as np
import pytest
import yaml
from astropy import constants, units
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from support import ROOT

import chirpcore
from chirpcore.model import binary
from chirpcore.model.chirp_priors import Comb, CombPrior
from chirpcore.population.census import Assumptions, take_census
from chirpcore.population.luminosity_function import space_density
from chirpcore.population.variability import drw_parameters
from chirpcore.study.mocks import study_mock
from chirpcore.study.plan import mock_names

CONFIG = yaml.safe_load((ROOT / "config/config.yaml").read_text())


@pytest.fixture(scope="module")
def census():
    return take_census(Assumptions(**CONFIG["population"]))


@pytest.mark.parametrize(
    ("magnitude", "redshift", "densities"),
    [
        (-23, 0.5, (3.34185e-07, 3.02137e-07, 3.21210e-07)),
        (-22, 4, (5.55847e-06, 2.77557e-06, 1.02082e-06)),
        (-26, 6, (7.91254e-10, 1.08353e-09, 1.00791e-09)),
    ],
)
def test_luminosity_function(magnitude, redshift, densities):
    assert [space_density(magnitude, redshift, model) for model in (1, 2, 3)] == pytest.approx(densities, rel=1e-5)


@pytest.mark.parametrize(("model", "limit", "count"), [(2, 26, 1.2331e8), (1, 26, 7.6756e7), (3, 24, 1.5314e7)])
def test_number_of_quasars(model, limit, count):
    assumptions = Assumptions(**CONFIG["population"] | {"luminosity_model": model, "magnitude_limit": limit})
    assert take_census(assumptions).quasars.sum() == pytest.approx(count, rel=1e-3)


def test_variability():
    assert drw_parameters(4000, -23, 9, 0) == pytest.approx((0.309030 / 2**0.5, 251.189), rel=1e-5)
    assert drw_parameters(5000, -25, 8, 1) == pytest.approx((0.139886 / 2**0.5, 2 * 124.537), rel=1e-5)


def test_the_example_binary(census):
    mock, truth = study_mock("example", CONFIG, census)
    assert len(mock.time) == 407
    assert truth["mean"] == pytest.approx(24.17, abs=0.005)
    periods = [1 / binary.orbital_frequency(truth["chirp_mass"], years * 365.25) for years in (50, 45, 40)]
    assert periods == pytest.approx([29.72, 28.57, 27.34], abs=0.005)


@given(log_mass=st.floats(4, 10), log_days=st.floats(3, 8))
def test_inspiral_follows_the_quadrupole_formula(log_mass, log_days):
    frequency = binary.orbital_frequency(10**log_mass, 10**log_days)
    assert binary.redshifted_chirp_mass(frequency, 10**log_days) == pytest.approx(10**log_mass, rel=1e-10)
    mass_days = (constants.G * 10**log_mass * units.M_sun / constants.c**3).to_value("d")
    wave_derivative = 96 / 5 * np.pi ** (8 / 3) * mass_days ** (5 / 3) * (2 * frequency) ** (11 / 3)
    assert 0.375 * frequency / 10**log_days == pytest.approx(wave_derivative / 2, rel=1e-8)


def test_strain():
    mass, distance = constants.G * 1e9 * units.M_sun, 15539.59 * units.Mpc
    expected = 2 * mass ** (5 / 3) * (np.pi * 2 / (100 * units.day)) ** (2 / 3) / (constants.c**4 * distance)
    assert binary.strain_amplitude(0.01, 1e9, 2.0) / expected.to_value("") == pytest.approx(1, rel=1e-5)


def test_the_study_has_591_mocks_and_keeps_their_names():
    names = mock_names(CONFIG)
    more = mock_names(
        CONFIG
        | {"amplitude_grid": CONFIG["amplitude_grid"] | {"amplitudes": [0.07, *CONFIG["amplitude_grid"]["amplitudes"]]}}
    )
    assert (len(names), len(set(more) - set(names)), set(names) - set(more)) == (591, 9, set())


@pytest.mark.slow
@pytest.mark.parametrize(("weighting", "median_period"), [("number", 11), ("flat", 31)])
def test_drawn_binaries(census, weighting, median_period):
    config = CONFIG | {"binaries": CONFIG["binaries"] | {"weighting": weighting}}
    truths = [study_mock(f"population_tm-50_A-0.5_n-{index}", config, census)[1] for index in range(400)]
    assert np.median([truth["period"] for truth in truths]) == pytest.approx(median_period, rel=0.2)
    assert all(truth["mean"] <= 26 and truth["period"] >= 1 for truth in truths)


def test_grid_binaries_have_their_periods(census):
    for period in CONFIG["amplitude_grid"]["periods_days"]:
        assert study_mock(f"grid_tm-50_P-{period}_A-0.1", CONFIG, census)[1]["period"] == pytest.approx(period)


@pytest.mark.slow
def test_simulated_noise_has_the_kernels_covariance():
    time = np.array([-40.0, -39.0, 0.0, 100.0])
    mocks = [
        chirpcore.simulate(period=9, time_to_merger=9, amplitude=0, sigma=0.3, tau=50, time=time, error=0.1, seed=seed)
        for seed in range(3000)
    ]
    assert mocks[0].time.tolist() == time.tolist()
    expected = 0.09 * np.exp(-np.abs(time[:, None] - time) / 50) + 0.01 * np.eye(4)
    assert np.cov([mock.magnitude for mock in mocks], rowvar=False) == pytest.approx(expected, abs=0.009)


@pytest.mark.parametrize("n_teeth", [1, 5, 40])
def test_comb_density_is_the_sum_over_its_teeth(n_teeth):
    comb = Comb(2.0, 0.5, n_teeth)
    values = np.linspace(2.001, comb.reach, 500)
    expected = stats.halfnorm.pdf(values[:, None], 2.0 + 0.5 * np.arange(n_teeth), 0.5).mean(axis=1)
    assert np.exp(comb.ln_density(values)) == pytest.approx(expected, rel=1e-6)


def test_paper_prior_is_normalised_and_excludes_early_mergers():
    prior = CombPrior.covering((0.02, 0.03), (0.0, 1e-6), 3650.0, 1825.0)
    ln_frequency, unit = np.linspace(prior.ln_frequency_low, prior.ln_frequency_high, 1500), np.linspace(0, 1, 700)
    density = np.exp(prior.ln_density(ln_frequency[:, None], unit))
    assert integrate.trapezoid(integrate.trapezoid(density, unit), ln_frequency) == pytest.approx(1, abs=0.01)
    assert CombPrior.covering((0.02, 0.03), (0.0, 1e-5), 3650.0, 1825.0).rate(1.0) < 1 / 1825
