"""The constants of an orbit."""

import pytest
from astropy import constants

from chirpcore.model.binary import SOLAR_MASS_DAYS


def test_the_suns_mass_is_astropys():
    assert pytest.approx((constants.GM_sun / constants.c**3).to_value("d"), rel=1e-12, abs=0) == SOLAR_MASS_DAYS
