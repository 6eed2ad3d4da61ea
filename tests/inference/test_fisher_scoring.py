"""A step of Fisher scoring against a Gaussian whose peak is known."""

import numpy as np
import pytest

from chirpcore.likelihood.kernels import newton


@pytest.mark.parametrize("size", [1, 2, 7, 18])
@pytest.mark.parametrize("stretch", [0.1, 1.0, 4.0], ids=["narrow", "right", "wide"])
def test_one_step_reaches_the_peak_of_a_gaussian(size, stretch):
    rng = np.random.default_rng(size)
    design, observed, centre = rng.normal(size=(40, size)), rng.normal(size=40), rng.normal(size=size)
    covariance = np.linalg.inv(design.T @ design + np.eye(size))
    peak, steps = covariance @ design.T @ observed, newton.PROBE * stretch * np.linalg.cholesky(covariance)
    probes, work = np.column_stack([centre, centre[:, None] + steps]), np.empty((4, size, size))

    def ln_likelihood(points):
        return -0.5 * ((design @ points - observed[:, None]) ** 2).sum(axis=0)

    here, top = (ln_likelihood(each[:, None])[0] - 0.5 * each @ each for each in (centre, peak))
    fisher = ((design @ steps).T @ (design @ steps)).astype(np.float32)
    height, promise, widths_held = newton.fisher_step(probes, ln_likelihood(probes), fisher, work)
    assert (height, promise, widths_held) == (pytest.approx(here), pytest.approx(top - here, rel=1e-3), stretch == 1)
    np.testing.assert_allclose(centre + work[1, 0], peak, atol=1e-3)
    np.testing.assert_allclose(work[0] @ work[0].T, covariance, atol=1e-4)
    assert np.isnan(newton.fisher_step(probes, np.full(size + 1, np.nan), fisher, work)[1])
    assert np.isnan(newton.fisher_step(probes, ln_likelihood(probes), -10 * fisher, work)[1])
