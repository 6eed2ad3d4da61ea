"""The share of mocks that pass a threshold set by other mocks, at a fixed false-alarm rate."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from chirpcore.searching.significance.counting import wilson_interval
from chirpcore.storage.plain_tables import Table, rows_where


def shares_found(
    null: Table, trials: Table, methods: Iterable[str], keys: Sequence[str], false_alarm_rate: float
) -> Iterator[dict[str, Any]]:
    """A row for each method, and each value of the columns `keys`.

    `low` and `high` are Wilson's 68% interval; the threshold's own scatter comes on top.
    """
    for method in methods:
        threshold = np.sort(null[method])[-max(1, int(false_alarm_rate * len(null[method]) + 1e-9))]
        for values in sorted(set(zip(*(trials[key].tolist() for key in keys), strict=True))):
            cell = dict(zip(keys, values, strict=True))
            found = rows_where(trials, np.all([trials[key] == cell[key] for key in keys], axis=0))[method] > threshold
            low, high = wilson_interval(int(found.sum()), len(found))
            shares = {"found": found.mean(), "trials": len(found), "low": low, "high": high}
            yield {"method": method, **cell, **shares, "threshold": threshold, "false_alarm_rate": false_alarm_rate}
