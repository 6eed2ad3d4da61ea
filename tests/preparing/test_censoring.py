"""Upper limits are data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import FAULTS, short_mock

import chirpcore
from chirpcore.preparing.censoring import site_of_limit

PRIOR = chirpcore.Prior(period=(10, 300))


@pytest.mark.parametrize("level", [-1.0, 0.3, 2.0, 9.0])
def test_a_site_gives_the_moments_of_a_truncated_normal(level):
    mean, precision = site_of_limit(np.array(level), np.array(0.5), np.array(4.0))
    total = precision + 0.25
    right = stats.truncnorm((level - 0.5) / 2.0, np.inf, 0.5, 2.0)
    assert [(precision * mean + 0.125) / total, 1 / total] == pytest.approx([right.mean(), right.var()])


@pytest.mark.slow
def test_limits_do_not_halve_the_period(tmp_path):
    result = chirpcore.fit(FAULTS / "defaults/limits.csv", PRIOR, draws=200)
    summary = result.summary()
    assert (summary["n_observations"], summary["n_limits"], summary["down_weighted"]) == (200, 98, [])
    assert summary["parameters"]["period"]["median"] == pytest.approx(47, rel=2e-3)
    assert summary["parameters"]["amplitude"]["median"] == pytest.approx(0.3, abs=0.04)
    result.save(tmp_path)
    assert chirpcore.FitResult.load(tmp_path).summary() == summary


def test_limits_raise_no_false_alarm():
    scores = []
    for seed in range(12):
        mock = short_mock(seed, amplitude=0.0)
        level = np.median(mock.magnitude) + np.random.default_rng(seed).normal(0, 0.1, 120)
        censored = chirpcore.Lightcurve(
            mock.time, np.minimum(mock.magnitude, level), mock.error, limits=mock.magnitude > level
        )
        scores.append(chirpcore.search(censored, PRIOR).ln_bayes_factor)
    assert max(scores) < 2


def test_every_way_to_mark_a_limit():
    frame = pd.read_csv(FAULTS / "defaults/limits.csv")
    right, is_limit = chirpcore.read(frame), frame.pop("upperlimit") == 1
    blank = frame.assign(mag=frame.mag.mask(is_limit), magerr=frame.magerr.mask(is_limit))
    for table, options in (
        (frame.assign(detected=~is_limit), {}),
        (frame.assign(l_mag=np.where(is_limit, ">", "")), {}),
        (frame.assign(kind=np.where(is_limit, "UL", "det")), {"limit_column": "kind"}),
        (frame.assign(mag=np.where(is_limit, ">", "") + frame.mag.astype(str)), {}),
        (blank.assign(upper_limit=19.0), {}),
        (blank.assign(lim_mag=19.0), {"limit_column": "lim_mag"}),
        (frame.assign(og=is_limit), {"limit_column": "og"}),
    ):
        found = chirpcore.read(table, **options)
        assert (found.magnitude.tolist(), found.is_limit.tolist()) == (
            right.magnitude.tolist(),
            right.is_limit.tolist(),
        )
    with pytest.raises(chirpcore.InputError, match="--limit-column og"):
        chirpcore.read(frame.assign(og=is_limit))
    assert chirpcore.read(blank.assign(is_ul=is_limit)).dropped == {"upper limit with no level": 98}
