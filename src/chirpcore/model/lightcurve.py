"""One object's observations, cleaned and sorted."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.bands import NO_LEVEL, with_suffix
from chirpcore.model.missing_errors import with_guessed_errors
from chirpcore.model.quantities import as_days, as_labels, as_magnitudes
from chirpcore.runtime.tables import html_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NIGHT_GAP_DAYS = 0.5
JD_OF_MJD_ZERO = 2400000.5
UNKNOWN_ZERO = "count from an unknown zero"  # in a warning
ONLY_DETECTIONS = (  # a warning
    "Most rows are alerts, which exist only where the quasar is 5 sigma from its reference image. That can halve a "
    "period, so the verdict cannot be Yes. Use the forced photometry."
)
_DATES_MJD = (10_000.0, 90_000.0)
# Archives mark failures with values such as 99.99 and -999. No real magnitude or error comes near these limits.
_LARGEST_MAGNITUDE = 50.0
_LARGEST_ERROR = 9.0
_LIMIT_ERROR = 0.1
_SENTINELS = np.array([[-9.99], [-9.999]])


class Censoring(IntEnum):
    """What a row is, if it is not a measurement."""

    NONE = 0
    UPPER_LIMIT = 1  # the object was fainter than the row's magnitude
    NO_ALERT = 2  # it was within about the row's error of its reference image


class Lightcurve:
    """One object's observations, in order of time. Unusable rows and exact copies are left out.

    Index it with a mask or a slice to get some of its rows, and add two together to join them.

    Parameters
    ----------
    time : array
        Days, MJD by convention.
    magnitude, error : array
        In mag. `error` may be one value. Points whose error is missing become a group, whose scatter is fitted.
    band : array of str, optional
        Each row's survey or band. Each label gets its own offset and error scale.
    limits : array of bool, optional
        True where the object was not seen, and so was fainter than `magnitude`.
    in_magnitudes : bool
        False if the values are fluxes with no known zero level, on a scale that only imitates magnitudes. Results then
        have no amplitudes.
    name : str
        Of the object.
    id : str, optional
        Its id in the table that it came from.
    position : (float, float), optional
        Its right ascension and declination, in degrees.
    redshift : float, optional
        It is used unless the prior has one.
    is_sequel : bool
        The rows continue another lightcurve, so a band may have only limits.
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
        limits: ArrayLike | None = None,
        in_magnitudes: bool = True,
        name: str = "",
        id: str | None = None,
        position: Sequence[float] | None = None,
        redshift: float | None = None,
        is_sequel: bool = False,
        dropped: Mapping[str, int] | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        times, magnitudes, errors = as_days(time), as_magnitudes(magnitude, "magnitude"), as_magnitudes(error, "error")
        labels, kinds = as_labels("" if band is None else band), np.asarray(0 if limits is None else limits, np.int8)
        errors = np.full(len(times), errors[0]) if np.ndim(error) == 0 else errors
        labels, kinds = (np.full(len(times), each) if each.ndim == 0 else each for each in (labels, kinds))
        if not times.shape == magnitudes.shape == errors.shape == labels.shape == kinds.shape:
            sizes = ", ".join(str(column.size) for column in (times, magnitudes, errors, labels))
            raise InputError(f"time, magnitude, error, band and limits must have the same length, but have {sizes}.")

        counts, usable = Counter(dropped or {}), np.ones(len(times), dtype=bool)

        def drop(reasons: Mapping[str, Array]) -> None:
            for reason, is_bad in reasons.items():
                counts[reason] += int(np.count_nonzero(is_bad & usable))
                usable[is_bad] = False

        drop(unusable_values(times, magnitudes))
        errors, labels, doubts = with_guessed_errors(times, magnitudes, errors, labels, usable, kinds > 0)
        if is_sequel:
            errors = np.where((kinds > 0) & ~(errors > 0), _LIMIT_ERROR, errors)
        elif kinds.any():
            drop({"limit in a band with no detection": ~np.isin(labels, labels[usable & (kinds == 0)]) & (kinds > 0)})
        drop(unusable_errors(errors))
        names, group = np.unique(labels[usable], return_inverse=True)
        rows = np.stack([times[usable], group, magnitudes[usable], errors[usable], kinds[usable]])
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
        self.limits: Array = rows[4].astype(np.int8)
        self.group_index: Array = rows[1].astype(np.int64)
        self.groups: tuple[str, ...] = tuple(names.tolist())
        self.in_magnitudes, self.name = bool(in_magnitudes), name
        self.id, self.redshift, self.is_sequel = id, redshift, is_sequel
        self.position = None if position is None else (float(position[0]), float(position[1]))
        self.dropped: dict[str, int] = {reason: count for reason, count in counts.items() if count}
        self.notes = tuple(dict.fromkeys(notes))
        self.warnings = tuple(dict.fromkeys([*warnings, *doubts, *single_precision_warning(time)]))

    def __getitem__(self, rows: Any) -> "Lightcurve":
        chosen = np.atleast_1d(np.arange(len(self))[rows])
        columns = (each[chosen] for each in (self.time, self.magnitude, self.error, self.band))
        return Lightcurve(*columns, limits=self.limits[chosen], **self.description)

    def __add__(self, other: "Lightcurve") -> "Lightcurve":
        return merge([self, other], self.name or other.name) if isinstance(other, Lightcurve) else NotImplemented

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"Lightcurve(name={self.name!r}, n_observations={len(self)}, groups={self.groups})"

    def _repr_html_(self) -> str:
        rows = [["group", "points", "first time", "last time", "median magnitude", "median error"]]
        for index, label in enumerate(self.groups):
            time, magnitude, error = (
                each[self.group_index == index] for each in (self.time, self.magnitude, self.error)
            )
            numbers = time[0], time[-1], np.median(magnitude), np.median(error)
            rows.append([label or "all", str(len(time)), *(f"{each:.3f}" for each in numbers)])
        return html_table(rows, f"Lightcurve {self.name}: {len(self)} observations", *self.warnings)

    def to_pandas(self) -> Any:
        """A data frame of ``time``, ``magnitude``, ``error`` and ``band``, which `read` takes back."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def to_astropy(self) -> Any:
        """The same as an astropy table, with units."""
        from astropy.table import Table

        units = {"time": "d"} | dict.fromkeys(("magnitude", "error") if self.in_magnitudes else (), "mag")
        return Table(self._columns(), units=units, meta={"name": self.name})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the points, on new axes or on yours."""
        from chirpcore.plots.panels import draw_lightcurve, panel_or_new

        return draw_lightcurve(panel_or_new(ax), self)

    def _columns(self) -> dict[str, Array]:
        """Fluxes with no zero level must not pass for magnitudes. Among magnitudes, their labels mark them."""
        is_limit, fluxes = (
            self.limits == Censoring.UPPER_LIMIT,
            {"delta_flux": 50.0 - self.magnitude, "error": self.error},
        )
        values = {"magnitude": self.magnitude, "error": self.error} if self.in_magnitudes else fluxes
        return {"time": self.time, **values, "band": self.band} | ({"upper_limit": is_limit} if is_limit.any() else {})

    @property
    def band(self) -> Array:
        """Each row's group label."""
        return np.array(self.groups, dtype=str)[self.group_index]

    @property
    def is_limit(self) -> Array:
        """Whether each row is only a limit."""
        return self.limits != Censoring.NONE

    @property
    def description(self) -> dict[str, Any]:
        """The keywords that give other rows this one's name and history."""
        keys = "in_magnitudes", "name", "id", "position", "redshift", "is_sequel", "dropped", "notes", "warnings"
        return {key: getattr(self, key) for key in keys}

    @property
    def has_dates(self) -> bool:
        """Whether the times are MJDs or JDs."""
        is_plausible = _DATES_MJD[0] < self.reference_time % JD_OF_MJD_ZERO < _DATES_MJD[1]
        return is_plausible and not any(UNKNOWN_ZERO in each for each in self.warnings)

    @property
    def span(self) -> float:
        """Days from the first observation to the last."""
        return float(self.time[-1] - self.time[0])

    @cached_property
    def reference_time(self) -> float:
        """The median time, at which frequency and phase are quoted."""
        return quantile(self.time, 0.5)


