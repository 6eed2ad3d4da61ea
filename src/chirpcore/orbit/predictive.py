"""What a fitted orbit says about the data, and when it will next flare."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from chirpcore.fitting.posterior import Posterior, spread
from chirpcore.fitting.predictive import Predictive
from chirpcore.model.arrays import Array
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model, main_group
from chirpcore.orbit import peters
from chirpcore.orbit.light import light_of
from chirpcore.orbit.motion import Clock, Orbit
from chirpcore.orbit.naming import circular_twin, orbit_of
from chirpcore.orbit.space import OrbitLikelihood

LEAST_FLARE_MAG = 0.01
_LEAST_CHANCE = 0.2  # of a flare that is worth listing
_DRAWS, _POINTS_A_CYCLE = 300, 600
_LAST_SHARE = 0.99  # of the time to merger, past which an orbit is not followed
_BRIGHTNESS, _FIRST_BEHIND, _SECOND_BEHIND = range(3)


class OrbitPredictive(Predictive):
    def __init__(self, model: Model, posterior: Posterior) -> None:
        super().__init__(model, posterior)
        self._orbits, self._group = orbit_of(self.samples, model.n_groups), main_group(model.lightcurve)

    @cached_property
    def inspiral(self) -> Inspiral:
        return circular_twin(self._orbits, self.samples.get("higher_orders"))

    @cached_property
    def best(self) -> int:
        mode, likelihood = self.main_mode[:: max(1, len(self.main_mode) // _DRAWS)], OrbitLikelihood(self.model)
        signal = likelihood.signal(self._orbits.subset(mode))
        return int(mode[np.argmax(likelihood.factors(signal, self.noise_points[:, mode]).ln_likelihood)])

    def cycle(self, time: Array, draw: int) -> Array:
        """From the moment at which a circular orbit would be boosted most."""
        return (self._turns(time, draw) + 0.5) % 1.0

    def pulse(self, cycle: Array, draw: int) -> Array:
        days = np.linspace(-0.5, 0.5, _POINTS_A_CYCLE) * self._light_period(draw)
        time = self.model.lightcurve.reference_time + days
        return np.interp(cycle, self.cycle(time, draw), self.signal(time, draw), period=1.0)

    def phase(self, time: Array, draw: int | Array) -> Array:
        """The mean longitude, from its value at the reference time."""
        turns = np.transpose([self._turns(time, each) for each in np.atleast_1d(draw)])
        return (2.0 * np.pi * turns + self.samples["phase"][draw]).reshape(len(time), *np.shape(draw))

    def signals(self, time: Array, group: Array | int, draws: Array) -> Array:
        return np.nan_to_num(np.transpose([self._magnitudes(time, draw, group) for draw in draws]).astype(float))

    def next_maxima(self, after: float, count: int) -> list[dict[str, float]]:
        return [
            spread(times) | {"probability": len(times) / _DRAWS}
            for times, _ in self._peaks(after, count, (_BRIGHTNESS,))
        ]

    def next_flares(self, after: float, count: int) -> list[dict[str, Any]]:
        """When one hole next passes behind the other, with the chance of a flare, and its height in mag."""
        flares: list[dict[str, Any]] = [
            spread(times[is_seen]) | {"probability": float(is_seen.sum()) / _DRAWS, "height": spread(heights[is_seen])}
            for times, heights in self._peaks(after, count, (_FIRST_BEHIND, _SECOND_BEHIND))
            if (is_seen := heights > LEAST_FLARE_MAG).sum() >= _LEAST_CHANCE * _DRAWS
        ]
        return sorted(flares, key=lambda flare: flare["median"])[:count]

    def _days_to_merger(self) -> Array:
        """Eccentricity shortens it by the same factor at every order."""
        ratio = peters.merger_time_ratio(self._orbits.eccentricity)
        return self.inspiral.days_to_speed() * ratio

    def _light_period(self, draw: int) -> float:
        orbit = self._orbits.subset(slice(draw, draw + 1))
        return float(1.0 / (orbit.frequency * (1.0 + orbit.advance))[0])

    def _followed(self, time: Array, draw: int) -> tuple[Orbit, Clock, Array]:
        """With the times at which the orbit has all but merged."""
        orbit, days = self._orbits.subset(slice(draw, draw + 1)), time - self.model.lightcurve.reference_time
        last = max(_LAST_SHARE * orbit.days_to_merger[0], self.model.offset_days[-1])
        return orbit, Clock(np.minimum(days, last), orbit.days_to_merger[0]), days > last

    def _turns(self, time: Array, draw: int) -> Array:
        orbit, clock, has_merged = self._followed(time, draw)
        return np.where(has_merged, np.nan, clock.mean_longitude_turns(orbit)[:, 0])

    def _magnitudes(self, time: Array, draw: int, group: Array | int) -> Array:
        orbit, clock, has_merged = self._followed(time, draw)
        return np.where(has_merged, np.nan, light_of(orbit, clock, group).magnitudes[:, 0])

    def _curves(self, time: Array, draw: int) -> Array:
        """For each kind of peak: what peaks, and its height in mag. Both are NaN where the orbit has merged."""
        orbit, clock, has_merged = self._followed(time, draw)
        magnitudes, alignment = (each[:, 0] for each in light_of(orbit, clock, self._group))
        flare = light_of(orbit, clock, self._group, is_lensed=False).magnitudes[:, 0] - magnitudes
        behind = np.maximum([alignment, -alignment], 0.0)
        return np.where(has_merged, np.nan, [[-magnitudes, *behind], [-magnitudes, *(flare * (behind > 0.0))]])

    def _peaks(self, after: float, count: int, kinds: tuple[int, ...]) -> Iterator[tuple[Array, Array]]:
        """The times and heights of each, over the draws that last so long, matched to the best one's cycles."""
        time = after + np.arange(-_POINTS_A_CYCLE, (count + 2) * _POINTS_A_CYCLE) * (
            step := self._light_period(self.best) / _POINTS_A_CYCLE
        )
        with np.errstate(invalid="ignore"):
            turns = self._turns(time, self.best)
            best = self._curves(time, self.best)[0]
            draws = np.linspace(0, len(self.rate) - 1, _DRAWS).astype(int)
            curves, heights = np.stack([self._curves(time, draw) for draw in draws], axis=2)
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
