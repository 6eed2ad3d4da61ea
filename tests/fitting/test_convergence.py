"""R̂ and the effective sample size against ArviZ."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chirpcore.fitting import convergence


@pytest.mark.filterwarnings("ignore::FutureWarning")
@given(
    seed=st.integers(0, 1000),
    memory=st.floats(-0.3, 0.95),
    shift=st.sampled_from([0.0, 1.0]),
    length=st.integers(200, 700),
)
def test_diagnostics_match_arviz(seed, memory, shift, length):
    import arviz
    from scipy.signal import lfilter

    draws = lfilter([1], [1, -memory], np.random.default_rng(seed).standard_t(3, (4, length))).round(1)
    draws[0] += shift
    assert convergence.r_hat(draws) == pytest.approx(float(arviz.rhat(draws)), abs=1e-3)
    assert convergence.effective_sample_size(draws) == pytest.approx(float(arviz.ess(draws)), rel=0.03)


def test_stuck_chains_have_not_converged():
    assert convergence.r_hat(np.repeat([[1.0], [2.0]], 100, axis=1)) > 10
    assert convergence.effective_sample_size(np.ones((4, 100))) < 10
