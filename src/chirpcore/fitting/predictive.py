"""What a posterior says about the data, and about the future."""

from functools import cached_property
from typing import Any

import numpy as np

from chirpcore.fitting.naming import harmonic_suffixes, nuisance_points
from chirpcore.fitting.posterior import Posterior, spread
from chirpcore.inference.weights import densest_window
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import chirp_rate
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model, main_group
from chirpcore.model.noise.terms import draw_of_sum
from chirpcore.model.parameter_layout import group_parameter_names

_VALUES_AT_ONCE = 2**15
_PEAK_SEARCH = np.linspace(0.0, 2.0 * np.pi, 360, endpoint=False)


class Predictive:
    """Times are the lightcurve's own, and values are the main group's magnitudes. `draw` indexes the pooled chains."""

    def __init__(self, model: Model, posterior: Posterior) -> None:
        self.model = model
        self.samples = {name: draws.ravel() for name, draws in posterior.samples.items()}
        self.rate = chirp_rate(self.samples["frequency"], self.samples["frequency_derivative"])
        self.noise_points = nuisance_points(model, self.samples)
        self._offsets = np.array([self.samples[name] for name in group_parameter_names("mean", model.n_groups)])
        amplitudes, phases = (
            np.array([self.samples[stem + suffix] for suffix in harmonic_suffixes(model)])
            for stem in ("amplitude", "phase")
        )
        self._coefficients = np.stack([amplitudes * np.cos(phases), amplitudes * np.sin(phases)], axis=1).reshape(
            -1, len(self.rate)
        )

    @cached_property
    def inspiral(self) -> Inspiral:
        """A fit at leading order has no mass ratio, and counts as one of equal masses."""
        ratio = self.samples.get("mass_ratio", np.ones(len(self.rate)))
        return Inspiral(self.samples["frequency"], self.rate, ratio, self.samples.get("higher_orders"))

    @cached_property
    def merger_time(self) -> Array:
        """When each draw reaches its last stable orbit, which is never before the data end."""
        lightcurve = self.model.lightcurve
        return np.maximum(lightcurve.reference_time + self._days_to_merger(), lightcurve.time[-1])

    @cached_property
    def main_mode(self) -> Array:
        """The draws in the most probable window of frequency."""
        frequency = self.samples["frequency"]
        return densest_window(frequency, np.ones(len(frequency)), 1.0 / self.model.lightcurve.span)

    @property
    def main_period(self) -> float:
        return float(np.median(self.samples["period"][self.main_mode]))

    @cached_property
    def best(self) -> int:
        """A typical draw: of the main mode's most likely tenth, the one with the most ordinary linear parameters."""
        mode, samples = self.main_mode[:1000], self.samples
        frequency, rate, noise = samples["frequency"][mode], self.rate[mode], self.noise_points[:, mode]
        likely = mode[np.argsort(-Likelihood(self.model).ln_with_signal(frequency, rate, noise))[: len(mode) // 10 + 1]]
        linear = np.vstack([samples["amplitude"], samples["phase"], self._offsets])[:, likely]
        distance = (linear - np.median(linear, axis=1, keepdims=True)) / (linear.std(axis=1, keepdims=True) + 1e-30)
        return int(likely[np.argmin((distance**2).sum(axis=0))])

    @cached_property
    def peak_phase(self) -> Array:
        """The chirp's phase at which each draw is brightest."""
        if self.model.shape.count == 1:
            return self.samples["phase"] + np.pi
        columns = self.model.shape.columns(_PEAK_SEARCH, np.ones(1))
        parts = np.array_split(self._coefficients, len(self.rate) // 4096 + 1, axis=1)
        return _PEAK_SEARCH[np.concatenate([np.argmin(columns @ part, axis=0) for part in parts])]

    def phase(self, time: Array, draw: int | Array) -> Array:
        """In radians, from the reference time; NaN after the merger. Several draws give the shape (time, draw)."""
        time = time if np.ndim(draw) == 0 else time[:, None]
        phase = self.inspiral[draw].phase(time - self.model.lightcurve.reference_time)
        return np.where(time > self.merger_time[draw], np.nan, phase)

    def cycle(self, time: Array, draw: int) -> Array:
        """From 0 to 1, counted from the brightest point."""
        return (self.phase(time, draw) - self.peak_phase[draw]) / (2.0 * np.pi) % 1.0

    def pulse(self, cycle: Array, draw: int) -> Array:
        """The signal over a cycle at the reference time."""
        phase = self.peak_phase[draw] + 2.0 * np.pi * cycle
        return self.model.shape.columns(phase, np.ones(1)) @ self._coefficients[:, draw]

    def signal(self, time: Array, draw: int) -> Array:
        """Zero after the merger."""
        return self.signals(time, main_group(self.model.lightcurve), np.array([draw]))[:, 0]

    def signals(self, time: Array, group: Array | int, draws: Array) -> Array:
        """Shape (time, draw), as each time's group sees it."""
        days, shape, parts = (time - self.model.lightcurve.reference_time)[:, None], self.model.shape, []
        for some in np.array_split(draws, min(len(draws), len(draws) * len(time) // _VALUES_AT_ONCE + 1)):
            growth = self.inspiral[some].frequency_growth(days) if shape.doppler else 1.0
            parts.append((shape.columns(self.phase(time, some), growth) * self._coefficients[:, some].T).sum(axis=2))
        return np.nan_to_num(np.hstack(parts)) * self.model.signal_gains(self.noise_points[:, draws])[group]

    def observed_signal(self, draw: int) -> Array:
        """In each row's own group."""
        lightcurve = self.model.lightcurve
        return self.signals(lightcurve.time, lightcurve.group_index, np.array([draw]))[:, 0]

    def some_draws(self, count: int) -> Array:
        return np.linspace(0, len(self.rate) - 1, min(count, len(self.rate))).astype(int)

    def explained(self, time: Array, group: Array | int, draws: Array) -> Array:
        """The offsets and the signal, of shape (time, draw)."""
        return self._offsets[:, draws][group] + self.signals(time, group, draws)

    def light(self, time: Array, group: Array, draws: Array, rng: np.random.Generator) -> Array:
        """Shape (draw, time): `explained`, and a draw of the noise given the data, by Matheron's rule."""
        model, data = self.model, self.model.lightcurve
        days, order = np.append(model.offset_days, time - data.reference_time), np.argsort(time)
        merged, groups, size = np.argsort(days, kind="stable"), np.append(data.group_index, group), len(data)
        unexplained = (model.magnitude[:, None] - self.explained(data.time, data.group_index, draws)) / model.scale
        noise, unconditioned = np.empty((len(draws), len(time))), np.empty(len(days))
        for row, point in enumerate(self.noise_points[:, draws].T):
            loadings = (model.loadings * model.noise_gains(point))[:, groups]
            unconditioned[merged] = draw_of_sum(model.scaled_terms(point), loadings[:, merged], days[merged], rng)
            miss = unexplained[:, row] - unconditioned[:size] - rng.normal(0.0, np.sqrt(model.white_variance(point)))
            noise[row, order] = NoiseProcess(model, point).predict(
                miss, days[size:][order], loadings[:, size:][:, order]
            )
            noise[row] += unconditioned[size:]
        return self.explained(time, group, draws).T + model.scale * noise

    def centred(self, draw: int) -> Array:
        """The data less each group's offset, as the main group would have seen them."""
        return self._unexplained(draw) * self.model.scale / self._gains(draw) + self.signal(
            self.model.lightcurve.time, draw
        )

    def errors(self, draw: int) -> Array:
        """The error bars of `centred`, times their fitted scales."""
        lightcurve = self.model.lightcurve
        scales = self.model.error_scales(self.noise_points[:, draw])
        return lightcurve.error * scales[lightcurve.group_index] / self._gains(draw)

    def noise(self, time: Array, draw: int) -> Array:
        """The correlated noise's conditional mean, at sorted times."""
        offset_days = time - self.model.lightcurve.reference_time
        loading = self.model.loadings[:, main_group(self.model.lightcurve)]
        return self.process(draw).predict(self._unexplained(draw), offset_days, loading) * self.model.scale

    def innovations(self, draw: int) -> Array:
        return self.process(draw).innovations(self._unexplained(draw))

    def process(self, draw: int) -> NoiseProcess:
        return NoiseProcess(self.model, self.noise_points[:, draw])

    def next_maxima(self, after: float, count: int) -> list[dict[str, float]]:
        """The next peaks of brightness, and the share of the posterior in which each comes before the merger.

        Draws are matched to the best draw's first peak, so that a peak near `after` is not split between cycles.
        """
        reference_time, inspiral = self.model.lightcurve.reference_time, self.inspiral

        def cycles_at(time: float) -> Array:
            return (inspiral.phase(time - reference_time) - self.peak_phase) / (2.0 * np.pi)

        def time_of(cycle: Array) -> Array:
            time = reference_time + inspiral.days_to_phase(2.0 * np.pi * cycle + self.peak_phase)
            return np.where(time < self.merger_time, time, np.nan)

        upcoming = np.floor(cycles_at(after)) + 1.0
        anchor = time_of(upcoming)[self.best]
        matched = np.rint(cycles_at(anchor)) if np.isfinite(anchor) else upcoming
        maxima = []
        for cycle in range(count):
            times = time_of(matched + cycle)
            if np.isfinite(times).sum() < 10:
                break
            maxima.append({**spread(times[np.isfinite(times)]), "probability": float(np.isfinite(times).mean())})
        return maxima

    def next_flares(self, after: float, count: int) -> list[dict[str, Any]]:
        """Only an orbit has any."""
        return []

    def _days_to_merger(self) -> Array:
        return self.inspiral.days_to_speed()

    def _gains(self, draw: int) -> Array:
        return self.model.noise_gains(self.noise_points[:, draw])[self.model.lightcurve.group_index]

    def _unexplained(self, draw: int) -> Array:
        lightcurve = self.model.lightcurve
        offsets = self._offsets[lightcurve.group_index, draw]
        return (self.model.magnitude - offsets - self.observed_signal(draw)) / self.model.scale
