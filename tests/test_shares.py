"""What a catalogue's search rules out, and what the forecast counts."""

import math

import numpy as np
import pytest
import yaml
from scipy import stats
from support import PAPER, ROOT, rows_of, short_mock, write_csv

import chirpcore
from chirpcore.api.search import catalogue_settings
from chirpcore.catalogue.completeness import completeness_table, shares_table
from chirpcore.catalogue.injections import plan_injections, run_injections
from chirpcore.population.doppler import doppler_amplitude
from chirpcore.searching.significance.shares import Count, share_interval
from chirpcore.simulation.options import PLAIN
from chirpcore.storage.plain_tables import rows_where, table_of, write_table
from chirpcore.study.validation import forecast_binaries, forecast_counts, forecast_searches

SECTION = {
    "count": 60,
    "period_days": [20, 100],
    "amplitude_range": [0.01, 0.4],
    "time_left_years": [5, 500],
    "threshold": 3,
    "bins": {"period": 2, "amplitude": 2, "time_left": 1},
}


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
    settings = catalogue_settings(prior, False, "adaptive", 0, None, 999, PAPER)
    trials = table_of(list(run_injections(plan_injections(ranked, SECTION, 0), settings, PLAIN)))
    completeness = completeness_table(trials, SECTION)
    faint, loud = rows_where(completeness, completeness["divided_by"] == "amplitude")["completeness"]
    assert faint < 0.6 < loud
    whole = {key: column[0] for key, column in shares_table(ranked, trials, completeness, 3).items()}
    assert (whole["injected"], whole["searched"], whole["null_trials"]) == (60, 100, 60)
    assert whole["share_low"] <= n_binaries / 100 < whole["share_high"] < 0.15 + 2 * n_binaries / 100


def test_boosting_matches_pg_1302():
    """D'Orazio et al. (2015): a line-of-sight speed of 0.074 c and a slope of 1.1 give 14%."""
    period_days, speed = 1884.0, 0.074
    mass = (speed * 299_792_458) ** 3 * period_days * 86400 / (2 * math.pi * 1.3271244e20)  # Kepler's third law
    assert doppler_amplitude(mass, 1e-9, period_days, math.pi / 2, 1.1) / 1.0857 == pytest.approx(0.14, abs=0.002)
    assert doppler_amplitude(mass, 1.0, period_days, math.pi / 2, 1.1, secondary_light_share=0.5) == 0


def test_the_forecasts_signal_to_noise_is_that_of_a_dense_matched_filter():
    config, rng = yaml.safe_load((ROOT / "config/config.yaml").read_text()), np.random.default_rng(0)
    config["validation"]["forecast"]["years"], config["survey"]["years"] = [1], 1
    config["merger_time_sets"]["merger_years"] = [15]
    draws = (forecast_binaries.draw_binary(config, rng) for _ in range(100))
    binary = next(each for each in draws if 2 < each.signal.period < 30)
    binary.noise["outlier_share"] = 0.0
    (strength,) = forecast_binaries.strengths(binary, config)
    covariance = np.cov([forecast_searches.mock_of(binary, 0.0, rng) for _ in range(3000)], rowvar=False)
    covariance += 1e3 * (binary.band == binary.band[:, None])  # each band's offset is free
    signal = np.diff([forecast_searches.mock_of(binary, each, np.random.default_rng(1)) for each in (0, 1)], axis=0)[0]
    assert strength["snr_a_mag"] == pytest.approx(math.sqrt(signal @ np.linalg.solve(covariance, signal)), rel=0.07)


def test_the_forecast_counts_the_binaries_above_the_threshold(tmp_path):
    """Searches pass above a signal-to-noise of 7. Of 1000 binaries, 300 are well above that, and 100 chirp."""
    snr, about = np.geomspace(4, 14, 200), {"cycles": 100.0, "years": 10.0}
    chirp_share = np.tile([0.01, 1.0], 100)
    found = {
        "ln_bayes_factor": 14.5 * (snr / 7) ** 2,
        "ln_bayes_factor_chirp": 20 * chirp_share,
        "explanation": ["binary"] * 200,
    }
    write_table(tmp_path / "threshold", {"ln_bayes_factor": np.linspace(-98, 2, 101)})
    write_table(tmp_path / "forecast", table_of([about] * 200) | found | {"snr": snr, "chirp_share": chirp_share})
    about |= {"variation": "baseline", "weight": 1000.0, "merger_years": 100.0, "snr_a_mag": 100.0}
    draws = {"doppler": [0.2] * 3 + [0.02] * 7, "chirp_share": [1.0] + [0.01] * 9}
    write_table(tmp_path / "binaries", table_of([about] * 10) | draws)
    settings = {"survey_trials": 10**8, "chirp_ln_bayes_factor": 5, "amplitudes": [0.5]}
    table = forecast_counts.forecast(
        {path.name: [path] for path in tmp_path.iterdir()}, {"validation": {"forecast": settings}}
    )
    table = rows_where(table, table["variation"] == "baseline")
    assert table["threshold"] == pytest.approx([math.log(0.02 * 1e8)] * 2)
    assert [*table["found"], *table["chirping"]] == pytest.approx([300, 1000, 100, 100], rel=0.1)
