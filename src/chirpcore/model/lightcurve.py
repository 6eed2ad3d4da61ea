"""One object's observations, cleaned and sorted."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.quantities import as_days, as_magnitudes

NIGHT_GAP_DAYS = 0.5
# Archives mark failures with values such as 99.99 and -999. No real magnitude or error comes near these limits.
_LARGEST_MAGNITUDE = 50.0
_LARGEST_ERROR = 9.0
_SENTINELS = np.array([[-9.99], [-9.999]])


class Lightcurve:
    """One object's observations, in order of time. Unusable rows and exact copies are left out.

    Parameters
    ----------
    time : array
        Days, MJD by convention.
    magnitude, error : array
        In mag. `error` may be one value.
    band : array of str, optional
        Each row's survey or band. Each label gets its own offset and error scale.
    name : str
        Of the object.
    dropped : dict, optional
        The rows left out, counted by reason.
    notes, warnings : list of str
        How the values were obtained, and what to be careful of.
    """

    def __init__(
        self,
        time: ArrayLike,
        magnitude: ArrayLike,
        error: ArrayLike,
        band: ArrayLike | None = None,
        *,
        name: str = "",
        dropped: Mapping[str, int] | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        times, magnitudes, errors = as_days(time), as_magnitudes(magnitude, "magnitude"), as_magnitudes(error, "error")
        labels = np.asarray("" if band is None else band).astype(str)
        errors = np.full(len(times), errors[0]) if np.ndim(error) == 0 else errors
        labels = np.full(len(times), labels) if labels.ndim == 0 else labels
        if not times.shape == magnitudes.shape == errors.shape == labels.shape:
            sizes = ", ".join(str(column.size) for column in (times, magnitudes, errors, labels))
            raise InputError(f"time, magnitude, error and band must have the same length, but have {sizes}.")

        counts = Counter(dropped or {})
        usable = np.ones(len(times), dtype=bool)
        for reason, is_bad in unusable_rows(times, magnitudes, errors).items():
            counts[reason] += int(np.count_nonzero(is_bad & usable))
            usable &= ~is_bad
        names, group = np.unique(labels[usable], return_inverse=True)
        rows = np.stack([times[usable], group, magnitudes[usable], errors[usable]])
        rows = rows.take(np.argsort(rows[0]), axis=1)
        if (rows[0, 1:] == rows[0, :-1]).any():
            rows = rows[:, np.lexsort(rows[::-1])]  # on every column, so that the order given cannot matter
            is_copy = np.append(False, (rows[:, 1:] == rows[:, :-1]).all(axis=0))
            counts["exact copy of another row"] += int(is_copy.sum())
            rows = np.ascontiguousarray(rows[:, ~is_copy])
        rows.flags.writeable = False

        self.time: Array = rows[0]
        self.magnitude: Array = rows[2]
        self.error: Array = rows[3]
        self.group_index: Array = rows[1].astype(np.int64)
        self.groups: tuple[str, ...] = tuple(names.tolist())
        self.name = name
        self.dropped: dict[str, int] = {reason: count for reason, count in counts.items() if count}
        self.notes = tuple(dict.fromkeys(notes))
        self.warnings = tuple(dict.fromkeys([*warnings, *single_precision_warning(time)]))

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"Lightcurve(name={self.name!r}, n_observations={len(self)}, groups={self.groups})"

    @property
    def band(self) -> Array:
        """Each row's group label."""
        return np.array(self.groups, dtype=str)[self.group_index]

    @property
    def description(self) -> dict[str, Any]:
        """The keywords that give other rows this one's name and history."""
        return {"name": self.name, "dropped": self.dropped, "notes": self.notes, "warnings": self.warnings}

    @property
    def span(self) -> float:
        """Days from the first observation to the last."""
        return float(self.time[-1] - self.time[0])

    @cached_property
    def reference_time(self) -> float:
        """The median time, at which frequency and phase are quoted."""
        return quantile(self.time, 0.5)


def without_rows(lightcurve: Lightcurve, is_dropped: Array, reason: str) -> Lightcurve:
    keep = ~is_dropped
    return Lightcurve(
        lightcurve.time[keep],
        lightcurve.magnitude[keep],
        lightcurve.error[keep],
        lightcurve.band[keep],
        name=lightcurve.name,
        dropped=Counter(lightcurve.dropped) + Counter({reason: int(is_dropped.sum())}),
        notes=lightcurve.notes,
        warnings=lightcurve.warnings,
    )


def merge(parts: Sequence[Lightcurve], name: str) -> Lightcurve:
    return Lightcurve(
        np.concatenate([part.time for part in parts]),
        np.concatenate([part.magnitude for part in parts]),
        np.concatenate([part.error for part in parts]),
        np.concatenate([part.band for part in parts]),
        name=name,
        dropped=sum((Counter(part.dropped) for part in parts), Counter()),
        notes=[note for part in parts for note in part.notes],
        warnings=[warning for part in parts for warning in part.warnings],
    )


def night_index(time: Array) -> Array:
    """Number the nights of sorted times from 0."""
    return np.append(False, time[1:] - time[:-1] > NIGHT_GAP_DAYS).cumsum()


def unusable_rows(time: Array, magnitude: Array, error: Array) -> dict[str, Array]:
    is_sentinel = (np.abs(magnitude) >= _LARGEST_MAGNITUDE) | (magnitude.round(4) == _SENTINELS).any(axis=0)
    return {
        "missing time": ~np.isfinite(time),
        "missing magnitude": ~np.isfinite(magnitude),
        "sentinel magnitude": is_sentinel,
        "missing error": ~np.isfinite(error),
        "error of zero or less": error <= 0,
        "sentinel error": error >= _LARGEST_ERROR,
    }


def single_precision_warning(time: Any) -> list[str]:
    if hasattr(time, "jd1"):  # astropy keeps two float64
        return []
    stored = np.asarray(time)
    if stored.dtype.kind != "f" or stored.dtype.itemsize > 4 or not np.isfinite(stored).any():
        return []
    step_days = float(np.spacing(np.abs(stored[np.isfinite(stored)]).max()))
    if step_days < 1e-3:
        return []
    return [
        f"The times were stored as float32, which rounds them to {step_days:.2g} d. "
        f"Periods under about {50 * step_days:.2g} d lose phase; get float64 times to search those."
    ]
