"""A pulse that repeats. The binary and its periodic rivals share it, so that none wins by its shape alone."""

import math
from collections.abc import Iterable

import numpy as np

from chirpcore.hypotheses.base import Case, Hypothesis
from chirpcore.likelihood.waves import harmonic_columns
from chirpcore.model.arrays import Array, Numeric, about_circular_mean
from chirpcore.model.bands import colours
from chirpcore.model.model import Model, main_group
from chirpcore.model.noise.quasar import COLOUR_DAYS
from chirpcore.model.noise.terms import ModulatedWalk, SignalTerm
from chirpcore.model.parameter_layout import gain_parameters, group_parameter_names
from chirpcore.model.parameters import Parameter, Values
from chirpcore.model.prior import Range
from chirpcore.preparing.clues import Clues

SHAPES = {"pulse": 0.88, "uneven": 0.04, "absent": 0.04, "flares": 0.04}  # with their prior probabilities
# These scales are relative to the fundamental's. Most of each prior is negligible, so a plain sinusoid pays little.
OVERTONE_SCALE, COLOUR_SCALE, SCALE_LN_WIDTH = 0.01, 0.003, 3.0
SIGNAL_GAIN_LN_WIDTH = 0.2  # a grey signal in a quasar's noise is about one width off in u
_FLARE_SCALE, _WINGS = 3.0, ((1.0, 1.0), (3.0, 0.3))  # each flare is two Gaussians, of these widths and heights
_JITTER_CYCLES = 0.5  # for which a burst's earliness is remembered
_NEAR_A_DAY = 0.1  # in days
_FADING_SHARE = 0.01  # of the span
_PEAK_SEARCH = np.linspace(0.0, 2.0 * np.pi, 360, endpoint=False)


