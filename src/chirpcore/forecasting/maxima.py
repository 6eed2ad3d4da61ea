"""When a fitted binary will next be brightest, and when an orbit will next flare."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from chirpcore.fitting.posterior import spread
from chirpcore.hypotheses.binary import cycles_per_orbit
from chirpcore.hypotheses.orbit import Orbit, followed
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.model.arrays import Array
from chirpcore.orbit.light import light_of
from chirpcore.orbit.naming import orbit_of

LEAST_FLARE_MAG = 0.01
_LEAST_CHANCE = 0.2  # of a flare that is worth listing
_DRAWS, _POINTS_A_CYCLE = 300, 600
_BRIGHTNESS, _FIRST_BEHIND, _SECOND_BEHIND = range(3)


def next_maxima(fit: Predictive, after: float, count: int) -> list[dict[str, float]]:
    """The next peaks of brightness, and the share of the posterior in which each comes before the merger.

    Draws are matched to the best draw's first peak, so that a peak near `after` is not split between cycles.
    """
    if isinstance(fit.hypothesis, Orbit):
        peaks = _orbit_peaks(fit, after, count, (_BRIGHTNESS,))
        return [spread(times) | {"probability": len(times) / min(_DRAWS, len(fit))} for times, _ in peaks]
    assert isinstance(fit.hypothesis, Periodic)
    assert fit.inspiral
    reference_time, inspiral = fit.model.lightcurve.reference_time, fit.inspiral
    peak_phase = fit.hypothesis.peak_phase(fit.values, fit.amplitudes, fit.model)
    per_orbit = cycles_per_orbit(fit.values)

    def cycles_at(time: float) -> Array:
        return (per_orbit * inspiral.phase(time - reference_time) - peak_phase) / (2.0 * np.pi)

    def time_of(cycle: Array) -> Array:
        time = reference_time + inspiral.days_to_phase((2.0 * np.pi * cycle + peak_phase) / per_orbit)
        return np.where(time < fit.merger_time, time, np.nan)

    upcoming = np.floor(cycles_at(after)) + 1.0
    anchor = time_of(upcoming)[fit.best]
    matched = np.rint(cycles_at(anchor)) if np.isfinite(anchor) else upcoming
    maxima = []
    for cycle in range(count):
        times = time_of(matched + cycle)
        if np.isfinite(times).sum() < 10:
            break
        maxima.append({**spread(times[np.isfinite(times)]), "probability": float(np.isfinite(times).mean())})
    return maxima


def next_flares(fit: Predictive, after: float, count: int) -> list[dict[str, Any]]:
    """When one hole of an orbit next passes behind the other, with the chance of a flare, and its height in mag."""
    size = min(_DRAWS, len(fit))
    flares: list[dict[str, Any]] = [
        spread(times[is_seen]) | {"probability": float(is_seen.sum()) / size, "height": spread(heights[is_seen])}
        for times, heights in _orbit_peaks(fit, after, count, (_FIRST_BEHIND, _SECOND_BEHIND))
        if (is_seen := heights > LEAST_FLARE_MAG).sum() >= _LEAST_CHANCE * size
    ]
    return sorted(flares, key=lambda flare: flare["median"])[:count]


def _curves(fit: Predictive, time: Array, draws: Array) -> Array:
    """What peaks, and its height in mag, of shape (2, kind, draw, time). Both are NaN where an orbit has merged."""
    group, found = fit.model.main_group, []
    for orbit, clock, lost in followed(fit.subset(draws).values, fit.model.at(time, group)):
        magnitudes, alignment = (each[:, 0] for each in light_of(orbit, clock, group))
        flare = light_of(orbit, clock, group, is_lensed=False).magnitudes[:, 0] - magnitudes
        behind = np.maximum([alignment, -alignment], 0.0)
        found.append(lost + np.array([[-magnitudes, *behind], [-magnitudes, *(flare * (behind > 0.0))]]))
    return np.stack(found, axis=2)[..., 1:-1]


def _orbit_peaks(fit: Predictive, after: float, count: int, kinds: tuple[int, ...]) -> Iterator[tuple[Array, Array]]:
    """The times and heights of each, over the draws that last so long, matched to the best one's cycles."""
    chosen = np.array([fit.best])
    orbit = orbit_of(fit.subset(chosen).values, fit.model.n_groups)
    step = float(1.0 / (orbit.frequency * (1.0 + orbit.advance))[0]) / _POINTS_A_CYCLE
    time = after + np.arange(-_POINTS_A_CYCLE, (count + 2) * _POINTS_A_CYCLE) * step
    with np.errstate(invalid="ignore"):
        turns, best = fit.phase(time, chosen)[:, 0] / (2.0 * np.pi), _curves(fit, time, chosen)[0, :, 0]
        curves, heights = _curves(fit, time, fit.some_draws(_DRAWS))
    for kind in kinds:
        coming = np.flatnonzero((time > after) & (turns < turns[_POINTS_A_CYCLE] + 1.0))
        for number in range(count if len(coming) else 0):
            centre = turns[coming[np.argmax(best[kind, coming])]] + number
            window = np.flatnonzero(abs(turns[1:-1] - centre) < 0.5) + 1
            if len(window) < 3 or (lasting := np.isfinite(curves[kind][:, window + 1]).all(axis=1)).sum() < 10:
                break
            rows = np.flatnonzero(lasting)
            top = window[np.argmax(curves[kind][rows][:, window], axis=1)]
            before, middle, later = (curves[kind][rows, top + shift] for shift in (-1, 0, 1))
            between = (0.5 * (later - before) / np.maximum(2.0 * middle - before - later, 1e-12)).clip(-0.5, 0.5)
            yield time[top] + step * between, heights[kind][rows, top]