def without_rows(lightcurve: Lightcurve, is_dropped: Array, reason: str) -> Lightcurve:
    rest = lightcurve[~is_dropped]
    rest.dropped = dict(Counter(rest.dropped) + Counter({reason: int(is_dropped.sum())}))
    return rest


def with_light_added(lightcurve: Lightcurve, light: Array) -> Lightcurve:
    """`light` is in mag."""
    if not lightcurve.in_magnitudes or NO_LEVEL in "".join(lightcurve.groups):
        raise InputError("A signal in magnitudes cannot be added to fluxes with no zero level. Give --reference-mag.")
    return shifted(lightcurve, light)


def shifted(lightcurve: Lightcurve, change: Array) -> Lightcurve:
    """A limit is the night's and not the object's, so it stays where it is."""
    magnitude = lightcurve.magnitude + np.where(lightcurve.is_limit, 0.0, change)
    columns = lightcurve.time, magnitude, lightcurve.error, lightcurve.band
    return Lightcurve(*columns, limits=lightcurve.limits, **lightcurve.description)


def merge(parts: Sequence[Lightcurve], name: str) -> Lightcurve:
    """Beside magnitudes, the groups of fluxes with no zero level are marked as such."""
    columns = ([getattr(part, key) for part in parts] for key in ("time", "magnitude", "error", "band", "limits"))
    time, magnitude, error, band, limits = map(np.concatenate, columns)
    has_level = np.repeat([part.in_magnitudes for part in parts], list(map(len, parts)))
    band = with_suffix(band, np.where(has_level, "", NO_LEVEL)) if has_level.any() else band
    return Lightcurve(
        time,
        magnitude,
        error,
        band,
        limits=limits,
        in_magnitudes=any(part.in_magnitudes for part in parts if len(part)) or not len(time),
        name=name,
        **{
            key: next(filter(None, (getattr(part, key) for part in parts)), None)
            for key in ("id", "position", "redshift")
        },
        is_sequel=any(part.is_sequel for part in parts),
        dropped=sum((Counter(part.dropped) for part in parts), Counter()),
        notes=[note for part in parts for note in part.notes],
        warnings=[warning for part in parts for warning in part.warnings],
    )


