"""A mock lightcurve and its parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.bands import WAVELENGTHS_NM, filter_of
from chirpcore.model.chirp import DAYS_PER_YEAR, ChirpLaw, frequency_derivative
from chirpcore.model.inspiral import Inspiral, least_mass_ratio
from chirpcore.model.lightcurve import Lightcurve, with_light_added
from chirpcore.model.model import Model
from chirpcore.model.noise import NOISE_MODELS, NoiseModel
from chirpcore.model.noise.terms import draw_of_sum
from chirpcore.simulation.options import PLAIN, MockOptions, checked_options
from chirpcore.simulation.pulses import uneven_pulse
from chirpcore.simulation.rubin import colour_mag, variability_gain

_LUMP_MEMORY_RADIANS = 500.0  # of the orbit, in which the lump's phase strays by one


@dataclass(frozen=True, kw_only=True)
class Signal:
    """In the names and units of a fit's parameters: the chirp is quoted at the median time."""

    period: float
    time_to_merger: float
    amplitude: float
    phase: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not math.isfinite(value) and not (name == "time_to_merger" and value > 0):
                raise InputError(f"{name} must be a finite number, not {value}.")
            if value <= 0 and name in ("period", "time_to_merger", "tau"):
                raise InputError(f"{name} must be positive, not {value:g}.")
            if value < 0 and name in ("amplitude", "sigma"):
                raise InputError(f"{name} cannot be negative, but is {value:g}.")

    @property
    def frequency(self) -> float:
        return 1.0 / self.period

    @property
    def rate(self) -> float:
        return 1.0 / (self.time_to_merger * DAYS_PER_YEAR)

    @property
    def frequency_derivative(self) -> float:
        return frequency_derivative(self.frequency, self.rate)


@dataclass(frozen=True, kw_only=True)
class Injection(Signal):
    """With its noise."""

    sigma: float
    tau: float
    mean: float


class Mock(NamedTuple):
    time: Array
    magnitude: Array
    error: Array
    chirp: Array
    noise: Array
    band: Array | None

    def lightcurve(self, name: str = "") -> Lightcurve:
        return Lightcurve(self.time, self.magnitude, self.error, self.band, name=name)


def make_mock(
    truth: Injection,
    time: Array,
    error: Array,
    rng: np.random.Generator,
    options: MockOptions = PLAIN,
    band: Array | None = None,
) -> Mock:
    """`time` is sorted. With one of Rubin's bands for each time, the truth is that of the i band."""
    mean, gain = (truth.mean, 1.0) if band is None else (truth.mean + colour_mag(band), variability_gain(band))
    chirp = gain * signal_at(truth, time, options, band, rng)
    noise = gain * noise_draw(NOISE_MODELS[options.noise], vars(options) | vars(truth), time, band, rng)
    return Mock(time, mean + chirp + noise + error * rng.standard_normal(len(time)), error, chirp, noise, band)


def signal_at(
    signal: Signal,
    time: Array,
    options: MockOptions = PLAIN,
    band: Array | None = None,
    rng: np.random.Generator | None = None,
) -> Array:
    """In magnitudes, at sorted times. Only a pulse that varies at random draws from `rng`."""
    offset_days = time - np.median(time) - (options.lag and options.lag * _lag_shares(band))
    require_no_merger(signal, offset_days)
    phase, growth = _phase_and_growth(signal, offset_days, options)
    height = signal.amplitude * (np.cbrt(growth) if options.doppler else 1.0)
    return light_at(phase - signal.phase, height, time, band, options, rng or np.random.default_rng(0))


def light_at(
    phase: Array, height: Numeric, time: Array, band: Array | None, options: MockOptions, rng: np.random.Generator
) -> Array:
    """The pulse on any clock, in magnitudes. `height` is half its range."""
    light = height * uneven_pulse(phase, options, rng)
    if options.lump:
        strayed = np.cumsum(rng.normal(0.0, np.sqrt(abs(np.diff(phase, prepend=phase[0])) / _LUMP_MEMORY_RADIANS)))
        light = light + options.lump * np.cos(phase / options.lump_orbits + strayed + rng.uniform(0.0, 2.0 * np.pi))
    if options.colour_index:
        light = light * (_wavelengths_nm(band) / WAVELENGTHS_NM["i"]) ** -options.colour_index
    if options.absent_years:
        start = time[0] + options.absent_from * (np.ptp(time) - options.absent_years * DAYS_PER_YEAR)
        light = light * ((time < start) | (time > start + options.absent_years * DAYS_PER_YEAR))
    return light


