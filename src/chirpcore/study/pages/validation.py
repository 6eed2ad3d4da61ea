"""The validation's numbers as a Markdown page, and whether its checks pass."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from scipy import stats

from chirpcore.model.arrays import Array
from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.validation.calibration import RANKED

Check = tuple[str, list[float], bool]  # a name, the p-value of each test, and whether it should hold
Outcome = tuple[str, float, bool]  # the name, the least p-value times the number of tests, and whether that is right
SIGNIFICANCE = 0.005  # of each check, shared among its tests
_METHODS = {"simulate": "`simulate`", "null": "pooled `null`", "alone": "one object's `null`"}
_NOISES = {"drw": "DRW", "fitted": "DRW, errors fitted", "steep": "Steep spectrum", "outliers": "Outliers"}


def checks(tables: Mapping[str, Table]) -> list[Outcome]:
    ranks, bayes, alarms = (tables[name] for name in ("calibration", "bayes_calibration", "false_alarms"))
    found = []
    for variant, label in (("right", ""), ("wrong", ", under the wrong likelihood")):
        found.append((f"Ranks are uniform{label}", list(_rank_p_values(ranks, variant).values()), variant == "right"))
        found.append(
            (f"ln B is calibrated{label}", bayes["p_value"][bayes["variant"] == variant].tolist(), variant == "right")
        )
    for noise, (method, name) in product(("drw", "fitted"), _METHODS.items()):
        p_values = alarms["p_value"][(alarms["noise"] == noise) & (alarms["method"] == method)].tolist()
        claim = "is never too hopeful" if method == "alone" else "is uniform"
        found.append((f"{_NOISES[noise]}: {name} {claim}", p_values, True))
    return outcomes_of(found + option_checks(tables["option_ranks"], tables["option_bayes"]))


def option_checks(ranks: Table, bayes: Table) -> list[Check]:
    found = []
    for option in dict.fromkeys(ranks["variant"]):
        rows = rows_where(ranks, ranks["variant"] == option)
        p_values = [_uniformity(rows["rank"][rows["parameter"] == name]) for name in set(rows["parameter"])]
        converged = rows["converged"][rows["parameter"] == rows["parameter"][0]]
        count = f" ({converged.sum():.0f} of {len(converged)} converged)" if np.isfinite(converged).all() else ""
        found.append((f"`{option}`: ranks are uniform{count}", p_values, True))
        found.append((f"`{option}`: ln B is calibrated", bayes["p_value"][bayes["variant"] == option].tolist(), True))
    return found


def outcomes_of(found: list[Check]) -> list[Outcome]:
    corrected = [(name, min(1.0, min(p_values) * len(p_values)), should_hold) for name, p_values, should_hold in found]
    return [(name, p_value, (p_value > SIGNIFICANCE) == should_hold) for name, p_value, should_hold in corrected]


def outcome_table(outcomes: list[Outcome]) -> str:
    rows = [
        (
            name,
            f"{p_value:.2g}",
            ("holds" if p_value > SIGNIFICANCE else "fails") + ("" if is_right else " (UNEXPECTED)"),
        )
        for name, p_value, is_right in outcomes
    ]
    return markdown_table(("Check", "p-value", "Outcome"), rows)


def validation_page(tables: Mapping[str, Table], seed: int) -> str:
    sections = [
        "# Validation under the random walk and the oscillator",
        f"Written by `make validate`, with seed {seed}.",
        "## Checks",
        f"Each p-value is corrected for the check's number of tests, and a check fails below {SIGNIFICANCE}. "
        "Those under the wrong likelihood are meant to fail.",
        outcome_table(checks(tables)),
        *_ranks(tables["calibration"]),
        *alarm_section(tables["false_alarms"]),
    ]
    return "\n\n".join(sections) + "\n"


def _rank_p_values(ranks: Table, variant: str) -> dict[str, float]:
    columns = {name: ranks[name][ranks["variant"] == variant] for name in RANKED}
    return {name: _uniformity(each) for name, each in columns.items() if np.isfinite(each).all()}


def _uniformity(ranks: Array) -> float:
    """Kolmogorov–Smirnov sees a bias, but is slow to see overconfidence, so the outer 5% is counted too."""
    outer = stats.binomtest(int(np.sum(np.abs(ranks - 0.5) > 0.475)), len(ranks), 0.05)
    return min(1.0, 2.0 * float(min(stats.kstest(ranks, "uniform").pvalue, outer.pvalue)))


def _ranks(ranks: Table) -> list[str]:
    right, p_values = (
        rows_where(ranks, ranks["variant"] == "right"),
        [_rank_p_values(ranks, each) for each in ("right", "wrong")],
    )
    scores = right["ln_bayes_factor"]
    return [
        "## Ranks",
        f"{len(scores)} fits, of which {right['converged'].sum()} converged; {np.sum(scores < 0)} have ln B < 0 and "
        f"{np.sum(scores > 20)} have ln B > 20. Each p-value is twice the lesser of two: a "
        "Kolmogorov–Smirnov test, and a count of the ranks in the outer 5%.",
        markdown_table(
            ("Parameter", "Right likelihood", "Wrong likelihood"),
            [
                (f"`{name}`", *(f"{each[name]:.2g}" if name in each else "not fitted" for each in p_values))
                for name in RANKED
            ],
        ),
    ]


def alarm_section(alarms: Table) -> list[str]:
    rows = []
    for noise, method in dict.fromkeys(zip(alarms["noise"], alarms["method"], strict=True)):
        each = rows_where(alarms, (alarms["noise"] == noise) & (alarms["method"] == method))
        ratios = (
            f"{ratio:.2f} ± {error:.2f}"
            for ratio, error in zip(each["ratio"], (each["high"] - each["low"]) / 2, strict=True)
        )
        rows.append((_NOISES[noise], _METHODS[method], f"{each['mocks'][0]:.0f}", *ratios))
    return [
        "## False alarms on mock noise",
        "The share of noise-only mocks at or below each false-alarm probability, over that probability; 1 is right. "
        f"`simulate` spent {alarms['mean_trials'][0]:.0f} trials on the average DRW mock.",
        markdown_table(("Noise", "Method", "Mocks", *(f"{level:.0%}" for level in each["level"])), rows),
    ]