def night_index(time: Array) -> Array:
    """Number the nights of sorted times from 0."""
    return np.append(False, time[1:] - time[:-1] > NIGHT_GAP_DAYS).cumsum()


def unusable_values(time: Array, magnitude: Array) -> dict[str, Array]:
    is_sentinel = (np.abs(magnitude) >= _LARGEST_MAGNITUDE) | (magnitude.round(4) == _SENTINELS).any(axis=0)
    return {
        "missing time": ~np.isfinite(time),
        "missing magnitude": ~np.isfinite(magnitude),
        "sentinel magnitude": is_sentinel,
    }


def unusable_errors(error: Array) -> dict[str, Array]:
    return {
        "missing error": ~np.isfinite(error),
        "error of zero or less": error <= 0,
        "sentinel error": error >= _LARGEST_ERROR,
    }


def single_precision_warning(time: Any, days_a_unit: float = 1.0) -> list[str]:
    if hasattr(time, "jd1"):  # astropy keeps two float64
        return []
    stored = np.asarray(time)
    if stored.dtype.kind != "f" or stored.dtype.itemsize > 4 or not np.isfinite(stored).any():
        return []
    step_days = days_a_unit * float(np.spacing(np.abs(stored[np.isfinite(stored)]).max()))
    if step_days < 1e-3:
        return []
    return [
        f"The times were stored as float32, which rounds them to {step_days:.2g} d. "
        f"Periods under about {50 * step_days:.2g} d lose phase; get float64 times to search those."
    ]
