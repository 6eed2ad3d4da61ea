"""When a mock is observed, and how well: the paper's idealised LSST, or a simulated Rubin pointing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.simulation.rubin import BANDS, colour_mag, photometric_error, read_visits

_USELESS_ERROR_MAG = 8.0  # a cap, below what a lightcurve takes for a sentinel


class Visits(NamedTuple):
    time: Array
    start_mjd: float
    depth: Array | None
    band: Array | None = None  # only if there are several

    def days_to_merger(self, merger_years: float) -> float:
        """From the median time, given t_m from the survey's first day."""
        return merger_years * DAYS_PER_YEAR - (float(np.median(self.time)) - self.start_mjd)


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The `survey` section of the config, which documents each."""

    start_mjd: float = 61000.0
    years: float = 10.0
    cadence_days: float = 6.0
    jitter_hours: float = 3.0
    gap_fraction: float = 1.0 / 3.0
    error_mag: float = 0.2
    error_ln_scatter: float = 0.1
    visit_lists: Sequence[str] = ()
    band: str = "i"
    position_deg: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if not self.band or len(set(self.band) & set(BANDS)) != len(self.band):
            raise InputError(f"The bands must be among {', '.join(BANDS)}, each at most once, not {self.band!r}.")

    def visit_files(self) -> list[str]:
        return sorted({path.replace("{band}", band) for path in self.visit_lists for band in self.band})

    def draw_visits(self, rng: np.random.Generator) -> Visits:
        if self.visit_lists:
            return self._listed_visits(self.visit_lists[int(rng.integers(len(self.visit_lists)))])
        if len(self.band) == 1:
            days = self._days_in_season(self.cadence_days)
            return Visits(np.sort(self._jittered(days, rng)), self.start_mjd, None)
        parts = []
        for band in map(BANDS.__getitem__, self.band):
            nights = rng.choice(self._days_in_season(1.0), max(1, round(band.visits * self.years / 10.0)))
            parts.append(np.stack([self._jittered(nights, rng), np.full(len(nights), band.depth_mag)]))
        return self._joined(parts)._replace(start_mjd=self.start_mjd)

    def draw_errors(self, rng: np.random.Generator, visits: Visits, magnitude: float) -> Array:
        if visits.depth is None:
            return self.error_mag * np.exp(rng.normal(0.0, self.error_ln_scatter, len(visits.time)))
        band, colour = (self.band, 0.0) if visits.band is None else (visits.band, colour_mag(visits.band))
        return np.minimum(photometric_error(magnitude + colour, visits.depth, band), _USELESS_ERROR_MAG)

    def _days_in_season(self, spacing_days: float) -> Array:
        days = np.arange(0.0, self.years * DAYS_PER_YEAR, spacing_days)
        return days[days / DAYS_PER_YEAR % 1.0 < 1.0 - self.gap_fraction]

    def _jittered(self, days: Array, rng: np.random.Generator) -> Array:
        return self.start_mjd + days + rng.normal(0.0, self.jitter_hours / 24.0, len(days))

    def _listed_visits(self, path: str) -> Visits:
        position = tuple(self.position_deg) if self.position_deg else None
        parts = [read_visits(path.replace("{band}", band), band, position) for band in self.band]
        if len(parts) > 1 and np.array_equal(parts[0], parts[1]):
            raise InputError(f"{path}: names no bands. Give a file for each, with {{band}} in its name.")
        return self._joined(parts)

    def _joined(self, parts: list[Array]) -> Visits:
        """Each band's part has rows of time and depth."""
        time, depth = np.concatenate(parts, axis=1)
        order, band = np.argsort(time, kind="stable"), np.repeat(list(self.band), [part.shape[1] for part in parts])
        return Visits(time[order], float(time.min()), depth[order], band[order] if len(parts) > 1 else None)
