import numpy as np
import pytest

import chirpcore


@pytest.fixture(scope="package")
def two_seasons():
    """Makes a mock whose first 1100 days are fitted, and gives the fit and the later points."""

    def make(seed=0, amplitude=0.06, **options):
        time = 61000 + np.sort(np.random.default_rng(seed).uniform(0, 1500, 220))
        settings = {"period": 37, "time_to_merger": 12, "sigma": 0.08, "error": 0.03, "mean": 19, "seed": seed}
        mock, quiet = (chirpcore.simulate(time=time, amplitude=each, **settings) for each in (amplitude, 0.0))
        fit = chirpcore.fit(mock[time < 62100], chirpcore.Prior(period=(20, 80)), draws=200, max_draws=200, **options)
        return fit, mock[time >= 62100], quiet[time >= 62100]

    return make


@pytest.fixture(scope="package")
def candidate(two_seasons):
    return two_seasons(amplitude=0.15, redshift=0.5)
