"""What a catalogue's search rules out."""

import numpy as np
import pytest
from scipy import stats
from support import PAPER, rows_of, short_mock, write_csv

import chirpcore
from chirpcore.api.search import catalogue_settings
from chirpcore.catalogue.completeness import completeness_table, shares_table
from chirpcore.catalogue.injections import plan_injections, run_injections
from chirpcore.model.options import ModelOptions
from chirpcore.reading.options import ReadOptions
from chirpcore.searching.significance.shares import Count, share_interval
from chirpcore.simulation.options import PLAIN
from chirpcore.storage.plain_tables import rows_where, table_of

SECTION = {
    "count": 60,
    "period_days": [20, 100],
    "amplitude_range": [0.01, 0.4],
    "time_left_years": [5, 500],
    "threshold": 3,
    "bins": {"period": 2, "amplitude": 2, "time_left": 1},
}


@pytest.mark.slow
@pytest.mark.parametrize(("share", "efficiency", "alarms"), [(0, 0.25, 0.02), (0.02, 0.8, 0.001), (0.3, 0.25, 0.02)])
def test_the_interval_covers_the_true_share(share, efficiency, alarms):
    rng, sizes = np.random.default_rng(0), (1000, 100, 300)
    chances = share * efficiency + (1 - share) * alarms, efficiency, alarms
    low, high = np.transpose([share_interval(*map(Count, rng.binomial(sizes, chances), sizes)) for _ in range(40)])
    assert stats.binomtest(int(np.sum((low <= share) & (share <= high))), 40, 0.95, "less").pvalue > 0.01
    assert np.median(high) < 2 * share + 0.15  # and says something


def test_with_a_perfect_search_the_limit_is_the_binomial_one():
    low, high = share_interval(Count(0, 1000), Count(10**6, 10**6), Count(0, 10**7))
    assert (low, high) == pytest.approx((0, 1 - 0.045 ** (1 / 1001)), rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("n_binaries", [0, 30])
def test_a_mock_catalogue_gives_its_share(tmp_path, n_binaries):
    rng, rows, prior = np.random.default_rng(0), [], chirpcore.Prior(period=(20, 100))
    for index in range(100):
        period, amplitude, years = np.exp(rng.uniform(np.log([20, 0.01, 6.5]), np.log([100, 0.4, 500])))
        mock = short_mock(index, period=period, amplitude=amplitude * (index < n_binaries), time_to_merger=years)
        rows += [(f"q{index}", *row) for row in rows_of(mock)]
    ranked = str(tmp_path / "found.parquet")
    chirpcore.search_catalogue(
        write_csv(tmp_path / "all.csv", rows, "id,mjd,mag,magerr"), ranked, prior, workers=1, **PAPER
    )
    settings = catalogue_settings(prior, False, "adaptive", 0, None, 999, ModelOptions(**PAPER), ReadOptions())
    trials = table_of(list(run_injections(plan_injections(ranked, SECTION, 0), settings, PLAIN)))
    completeness = completeness_table(trials, SECTION)
    faint, loud = rows_where(completeness, completeness["divided_by"] == "amplitude")["completeness"]
    assert faint < 0.6 < loud
    whole = {key: column[0] for key, column in shares_table(ranked, trials, completeness, 3).items()}
    assert (whole["injected"], whole["searched"], whole["null_trials"]) == (60, 100, 60)
    assert whole["share_low"] <= n_binaries / 100 < whole["share_high"] < 0.15 + 2 * n_binaries / 100
