"""Fit some of the study's mocks again with the other sampler, and see how far the two differ."""

import math
from collections.abc import Sequence
from typing import Any

from chirpcore.api.fit import fit
from chirpcore.model.options import OPTION_NAMES
from chirpcore.runtime.seeds import derive_seed
from chirpcore.storage.fit_result import FitResult
from chirpcore.storage.plain_tables import Table, table_of

_MOST_MOCKS = 120
_COMPARED = ("frequency", "frequency_derivative", "amplitude", "sigma", "tau")


def agreement_table(posterior_paths: Sequence[str]) -> Table:
    """A row for each parameter of each mock. `offset` is the difference of the means over its Monte Carlo error."""
    chosen = posterior_paths[:: math.ceil(len(posterior_paths) / _MOST_MOCKS)]
    return table_of([row for path in chosen for row in _compared(FitResult.load(path))])


def _compared(first: FitResult) -> list[dict[str, Any]]:
    settings = {name: first.settings[name] for name in (*OPTION_NAMES, "leading_order")}
    other: Any = "comb" if first.settings["sampler"] == "guided" else "guided"
    second = fit(
        first.lightcurve, first.prior, sampler=other, seed=derive_seed(first.settings["seed"], other), **settings
    )
    rows = []
    for name in _COMPARED:
        one, two = (each._posterior.parameters[name] for each in (first, second))
        error = math.hypot(*(each["std"] / math.sqrt(each["ess"]) for each in (one, two)))
        offset, ratio = (one["mean"] - two["mean"]) / error, one["std"] / two["std"]
        rows.append({"name": first.lightcurve.name, "parameter": name, "offset": offset, "width_ratio": ratio})
    return rows
