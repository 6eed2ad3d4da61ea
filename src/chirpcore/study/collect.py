"""Gather the fits, or their costs, into one table with a row for each mock."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from chirpcore.storage.formats import require_known_format
from chirpcore.storage.plain_tables import Table, table_of

_COMPARED = ("frequency", "frequency_derivative", "amplitude", "sigma", "tau", "chirp_mass", "time_to_merger")


def fits_table(names: Sequence[str], truth_paths: Sequence[str], summary_paths: Sequence[str]) -> Table:
    """A parameter's bare name holds its true value."""
    return table_of([_fit_row(*each) for each in zip(names, truth_paths, summary_paths, strict=True)])


def runtime_table(names: Sequence[str], usage_paths: Sequence[str]) -> Table:
    return table_of([{"name": name, **_load(path)} for name, path in zip(names, usage_paths, strict=True)])


def _fit_row(name: str, truth_path: str, summary_path: str) -> dict[str, Any]:
    truth, summary = _load(truth_path), _load(summary_path)
    require_known_format(summary["format"], summary_path)
    parameters = summary["parameters"]
    if not parameters.keys() >= set(_COMPARED):  # a summary leaves out the mass of a signal that is not established
        from chirpcore.storage.fit_result import FitResult

        parameters = FitResult.load(Path(summary_path).parent)._posterior.parameters
    row = {"name": name, **truth, **{key: summary[key] for key in ("converged", "n_draws", "diverged_fraction")}}
    row["worst_r_hat"] = max(each["r_hat"] for each in parameters.values())
    row["least_ess"] = min(each["ess"] for each in parameters.values())
    for key in _COMPARED:
        mean, std = parameters[key]["mean"], parameters[key]["std"]
        row |= {
            f"{key}_mean": mean,
            f"{key}_std": std,
            f"{key}_zscore": mean / std if std else float("nan"),
            f"{key}_offset": (mean - truth[key]) / std if std else float("nan"),
            f"{key}_fractional_error": abs(mean / truth[key] - 1.0),
            f"{key}_is_covered": parameters[key]["q05"] <= truth[key] <= parameters[key]["q95"],
        }
    return row


def _load(path: str) -> dict[str, Any]:
    return json.loads(Path(path).read_text())
