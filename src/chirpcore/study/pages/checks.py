"""Whether the validation's checks pass."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from scipy import stats

from chirpcore.model.arrays import Array
from chirpcore.storage.plain_tables import Table, rows_where
from chirpcore.study.validation.calibration import RANKED

Check = tuple[str, list[float], bool]  # a name, the p-value of each test, and whether it should hold
Outcome = tuple[str, float, bool]  # the name, the least p-value times the number of tests, and whether that is right
SIGNIFICANCE = 0.005  # of each check, shared among its tests
METHODS = {"simulate": "`simulate`", "null": "pooled `null`", "alone": "one object's `null`"}
NOISES = {"drw": "DRW", "fitted": "DRW, errors fitted", "steep": "Steep spectrum", "outliers": "Outliers"}
_RARE, _ALLOWED_FACTOR = 0.01, 2.0
_LEAST_FOUND, _MOST_FOOLED, _MOST_CHIRPING = 0.9, 0.03, 0.04


def outcomes(tables: Mapping[str, Table]) -> list[Outcome]:
    found = [
        *_confusion_checks(tables["confusion"]),
        *_option_checks(tables["quasar_ranks"], tables["quasar_bayes"]),
        *_rare_alarm_checks(tables["quasar_false_alarms"]),
        *_random_walk_checks(tables["calibration"], tables["bayes_calibration"], tables["false_alarms"]),
        *_option_checks(tables["option_ranks"], tables["option_bayes"]),
    ]
    corrected = [(name, min(1.0, min(p_values) * len(p_values)), should_hold) for name, p_values, should_hold in found]
    return [(name, p_value, (p_value > SIGNIFICANCE) == should_hold) for name, p_value, should_hold in corrected]


def _confusion_checks(table: Table) -> list[Check]:
    binaries, look_alikes = (table["has_target"] & (table["is_binary"] == each) for each in (True, False))
    not_binaries = ~table["is_real"] & ~table["is_binary"]
    claims = (
        ("loud mock binary is Yes clearly under", binaries, "yes", _LEAST_FOUND, "less"),
        ("mock look-alike is Yes clearly over", look_alikes, "yes", _MOST_FOOLED, "greater"),
        ("mock look-alike chirps clearly over", not_binaries, "chirping", _MOST_CHIRPING, "greater"),
    )
    return [
        (
            f"No kind of {words} {share:.0%} of the time",
            [
                stats.binomtest(int(count), int(tried), share, side).pvalue
                for count, tried in zip(table[column][rows], table["objects"][rows], strict=True)
            ],
            True,
        )
        for words, rows, column, share, side in claims
    ]


def _rare_alarm_checks(alarms: Table) -> list[Check]:
    rare, found = rows_where(alarms, (alarms["level"] == _RARE) & (alarms["method"] == "simulate")), []
    for noise, count, mocks in zip(rare["noise"], rare["alarms"], rare["mocks"], strict=True):
        p_values = [
            stats.binomtest(int(count), int(mocks), _RARE * factor, side).pvalue
            for factor, side in ((_ALLOWED_FACTOR, "greater"), (1.0 / _ALLOWED_FACTOR, "less"))
        ]
        found.append((f"`quasar`, on `{noise}` mocks: `simulate` is within a factor of 2 at 1%", p_values, True))
    return found


def _random_walk_checks(ranks: Table, bayes: Table, alarms: Table) -> list[Check]:
    found = []
    for variant, label in (("right", "`drw`"), ("wrong", "The wrong likelihood")):
        rows = rows_where(ranks, ranks["variant"] == variant)
        p_values = [_uniformity(rows[name]) for name in RANKED if np.isfinite(rows[name]).all()]
        found += _calibrated(label, p_values, rows["converged"], bayes, variant, should_hold=variant == "right")
    for noise, (method, name) in product(("drw", "fitted"), METHODS.items()):
        p_values = alarms["p_value"][(alarms["noise"] == noise) & (alarms["method"] == method)].tolist()
        claim = "is never too hopeful" if method == "alone" else "is uniform"
        found.append((f"{NOISES[noise]}: {name} {claim}", p_values, True))
    return found


def _option_checks(ranks: Table, bayes: Table) -> list[Check]:
    found = []
    for option in dict.fromkeys(ranks["variant"]):
        rows = rows_where(ranks, ranks["variant"] == option)
        p_values = [_uniformity(rows["rank"][rows["parameter"] == name]) for name in set(rows["parameter"])]
        converged = rows["converged"][rows["parameter"] == rows["parameter"][0]]
        found += _calibrated(f"`{option}`", p_values, converged, bayes, option)
    return found


def _calibrated(
    label: str, p_values: list[float], converged: Array, bayes: Table, variant: str, should_hold: bool = True
) -> list[Check]:
    count = f" ({converged.sum():.0f} of {len(converged)} fits converged)" if np.isfinite(converged).all() else ""
    return [
        (f"{label}: ranks are uniform{count}", p_values, should_hold),
        (f"{label}: ln B is calibrated", bayes["p_value"][bayes["variant"] == variant].tolist(), should_hold),
    ]


def _uniformity(ranks: Array) -> float:
    """Kolmogorov–Smirnov sees a bias, but is slow to see overconfidence, so the outer 5% is counted too."""
    outer = stats.binomtest(int(np.sum(np.abs(ranks - 0.5) > 0.475)), len(ranks), 0.05)
    return min(1.0, 2.0 * float(min(stats.kstest(ranks, "uniform").pvalue, outer.pvalue)))
