"""The validation's tables and checks, on trials whose answers are known."""

import math

import numpy as np
import pytest

from chirpcore.storage.plain_tables import rows_where, write_table
from chirpcore.study.validation import tables
from chirpcore.study.validation.page import SIGNIFICANCE, forecast_section


def alarm_table(tmp_path, own_shift=0.0, power=1.0, seed=0, size=5000):
    """Scores are normal. A probability is uniform to the `power`, so that one above 1 is too hopeful."""
    rng = np.random.default_rng(seed)
    scores = {name: rng.standard_normal(size) for name in ("ln_bayes_factor", "null_0", "null_1")}
    scores["ln_bayes_factor"] += own_shift
    probabilities = {name: rng.random(size) ** power for name in ("simulate", "alone")}
    write_table(tmp_path / "trials.csv", {"variant": ["drw"] * size, "trials": [20] * size, **scores, **probabilities})
    return tables.false_alarms({"alarms": [tmp_path / "trials.csv"]}, {})


@pytest.mark.parametrize(
    ("drift", "failing"),
    [
        ({}, set()),
        ({"own_shift": 0.12}, {"null"}),
        ({"own_shift": -0.12}, {"null"}),
        ({"power": 1.15}, {"simulate", "alone"}),
        ({"power": 0.85}, {"simulate"}),
    ],
)
def test_a_drift_fails_its_own_check(tmp_path, drift, failing):
    table = alarm_table(tmp_path, **drift)
    assert set(table["method"][table["p_value"] < SIGNIFICANCE / 6]) == failing


def test_ratios_are_actual_over_stated(tmp_path):
    table = alarm_table(tmp_path, power=2.0)
    rows = rows_where(table, table["method"] == "simulate")
    assert rows["ratio"] == pytest.approx(rows["level"] ** -0.5, rel=0.1)


def test_error_bars_match_the_scatter_between_runs(tmp_path):
    """Without the error of the pool itself, those of pooled null templates would be 18% too small."""
    runs = [alarm_table(tmp_path, seed=seed, size=200) for seed in range(150)]
    pulls = np.array([(run["ratio"] - 1) / ((run["high"] - run["low"]) / 2) for run in runs])
    for method in ("simulate", "null"):
        assert pulls[:, (runs[0]["method"] == method) & (runs[0]["level"] >= 0.1)].std() == pytest.approx(1, abs=0.1)


def test_forecast_counts_and_limits(tmp_path):
    """Of 100 mocks a cell, the loud one has 50 found, and 10 of those chirping."""
    write_table(tmp_path / "noise.csv", {"variant": ["paper"] * 101, "ln_bayes_factor": np.linspace(-98, 2, 101)})
    trials = {
        "variant": ["paper"] * 200,
        "merger_years": [100] * 200,
        "expected": [1000] * 200,
        "amplitude": [0.1] * 100 + [0.5] * 100,
        "ln_bayes_factor": [14.0] * 150 + [15.0] * 25 + [30.0] * 25,
        "ln_bayes_factor_chirp": [9.0] * 160 + [0.0] * 40,
    }
    write_table(tmp_path / "trials.csv", trials)
    table = tables.forecast(
        {"threshold": [tmp_path / "noise.csv"], "forecast": [tmp_path / "trials.csv"]},
        {"validation": {"forecast": {"survey_trials": 10**8, "chirp_ln_bayes_factor": 5}}},
    )
    assert table["threshold"] == pytest.approx([math.log(0.02 * 1e8)] * 2)
    assert [table[key].tolist() for key in ("found", "chirping", "found_at_bound")] == [[0, 500], [0, 100], [0, 250]]
    assert "| 100 | 1,000 | < 9.9 | 500 ± 50 (100 ± 30) |" in forecast_section(table)[-1]