class Periodic(Hypothesis):
    """A `Hypothesis` whose signal is a pulse like the binary's. Override `phase`, and add to `parameters`.

    The pulse has as many harmonics as the search. Its fundamental may change steadily with the band, in size and in
    phase, as it does if it is blue or if the bands lag one another.

    Attributes
    ----------
    amplitudes : (float, float), optional
        In mag. The width of the amplitude's prior is log-uniform over this range. By default that width is the
        scatter of the data, as it is for the binary.
    shapes : tuple of str
        Which of 'pulse', 'uneven', 'absent' and 'flares' it may be. The binary may be any.
    """

    amplitudes: Range | None = None
    shapes: tuple[str, ...] = ("pulse",)

    def parameters(self, model: Model) -> list[Parameter]:
        """Return those of the pulse."""
        own = [Parameter.log_uniform("amplitude_scale", *self.amplitudes, "mag")] if self.amplitudes else []
        if model.options.amplitudes == "free":
            own += gain_parameters("signal_gain", model.gain_index, SIGNAL_GAIN_LN_WIDTH)
        if self.n_harmonics(model) > 1:
            own.append(Parameter.log_normal("overtone_scale", OVERTONE_SCALE, SCALE_LN_WIDTH))  # a sawtooth has 1
            if model.options.amplitudes != "shared" and any(colours(model.lightcurve.groups)):
                own.append(Parameter.log_normal("colour_scale", COLOUR_SCALE, SCALE_LN_WIDTH))
                own.append(Parameter.normal("colour_index", 1.0, 2.0))
        return own

    def cases(self, model: Model) -> list[Case]:
        """Flares count only if the bright points keep a clock, since real noise has stray ones that they would fit."""
        if self.n_harmonics(model) == 1:
            return [Case()]
        added = {
            "pulse": [],
            "uneven": [
                Parameter.circular("height_phase", 2.0 * math.pi, "rad"),
                Parameter.log_normal("height", 0.7 * model.scale, 0.8, "mag"),
                Parameter.log_uniform("height_scatter", 0.1, 1.2),  # over the mean height
                Parameter.uniform("height_memory", 0.0, 1.0),
                Parameter.log_uniform("jitter", 0.02, 1.2, "rad"),
            ],
            "absent": [
                Parameter.uniform("absence_middle", model.offset_days[0], model.offset_days[-1], "d"),
                Parameter.uniform("absence_length", 0.1 * model.lightcurve.span, 0.6 * model.lightcurve.span, "d"),
            ],
            "flares": [
                Parameter.circular("flare_phase", 2.0 * math.pi, "rad"),
                Parameter.log_uniform("flare_width", 0.002, 0.1, "cycles"),
                Parameter.normal("second_flare_delay", 0.5, 0.12, "cycles"),
                Parameter.log_normal("second_flare_scale", 0.1, 2.0),
            ],
        }
        weights = SHAPES if self.shapes != Periodic.shapes else {"pulse": 1.0}
        return [
            Case({each.name: each for each in added[name]}, name=name, weight=weights[name])
            for name in self.shapes
            if name != "flares" or model.flares
        ]

    def guesses(self, search: Clues) -> Values:
        """Return a pulse that is free enough to take most shapes."""
        shape = {"overtone_scale": 0.3, "colour_scale": 0.3}
        own = Periodic.parameters(self, search.model)
        return {each.name: np.array([shape.get(each.name, each.value(each.centre))]) for each in own}

    def n_harmonics(self, model: Model) -> int:
        return model.options.harmonics

    def phase(self, values: Values, model: Model) -> Array:
        """Return the phase in radians, of shape (row, sample). This one is steady, at ``values["period"]``."""
        return model.offset_days[:, None] * (2.0 * np.pi / values["period"])

    def envelope(self, values: Values, model: Model) -> Array | None:
        """Return a factor on the whole pulse, of shape (row, sample), if there is one."""
        return None

    def columns(self, values: Values, model: Model) -> list[Array]:
        """The cosine and sine of each harmonic; any flares; and then the colours of the fundamental and of a flare."""
        widths, group, phase = self._widths(values, model), model.lightcurve.group_index, self.phase(values, model)
        flares, n_waves = list(_flares(values, widths[0])), 2 * len(widths)
        coloured = [0, 1, *[n_waves] * bool(flares)] if "colour_scale" in values else []
        columns = harmonic_columns(phase, widths, len(flares) + len(coloured))
        for column, (height, *place) in zip(columns[n_waves:], flares, strict=False):
            column[:] = height * _gaussian(phase, *place)
        if coloured:
            colour = _colours(values, model).astype(np.float32)[group]
            for column, source in zip(columns[-len(coloured) :], coloured, strict=True):
                np.multiply(columns[source], colour, out=column)
        for column in columns[: 2 * ("height" in values)]:  # which is in `light`
            column[:] = 0.0
        gains = _signal_gains(values, model)[group] if model.options.amplitudes == "free" else None
        for factor in (self.envelope(values, model), gains, _presence(values, model)):
            for column in () if factor is None else columns:
                column *= factor
        return columns

    def light(self, values: Values, model: Model) -> Array | None:
        """An uneven pulse's mean height is a parameter, since its scatter is a share of that.

        Were the two free, a scatter about no pulse at all would fit real noise, whose strength comes and goes.
        """
        if "height" not in values:
            return None
        heights = values["height"] * model.noise_gains(model.noise_prior.points(values)) * _signal_gains(values, model)
        light = self._mean_pulse(values, model)[0] * heights.astype(np.float32)[model.lightcurve.group_index]
        return light if (envelope := self.envelope(values, model)) is None else light * envelope

    def terms(self, values: Values, model: Model) -> list[SignalTerm]:
        """An uneven pulse varies at random in height, with any memory, and each burst may come early or late."""
        if "height" not in values:
            return []
        period, (cos, sin) = values["period"], self._mean_pulse(values, model)
        height = values["height"] * _away_from_a_day(period)
        memory_days = period * np.maximum(model.lightcurve.span / period, 1.0) ** values["height_memory"]
        return [
            ModulatedWalk((height * values["height_scatter"]) ** 2, 1.0 / memory_days, cos),
            ModulatedWalk((height * values["jitter"]) ** 2, 1.0 / (_JITTER_CYCLES * period), sin),
        ]

    def reported(self, values: Values, amplitudes: Array, model: Model) -> Values:
        """With each harmonic's amplitude and phase in the main group, and the fundamental's amplitude in each group."""
        own = {name: each for name, each in super().reported(values, amplitudes, model).items() if "_gain_" not in name}
        if type(self).columns is not Periodic.columns:
            return own
        harmonics, colour = self.harmonics(values, amplitudes, model)
        for order, each in enumerate(harmonics, 1):
            suffix = f"_h{order}" * (order > 1)
            own.setdefault(f"amplitude{suffix}", abs(each))
            own.setdefault(f"phase{suffix}", about_circular_mean(np.angle(each)))
        if model.layout.n_gains:
            gains = model.noise_gains(model.noise_prior.points(values)) * _signal_gains(values, model)
            by_group = abs(harmonics[0] + colour * (_colours(values, model) if "colour_scale" in values else 0.0))
            own |= zip(group_parameter_names("amplitude", model.n_groups), gains * by_group, strict=True)
        return own

    def harmonics(self, values: Values, amplitudes: Array, model: Model) -> tuple[Array, Numeric]:
        """Return A exp(iφ) for each harmonic A cos(hΦ − φ) in the main group, and the fundamental's part by colour."""
        widths = self._widths(values, model)
        orders, rest = np.arange(1, len(widths) + 1)[:, None], list(amplitudes[2 * len(widths) :])
        pairs = amplitudes[: 2 * len(widths) : 2] + 1j * amplitudes[1 : 2 * len(widths) : 2]
        if "height" in values:
            pairs[0] = values["height"] * np.exp(1j * values["height_phase"]) / widths[0]
        flares = [
            height * width * math.sqrt(8.0 * math.pi) * np.exp(1j * orders * at - 2.0 * (np.pi * orders * width) ** 2)
            for height, at, width in _flares(values, widths[0])
        ]
        harmonics = widths * pairs + sum(each * rest.pop(0) for each in flares)
        if not rest:
            return harmonics, 0.0
        return harmonics, widths[0] * (rest[0] + 1j * rest[1]) + (flares[0][0] * rest[2] if flares else 0.0)

    def peak_phase(self, values: Values, amplitudes: Array, model: Model) -> Array:
        """Return the phase at which each sample is brightest."""
        harmonics = self.harmonics(values, amplitudes, model)[0]
        if flares := list(_flares(values, self._widths(values, model)[0])):
            peaks = amplitudes[2 * len(harmonics) :][: len(flares)] * [height for height, _, _ in flares]
            first, second = peaks.reshape(2, len(_WINGS), -1).sum(axis=1)
            return flares[0][1] if first.mean() < second.mean() else flares[-1][1]
        if len(harmonics) == 1:
            return about_circular_mean(np.angle(harmonics[0])) + np.pi
        turns = np.exp(-1j * np.outer(_PEAK_SEARCH, np.arange(1, len(harmonics) + 1)))
        parts = np.array_split(harmonics, harmonics.shape[1] // 4096 + 1, axis=1)
        return _PEAK_SEARCH[np.concatenate([np.argmin((turns @ part).real, axis=0) for part in parts])]

    def _mean_pulse(self, values: Values, model: Model) -> list[Array]:
        """Its cosine and sine."""
        phase = self.phase(values, model) - values["height_phase"]
        return harmonic_columns(phase, np.ones((1, phase.shape[1])))

    def _widths(self, values: Values, model: Model) -> Array:
        """The width of each harmonic's prior in mag, of shape (harmonic, sample).

        The overtones' scale is fitted. Were it fixed, a sinusoid would pass for the overtone of twice its period.
        """
        width = values.get("amplitude_scale", model.scale) + 0.0 * values["period"]
        orders = range(2, self.n_harmonics(model) + 1)
        return np.array([width, *(width * values["overtone_scale"] / order for order in orders)])


def period_parameter(model: Model) -> Parameter:
    """The period, with the search's prior."""
    prior = model.chirp_prior
    return Parameter.log_uniform("period", math.exp(-prior.ln_frequency_high), math.exp(-prior.ln_frequency_low), "d")


def _colours(values: Values, model: Model) -> Array:
    """How much of the colour's columns each group sees, of shape (group, sample). The main group sees none.

    It is a power of the wavelength, whose index is 3.5 for a very blue signal and −4/3 for the lags of a thin disc.
    Over months and years real quasars change colour in more ways than the noise can, so there this freedom fades out.
    """
    places = np.array(colours(model.lightcurve.groups))[:, None]
    powers = np.expm1((values["colour_index"] + 1e-9) * (places - places[main_group(model.lightcurve)]))
    scale = values["colour_scale"] * np.exp(-np.minimum((values["period"] / COLOUR_DAYS) ** 4, 20.0))
    return scale * _away_from_a_day(values["period"]) * powers / (powers[places.argmax()] - powers[places.argmin()])


def _away_from_a_day(period: Array) -> Array:
    """From 0 to 1. Errors that follow the airmass have a colour and vary in size, so near a day the pulse may not."""
    return np.minimum(((period - 1.0) / _NEAR_A_DAY) ** 4, 1.0) + 1e-6


def _presence(values: Values, model: Model) -> Array | None:
    """1 where the signal is there and 0 where it is absent, of shape (row, sample). It fades over a short time."""
    if "absence_middle" not in values:
        return None
    days = model.offset_days.astype(np.float32)[:, None] - values["absence_middle"].astype(np.float32)
    outside = abs(days) - (0.5 * values["absence_length"]).astype(np.float32)
    return 0.5 + 0.49999 * np.tanh(outside * np.float32(1.0 / (_FADING_SHARE * model.lightcurve.span)))


def _signal_gains(values: Values, model: Model) -> Array:
    """Each group's signal relative to its noise, of shape (group, sample)."""
    return np.array([values.get(f"signal_gain_{each}", 1.0) + 0.0 * values["period"] for each in range(model.n_groups)])


def _flares(values: Values, width_mag: Array) -> Iterable[tuple[Array, Array, Array]]:
    """For each Gaussian, the width of its height's prior in mag, its phase in radians and its width in cycles."""
    if "flare_phase" in values:
        for scale, delay in ((1.0, 0.0), (values["second_flare_scale"], values["second_flare_delay"])):
            for widening, share in _WINGS:
                phase = values["flare_phase"] + 2.0 * np.pi * delay
                yield _FLARE_SCALE * scale * share * width_mag, phase, widening * values["flare_width"]


def _gaussian(phase: Array, centre: Array, width_cycles: Array) -> Array:
    cycles = (phase - centre) * (0.5 / np.pi)
    squares = np.square(((cycles - np.rint(cycles)) / width_cycles).astype(np.float32))
    return np.exp(-0.5 * np.minimum(squares, 40.0))  # smaller values would be slow to work with
