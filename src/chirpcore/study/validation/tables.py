"""The table behind each figure of the validation."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import expit

from chirpcore.model.arrays import Array
from chirpcore.searching.significance.counting import pooled_estimate, wilson_interval
from chirpcore.storage.plain_tables import Table, read_joined, rows_where, table_of
from chirpcore.study.plan import Config

Inputs = Mapping[str, Any]
_BAYES_EDGES = (-math.inf, -4, -3, -2, -1, 0, 1, 2, 4, math.inf)
# Values that the sequential estimate can take, so that its discreteness does not look like a drift.
_LEVELS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_EQUAL_ALARM_SHARE = 0.005


def calibration(inputs: Inputs, config: Config) -> Table:
    return read_joined(inputs["ranks"])


def bayes_calibration(inputs: Inputs, config: Config) -> Table:
    """At even odds, a share B / (1 + B) of the mocks with a given B should hold a signal."""
    rows = []
    for variant, trials in _by_variant(read_joined(inputs["bayes"])):
        which = np.digitize(trials["ln_bayes_factor"], _BAYES_EDGES)
        for index in np.unique(which):
            scores, has_signal = (trials[key][which == index] for key in ("ln_bayes_factor", "has_signal"))
            chance, found = expit(scores), int(has_signal.sum())
            low, high = wilson_interval(found, len(scores))
            cell = {"variant": variant, "ln_bayes_factor": np.median(scores), "mocks": len(scores)}
            shares = {"expected": chance.mean(), "found": found / len(scores), "low": low, "high": high}
            rows.append(cell | shares | {"p_value": stats.binomtest(found, len(scores), chance.mean()).pvalue})
    return table_of(rows)


def false_alarms(inputs: Inputs, config: Config) -> Table:
    """The method "null" pools the null templates of all the mocks, and "alone" has each use its own."""
    rows = []
    for noise, trials in _by_variant(read_joined(inputs["alarms"])):
        pool = np.sort(_stacked(trials, "null"), axis=None)
        pooled = np.array([pooled_estimate(score, pool).probability for score in trials["ln_bayes_factor"]])
        methods = {"simulate": trials["simulate"], "null": pooled} | (
            {"alone": trials["alone"]} if "alone" in trials else {}
        )
        for method, probabilities in methods.items():
            for level in _LEVELS:
                found, count = int(np.sum(probabilities <= level + 1e-12)), len(probabilities)
                share, widening = found / count, 1.0
                if method == "null":  # the pool is a sample too
                    widening = math.sqrt(1.0 + count / len(pool))
                    in_pool = round(level * len(pool))
                    test = stats.fisher_exact([[found, count - found], [in_pool, len(pool) - in_pool]])
                else:  # an object's own null templates partly fit what the true ones do, so they may err to caution
                    test = stats.binomtest(found, count, level, "greater" if method == "alone" else "two-sided")
                low, high = (max(0.0, share + widening * (end - share)) for end in wilson_interval(found, count))
                cell = {"noise": noise, "method": method, "level": level, "mocks": count, "alarms": found}
                ratios = {"ratio": share / level, "low": low / level, "high": high / level}
                rows.append(cell | ratios | {"p_value": test.pvalue, "mean_trials": trials["trials"].mean()})
    return table_of(rows)


def quasar_ranks(inputs: Inputs, config: Config) -> Table:
    return read_joined(inputs["quasar_ranks"])


def quasar_bayes(inputs: Inputs, config: Config) -> Table:
    return bayes_calibration({"bayes": inputs["quasar_bayes"]}, config)


def quasar_false_alarms(inputs: Inputs, config: Config) -> Table:
    return false_alarms({"alarms": inputs["quasar_alarms"]}, config)


def real_false_alarms(inputs: Inputs, config: Config) -> Table:
    """For each set and model. `recovered` is the share of injected chirps that pass at the right period.

    To compare models at equal false alarms, `recovered_at_equal_alarms` takes as its threshold the score that only
    `_EQUAL_ALARM_SHARE` of the set's own quasars pass.
    """
    by_search: dict[str, list[str]] = {}
    for path in inputs["real"]:
        by_search.setdefault(Path(path).stem.split("-")[1], []).append(path)
    rows = []
    for search, paths in by_search.items():
        trials = read_joined(paths)
        is_searched = np.isfinite(trials["ln_bayes_factor"])
        trials = rows_where(trials, is_searched)
        scores, injected = np.sort(trials["ln_bayes_factor"])[::-1], _stacked(trials, "injected")
        whole: dict[str, Any] = dict(zip(("set", "model"), search.split("."), strict=True))
        whole |= {
            "quasars": len(scores),
            "not_searched": (~is_searched).sum(),
            "highest": scores[0],
            "injections": injected.size,
        }
        whole["recovered_at_equal_alarms"] = np.mean(injected > scores[int(_EQUAL_ALARM_SHARE * len(scores))])
        for threshold in np.arange(-2.0, 10.5, 1.0):
            row = {
                "threshold": threshold,
                "found": np.sum(scores >= threshold),
                "recovered": np.mean(injected >= threshold),
            }
            for method in ("null", "simulated"):
                above = _stacked(trials, method) >= threshold
                shares = above.mean(axis=0) if len(above) else np.full(1, np.nan)  # an object's replicates go together
                row |= {method: shares.sum(), f"{method}_error": math.sqrt(np.sum(shares**2))}
            rows.append(whole | row)
    return table_of(rows)


def _by_variant(trials: Table) -> Iterator[tuple[str, Table]]:
    for variant in dict.fromkeys(trials["variant"].tolist()):
        yield variant, rows_where(trials, trials["variant"] == variant)


def _stacked(trials: Table, stem: str) -> Array:
    return np.array([column for name, column in trials.items() if name.startswith(f"{stem}_")])
