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
from chirpcore.model.chirp import chirp_phase, chirp_rate, frequency_growth, unwarped_time, warped_time
from chirpcore.model.model import Model, main_group
from chirpcore.model.parameter_layout import group_parameter_names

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

    def cycle(self, time: Array, draw: int) -> Array:
        """From 0 to 1, counted from the brightest point."""
        return (self._phase(time, draw) - self.peak_phase[draw]) / (2.0 * np.pi) % 1.0

    def pulse(self, cycle: Array, draw: int) -> Array:
        """The signal over a cycle at the reference time."""
        phase = self.peak_phase[draw] + 2.0 * np.pi * cycle
        return self.model.shape.columns(phase, np.ones(1)) @ self._coefficients[:, draw]

    def signal(self, time: Array, draw: int) -> Array:
        growth = frequency_growth(time - self.model.lightcurve.reference_time, self.rate[draw])
        return self.model.shape.columns(self._phase(time, draw), growth) @ self._coefficients[:, draw]

    def observed_signal(self, draw: int) -> Array:
        """In each row's own group."""
        lightcurve = self.model.lightcurve
        gains = self.model.signal_gains(self.noise_points[:, draw])
        return self.signal(lightcurve.time, draw) * gains[lightcurve.group_index]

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
        reference_time, frequency = self.model.lightcurve.reference_time, self.samples["frequency"]
        first_peak = self.peak_phase / (2.0 * np.pi)

        def cycles_at(time: float) -> Array:
            with np.errstate(invalid="ignore"):
                return frequency * warped_time(time - reference_time, self.rate) - first_peak

        def time_of(cycle: Array) -> Array:
            return reference_time + unwarped_time((cycle + first_peak) / frequency, self.rate)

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

    def _phase(self, time: Array, draw: int) -> Array:
        offset_days = time - self.model.lightcurve.reference_time
        return chirp_phase(offset_days, self.samples["frequency"][draw], self.rate[draw])

    def _gains(self, draw: int) -> Array:
        return self.model.noise_gains(self.noise_points[:, draw])[self.model.lightcurve.group_index]

    def _unexplained(self, draw: int) -> Array:
        lightcurve = self.model.lightcurve
        offsets = self._offsets[lightcurve.group_index, draw]
        return (self.model.magnitude - offsets - self.observed_signal(draw)) / self.model.scale
