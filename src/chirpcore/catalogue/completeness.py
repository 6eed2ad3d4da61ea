"""What share of the injected signals a catalogue's search finds, and so what share of its objects can hold one."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np

from chirpcore.catalogue.database import searched_rows
from chirpcore.catalogue.injections import AXES
from chirpcore.model.arrays import Array
from chirpcore.searching.result import Explanation
from chirpcore.searching.significance.counting import wilson_interval
from chirpcore.searching.significance.shares import Count, share_interval
from chirpcore.storage.formats import FORMAT
from chirpcore.storage.plain_tables import Table, table_of
from chirpcore.storage.search_table import Row

_FEWEST_FOR_A_LIMIT = 10  # injections of one kind
_PERIOD_TOLERANCE = 0.1  # in its logarithm


def completeness_table(trials: Table, section: Mapping[str, Any]) -> Table:
    """A row for each cell, and for each with one or more of its axes taken whole.

    Those `found` passed the threshold, and were explained as binaries.
    """
    rows = []
    is_found = (trials["ln_bayes_factor"] >= section["threshold"]) & (trials["explanation"] == Explanation.BINARY)
    is_right = is_found & (np.abs(np.log(trials["found_period"] / trials["period"])) < _PERIOD_TOLERANCE)
    for cell, inside in _cells(trials, section):
        count, found = int(inside.sum()), int(is_found[inside].sum())
        low, high = wilson_interval(found, count) if count else (math.nan, math.nan)
        cell |= {"injected": count, "found": found, "found_at_its_period": int(is_right[inside].sum())}
        shares = {"completeness": found / count if count else math.nan, "low": low, "high": high}
        rows.append(cell | shares | {"format": FORMAT})
    return table_of(rows)


def shares_table(ranked: str, trials: Table, completeness: Table, threshold: float) -> Table:
    """For each kind of binary in turn, as if every candidate beyond the false alarms were of that kind.

    The kinds are the rows of `completeness` that take every time left. One with too few injections has no limit.
    """
    candidates, null = _counts(ranked, trials, threshold)
    common = {"threshold": threshold, "searched": candidates.tried, "candidates": candidates.passed}
    common |= {"null_trials": null.tried, "null_alarms": null.passed}
    rows = []
    for row in (dict(zip(completeness, each, strict=True)) for each in zip(*completeness.values(), strict=True)):
        if "time_left" not in row["divided_by"]:
            injected = Count(row["found"], row["injected"])
            is_measured = injected.tried >= _FEWEST_FOR_A_LIMIT
            low, high = _interval(candidates, injected, null) if is_measured else (math.nan, math.nan)
            kind = {key: value for key, value in row.items() if key not in ("low", "high", "format")}
            rows.append(kind | common | {"share_low": low, "share_high": high, "format": FORMAT})
    return table_of(rows)


def _interval(candidates: Count, injected: Count, null: Count) -> tuple[float, float]:
    """Null templates are not vetted, so they only bound the false alarms from above. The limit counts on none."""
    low = share_interval(candidates, injected, null)[0]
    return low, max(low, share_interval(candidates, injected, null._replace(passed=0))[1])


def _cells(trials: Table, section: Mapping[str, Any]) -> Iterator[tuple[Row, Array]]:
    edges = {
        axis: np.geomspace(section[key][0], section[key][1], section["bins"][axis] + 1) for axis, key in AXES.items()
    }
    for divided in product((False, True), repeat=len(AXES)):
        names = [axis for axis, is_divided in zip(AXES, divided, strict=True) if is_divided]
        for ranges in product(*(pairwise(each if axis in names else each[[0, -1]]) for axis, each in edges.items())):
            cell: Row = {"divided_by": " ".join(names) or "nothing"}
            inside = np.ones(len(trials["period"]), bool)
            for axis, (low, high) in zip(AXES, ranges, strict=True):
                cell |= {f"{axis}_low": low, f"{axis}_high": high}
                inside &= (trials[axis] >= low) & (trials[axis] < high)
            yield cell, inside


def _counts(ranked: str, trials: Table, threshold: float) -> tuple[Count, Count]:
    """Of the objects, and of the null trials: the catalogue's own if it has them, or else the sample's."""
    own = trials["null_ln_bayes_factor"]
    null = Count(int(np.sum(own >= threshold)), int(np.sum(~np.isnan(own))))
    with searched_rows([ranked]) as database:

        def counted(scores: str) -> Count:
            query = f"SELECT count(*) FILTER (score >= ?), count(score) FROM (SELECT {scores} AS score FROM searched)"
            return Count(*database.execute(query, [threshold]).fetchone())

        pooled = "unnest(string_split(null_ln_bayes_factors, ' '))::DOUBLE"
        vetted = f"if(explanation = '{Explanation.BINARY}', ln_bayes_factor, ln_bayes_factor - 'inf'::DOUBLE)"
        return counted(vetted), null if null.tried else counted(pooled)
