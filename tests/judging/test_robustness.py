"""The search is repeated without the strongest nights only if it could then collapse."""

import numpy as np
import pytest
from support import short_mock

import chirpcore
from chirpcore.judging import robustness
from chirpcore.likelihood.leave_one_out import leave_one_out
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.searching.search import Search


def searched(lightcurve):
    return Search(build_model(lightcurve, chirpcore.Prior(period=(10, 300)), ModelOptions()), 0)


@pytest.mark.slow
@pytest.mark.parametrize("amplitude", [0.09, 0.12, 0.3])
@pytest.mark.parametrize("seed", range(2))
def test_ln_b_falls_by_less_than_the_bound(seed, amplitude):
    search = searched(mock := short_mock(seed, amplitude=amplitude))
    signal = search.best.observed_signal(0) / search.model.scale
    support = signal * leave_one_out(search.model, search.best.noise_points[:, 0]).weighted_residual
    is_strong = support >= np.sort(support)[-3]
    fall = search.ln_bayes_factor - searched(mock[~is_strong]).ln_bayes_factor
    assert 0 < fall < robustness._CAUTION * robustness._split(search, signal, is_strong).lost_power
