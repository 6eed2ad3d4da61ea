"""LISA's signal-to-noise ratio against a direct integral, and a published value."""

import numpy as np
import pytest
from astropy import constants, units
from astropy.cosmology import FlatLambdaCDM
from scipy.integrate import quad

from chirpcore.forecasting.detectors import LISA_EXTENDED_MJD, LISA_SCIENCE_MJD, lisa_noise, lisa_signal_to_noise


def test_the_worked_example_of_robson_cornish_and_liu():
    """Equal masses of 10⁶ M☉ in all, at z = 3 (arXiv:1803.01944)."""
    chirp_mass = np.array([4e6 * 0.25**0.6])
    assert lisa_signal_to_noise(chirp_mass, np.array([0.25]), 3.0, 66702.0, LISA_SCIENCE_MJD)[0] == pytest.approx(
        2626, rel=0.1
    )


def test_a_light_binary_is_a_newtonian_inspiral():
    """It merges above the band, so the stationary-phase amplitude holds throughout."""
    seconds = (500 * constants.GM_sun / constants.c**3).to_value(units.s)
    distance = (FlatLambdaCDM(70, 0.3).luminosity_distance(0.5) / constants.c).to_value(units.s)
    first_hz = (5 / (256 * 4 * 365.25 * 86400)) ** 0.375 * seconds**-0.625 / np.pi
    squared_size = 16 / 5 * 5 / 24 * seconds ** (5 / 3) / (np.pi ** (4 / 3) * distance**2)
    expected = np.sqrt(squared_size * quad(lambda hz: hz ** (-7 / 3) / lisa_noise(hz), first_hz, 1.0, limit=500)[0])
    assert lisa_signal_to_noise(np.array([500.0]), np.array([0.25]), 0.5, 66702.0, LISA_SCIENCE_MJD)[
        0
    ] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("year", "heard"), [(2036, [False, False]), (2040, [True, True]), (2046, [False, True])])
def test_lisa_hears_only_while_it_observes(year, heard):
    binary = np.array([1e6]), np.array([0.25]), 1.0, 51544.5 + 365.25 * (year - 2000)
    assert [lisa_signal_to_noise(*binary, each)[0] > 0 for each in (LISA_SCIENCE_MJD, LISA_EXTENDED_MJD)] == heard
