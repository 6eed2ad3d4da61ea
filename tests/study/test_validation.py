"""The validation's tables and checks, on trials whose answers are known."""

import numpy as np
import pytest
import yaml
from support import ROOT

from chirpcore.storage.plain_tables import rows_where, write_table
from chirpcore.study.pages.checks import SIGNIFICANCE
from chirpcore.study.validation import confusion, tables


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


@pytest.mark.slow
def test_error_bars_match_the_scatter_between_runs(tmp_path):
    """Without the error of the pool itself, those of pooled null templates would be 18% too small."""
    runs = [alarm_table(tmp_path, seed=seed, size=200) for seed in range(150)]
    pulls = np.array([(run["ratio"] - 1) / ((run["high"] - run["low"]) / 2) for run in runs])
    for method in ("simulate", "null"):
        assert pulls[:, (runs[0]["method"] == method) & (runs[0]["level"] >= 0.1)].std() == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_a_loud_binary_near_its_merger_is_not_taken_for_a_lump(data):
    """Its post-Newtonian terms make it uneven at leading order, and this one has a chance line."""
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    config["validation"]["confusion"]["visit_lists"] = [str(data / "opsim/sample_0_band_{band}_dates.dat")]
    (row,) = confusion.mock_trial(config, "soon", np.random.default_rng(2))
    assert (row["is_yes"], row["is_at_its_period"]) == (True, True)
