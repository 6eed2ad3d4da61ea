"""Describe what was read."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import require_fittable

_IDS_SHOWN = 5


def describe(lightcurves: Iterable[Lightcurve]) -> dict[str, Any]:
    """Totals over the objects, which are not kept in memory."""
    dropped: Counter[str] = Counter()
    notes: dict[str, None] = {}
    warnings: dict[str, None] = {}
    groups: dict[str, dict[str, Any]] = {}
    ids, n_objects, n_unfit = [], 0, 0
    for lightcurve in lightcurves:
        n_objects += 1
        ids += [lightcurve.name] if n_objects <= _IDS_SHOWN else []
        dropped.update(lightcurve.dropped)
        notes |= dict.fromkeys(lightcurve.notes if len(notes) < 50 else ())
        warnings |= dict.fromkeys(lightcurve.warnings if len(warnings) < 50 else ())
        try:
            require_fittable(lightcurve)
        except InputError as error:
            n_unfit, why_unfit = n_unfit + 1, str(error)
        for index, name in enumerate(lightcurve.groups):
            _add_rows(groups.setdefault(name, {"name": name}), lightcurve, lightcurve.group_index == index)
    if not groups:
        raise InputError(why_unfit)
    if n_unfit:
        warnings[f"{f'{n_unfit} objects' if n_objects > 1 else 'It'} cannot be fitted; {why_unfit}"] = None
    keys = "n_observations", "n_limits", "mean_magnitude"
    counts, n_limits, means = np.array([[group[key] for key in keys] for group in groups.values()]).T
    return {
        "n_objects": n_objects,
        "first_ids": ids,
        "n_observations": int(counts.sum()),
        "n_limits": int(n_limits.sum()),
        "n_dropped": dropped.total(),
        "dropped": dict(dropped),
        "first_time": min(group["first_time"] for group in groups.values()),
        "last_time": max(group["last_time"] for group in groups.values()),
        "mean_magnitude": float(np.average(means, weights=counts - n_limits)),
        "groups": list(groups.values()),
        "notes": list(notes),
        "warnings": list(warnings),
    }


def _add_rows(group: dict[str, Any], lightcurve: Lightcurve, rows: Any) -> None:
    """Times and means are of the detections."""
    is_seen = rows & ~lightcurve.is_limit
    time = lightcurve.time[is_seen]
    before = group.get("n_observations", 0) - group.get("n_limits", 0)
    group["n_observations"] = group.get("n_observations", 0) + int(rows.sum())
    group["n_limits"] = group["n_observations"] - before - int(is_seen.sum())
    group["first_time"] = min(group.get("first_time", np.inf), float(time[0]))
    group["last_time"] = max(group.get("last_time", -np.inf), float(time[-1]))
    for key, values in (("mean_magnitude", lightcurve.magnitude), ("mean_error", lightcurve.error)):
        group[key] = (group.get(key, 0.0) * before + float(values[is_seen].sum())) / (before + int(is_seen.sum()))