def _phase_and_growth(signal: Signal, offset_days: Array, options: MockOptions) -> tuple[Array, Array]:
    """An inspiral has the phase that a fit gives it. Its mass ratio is by default the median of the fit's prior."""
    law = ChirpLaw(options.braking_index, -1.0 if options.slowing else 1.0)
    if options.leading_order or not law.is_gravitational or not signal.rate:
        days, growth = (each(offset_days, signal.rate) for each in (law.warped_time, law.frequency_growth))
        return 2.0 * np.pi * signal.frequency * days, growth
    ratio = options.mass_ratio or math.sqrt(least_mass_ratio(signal.frequency, signal.rate, offset_days.max()))
    inspiral = Inspiral.merging_in(1.0 / signal.rate, signal.frequency, ratio)
    return inspiral.phase(offset_days), inspiral.frequency_growth(offset_days)


def binary_signal(given: Mapping[str, Any], data: Lightcurve, rng: np.random.Generator) -> Array:
    """At the rows of `data`, from the keywords of `simulate`."""
    if not given.keys() >= {"period", "time_to_merger"}:
        raise InputError("A chirp needs a --period and a --time-to-merger.")
    if "amplitude" not in given:
        raise InputError("Give an --amplitude. Only --shape orbit has one of its own.")
    rest = {"phase": rng.uniform(-np.pi, np.pi), **given}
    signal = Signal(**{each.name: rest.pop(each.name) for each in fields(Signal)})
    return signal_at(signal, data.time, checked_options(rest), data.band, rng)


def _lag_shares(band: Array | None) -> Array:
    """From 0 in the bluest band to 1 in the reddest, as in a thin disc."""
    radii = _wavelengths_nm(band) ** (4 / 3)
    return (radii - radii.min()) / np.ptp(radii)


def _wavelengths_nm(band: Array | None) -> Array:
    filters = [] if band is None else [filter_of(label) for label in band.tolist()]
    if None in filters or len(set(filters)) < 2:
        raise InputError(
            "A lag or a colour needs two or more bands, each of a known filter. Give --band, or leave it out."
        )
    return np.array([WAVELENGTHS_NM[str(name)] for name in filters])


def require_no_merger(signal: Signal, offset_days: Array) -> None:
    if offset_days.max() * signal.rate >= 1.0:
        raise InputError(
            f"The binary would merge inside the data. The time to merger counts from the median time, "
            f"so it must exceed {offset_days[-1] / DAYS_PER_YEAR:.3g} yr."
        )


def with_signal(data: Lightcurve, signal: Signal, options: MockOptions = PLAIN) -> Lightcurve:
    """The same rows, with one signal added to every band, and no noise."""
    return with_light_added(data, signal_at(signal, data.time, options, data.band))


def noise_draw(
    model: NoiseModel, values: Mapping[str, float], time: Array, band: Array | None, rng: np.random.Generator
) -> Array:
    """Before any gains. A parameter that is not among `values` takes its prior's median."""
    labels, group = np.unique(np.full(len(time), "") if band is None else band, return_inverse=True)
    model = model.for_groups(labels.tolist())
    medians = {each.name: math.exp(each.centre) for each in model.parameters(1.0, (1.0, 2.0))}
    terms = model.terms(np.log([max(values.get(name, median), 1e-100) for name, median in medians.items()]))
    return draw_of_sum(terms, model.loadings(labels.tolist())[:, group], time, rng)


def noise_like(model: Model, noise_point: Array, rng: np.random.Generator) -> Array:
    """Magnitudes for the model's lightcurve that are only noise of these parameters."""
    group = model.lightcurve.group_index
    noise = draw_of_sum(model.noise.terms(noise_point), model.loadings[:, group], model.lightcurve.time, rng)
    scatter = model.scale * np.sqrt(model.white_variance(noise_point)) * rng.standard_normal(len(group))
    return model.group_means[group] + model.noise_gains(noise_point)[group] * (noise - noise.mean()) + scatter
