"""A pulse that repeats. The binary and its periodic rivals share it, so that none wins by its shape alone."""

import math
from typing import TYPE_CHECKING

import numpy as np

from chirpcore.hypotheses import shapes
from chirpcore.hypotheses.base import Case, Hypothesis, Stated, joined
from chirpcore.likelihood.waves import harmonic_columns
from chirpcore.model.arrays import Array, Numeric, about_circular_mean
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import SignalTerm
from chirpcore.model.parameter_layout import group_parameter_names
from chirpcore.model.parameters import Parameter, Values, taken
from chirpcore.model.prior import Range
from chirpcore.preparing.clues import Clues

if TYPE_CHECKING:
    from chirpcore.hypotheses.predictive import Predictive

# These scales are relative to the fundamental's. Most of each prior is negligible, so a plain sinusoid pays little.
OVERTONE_SCALE, COLOUR_SCALE, SCALE_LN_WIDTH = 0.01, 0.003, 3.0
SIGNAL_GAIN_LN_WIDTH = 0.2  # a grey signal in a quasar's noise is about one width off in u
OWN_PHASES = ("height_phase", "flare_phase")
_CYCLE = np.linspace(0.0, 2.0 * np.pi, 360, endpoint=False)
_BURST_GRID = np.geomspace(0.02, 0.3, 7), np.geomspace(0.03, 2.0, 9)  # of the rise and the decay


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
        Which of 'pulse', 'uneven', 'absent', 'lensed', 'bursts' and 'lump' it may be. The binary may be any.
    """

    amplitudes: Range | None = None
    shapes: tuple[str, ...] = ("pulse",)

    def parameters(self, model: Model) -> list[Parameter]:
        """Return those of the pulse."""
        own = [Parameter.log_uniform("amplitude_scale", *self.amplitudes, "mag")] if self.amplitudes else []
        if model.options.amplitudes == "free":
            others = (each for each in range(model.n_groups) if each != model.main_group)
            own += [Parameter.log_normal(f"signal_gain_{each}", 1.0, SIGNAL_GAIN_LN_WIDTH) for each in others]
        if self.n_harmonics(model) > 1:
            own.append(Parameter.log_normal("overtone_scale", OVERTONE_SCALE, SCALE_LN_WIDTH))  # a sawtooth has 1
            if shapes.has_colour(model):
                own.append(Parameter.log_normal("colour_scale", COLOUR_SCALE, SCALE_LN_WIDTH))
                own.append(Parameter.normal("colour_index", 1.0, 2.0))
        return own

    def cases(self, model: Model) -> list[Case]:
        """Lensing flares count only if the bright points keep a clock, since they would fit any stray ones."""
        if self.n_harmonics(model) == 1 or not model.options.has_shapes:
            return [Case()]
        total = sum(shapes.SHAPES[name] for name in type(self).shapes)  # so that skipping a shape favours no other
        weights = {name: each / total for name, each in shapes.SHAPES.items()}
        return [
            Case({each.name: each for each in shapes.shape_priors(name, model)}, name=name, weight=weights[name])
            for name in self.shapes
            if name != "lensed" or model.flares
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
        flares, n_waves = list(shapes.lensing_flares(values, widths[0])), 2 * len(widths)
        coloured = [0, 1, *[n_waves] * bool(flares)] if "colour_scale" in values else []
        columns = harmonic_columns(phase, widths, len(flares) + len(coloured))
        for column, (height, *place) in zip(columns[n_waves:], flares, strict=False):
            column[:] = height * shapes.gaussian(phase, *place)
        if coloured:
            colour = shapes.colour_widths(values, model).astype(np.float32)[group]
            for column, source in zip(columns[-len(coloured) :], coloured, strict=True):
                np.multiply(columns[source], colour, out=column)
        for column in columns[: 2 * ("height" in values)]:  # which is in `light`
            column[:] = 0.0
        gains = _signal_gains(values, model)[group] if model.options.amplitudes == "free" else None
        for factor in (self.envelope(values, model), gains, shapes.presence(values, model)):
            for column in () if factor is None else columns:
                column *= factor
        return columns

    def light(self, values: Values, model: Model) -> Array | None:
        """The mean of a pulse that varies at random."""
        if "height" not in values:
            return None
        heights = values["height"] * model.noise_gains(model.noise_prior.points(values)) * _signal_gains(values, model)
        heights = heights * (shapes.burst_gains(values, model) if "burst_colour" in values else 1.0)
        light = shapes.mean_pulse(values, self.phase(values, model))[0]
        light = light * heights.astype(np.float32)[model.lightcurve.group_index]
        return light if (envelope := self.envelope(values, model)) is None else light * envelope

    def terms(self, values: Values, model: Model) -> list[SignalTerm]:
        return list(shapes.variations(values, self.phase(values, model), model)) if "height" in values else []

    def clock_like(self, cycles: Array, model: Model) -> Values:
        """Return the values at which its phase comes nearest to these cycles at the model's rows, if it can tell."""
        return {}

    def start_like(self, other: "Predictive", case: Stated) -> Values:
        """With the other's mean pulse, on the nearest clock that this one has."""
        theirs, values, model = other.hypothesis, dict(other.values), other.model
        if not isinstance(theirs, Periodic) or type(theirs).columns is not Periodic.columns:
            return values
        if "height" in case and not ("rise" in case and "rise" in values):
            harmonics = theirs.harmonics(values, other.amplitudes, model)[0][:, 0]
            values |= _mean_pulse_like(harmonics if "rise" in case else harmonics[:1])
        phase = theirs.phase(other.values, model)
        if type(theirs) is not type(self) and (clock := self.clock_like(phase[:, 0] / (2.0 * np.pi), model)):
            shift = np.mean(self.phase(values | clock, model) - phase)
            values |= clock | {name: values[name] + shift for name in OWN_PHASES if name in values}
        return values

    def at_multiple(self, values: Values, ratio: float) -> Values:
        """A flare or a burst keeps its time and its length. In a longer period it may be any of the former ones."""
        moved = super().at_multiple(values, ratio)
        moved |= {name: values[name] / ratio for name in ("flare_width", "rise", "decay") if name in values}
        if "flare_phase" in values and ratio > 1.0:
            moved |= {"second_flare_delay": np.array([1.0 / ratio]), "second_flare_scale": np.ones(1)}
        name, to_peak = ("height_phase", np.pi) if "rise" in values else ("flare_phase", 0.0)
        if name not in values:
            return moved
        peaks = (values[name] + to_peak + 2.0 * np.pi * tick for tick in range(math.ceil(ratio)))
        return joined(*(moved | {name: each / ratio - to_peak} for each in peaks))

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
        if model.layout.gains:
            gains = model.noise_gains(model.noise_prior.points(values)) * _signal_gains(values, model)
            by_group = abs(
                harmonics[0] + colour * (shapes.colour_widths(values, model) if "colour_scale" in values else 0.0)
            )
            own |= zip(group_parameter_names("amplitude", model.n_groups), gains * by_group, strict=True)
        return own

    def harmonics(self, values: Values, amplitudes: Array, model: Model) -> tuple[Array, Numeric]:
        """Return A exp(iφ) for each harmonic A cos(hΦ − φ) in the main group, and the fundamental's part by colour."""
        widths = self._widths(values, model)
        orders, rest = np.arange(1, len(widths) + 1)[:, None], list(amplitudes[2 * len(widths) :])
        pairs = amplitudes[: 2 * len(widths) : 2] + 1j * amplitudes[1 : 2 * len(widths) : 2]
        if "height" in values:
            pairs[0] = 0.0
            pairs += values["height"] * _series_of_mean_pulse(values, orders) / widths
        flares = [
            height * width * math.sqrt(8.0 * math.pi) * np.exp(1j * orders * at - 2.0 * (np.pi * orders * width) ** 2)
            for height, at, width in shapes.lensing_flares(values, widths[0])
        ]
        harmonics = widths * pairs + sum(each * rest.pop(0) for each in flares)
        if not rest:
            return harmonics, 0.0
        return harmonics, widths[0] * (rest[0] + 1j * rest[1]) + (flares[0][0] * rest[2] if flares else 0.0)

    def peak_phase(self, values: Values, amplitudes: Array, model: Model) -> Array:
        """Return the phase at which each sample is brightest."""
        harmonics = self.harmonics(values, amplitudes, model)[0]
        if "rise" in values:
            return about_circular_mean(values["height_phase"]) + np.pi
        if flares := list(shapes.lensing_flares(values, self._widths(values, model)[0])):
            peaks = amplitudes[2 * len(harmonics) :][: len(flares)] * [height for height, _, _ in flares]
            first, second = peaks.reshape(2, len(shapes.WINGS), -1).sum(axis=1)
            return flares[0][1] if first.mean() < second.mean() else flares[-1][1]
        if len(harmonics) == 1:
            return about_circular_mean(np.angle(harmonics[0])) + np.pi
        turns = np.exp(-1j * np.outer(_CYCLE, np.arange(1, len(harmonics) + 1)))
        parts = np.array_split(harmonics, harmonics.shape[1] // 4096 + 1, axis=1)
        return _CYCLE[np.concatenate([np.argmin((turns @ part).real, axis=0) for part in parts])]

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


def _mean_pulse_like(harmonics: Array) -> Values:
    """The sinusoid that has this one harmonic, or the burst whose harmonics are nearest to these."""
    if len(harmonics) == 1:
        return {"height": abs(harmonics) + 1e-9, "height_phase": np.angle(harmonics)}
    orders, (rise, decay) = np.arange(1, len(harmonics) + 1), (each.ravel() for each in np.meshgrid(*_BURST_GRID))
    series = _series_of_mean_pulse({"height_phase": 0.0 * rise, "rise": rise, "decay": decay}, orders[:, None])
    # In red noise each harmonic is measured about as well as its order is high.
    matches = (np.exp(-1j * np.outer(_CYCLE, orders)) @ (series.conj() * (harmonics * orders**2)[:, None])).real
    norms = orders**2 @ abs(series) ** 2
    turn, best = np.unravel_index(np.argmax(matches / np.sqrt(norms)), matches.shape)
    found = {"height": matches[turn, best] / norms[best] + 1e-9, "height_phase": _CYCLE[turn], "rise": rise[best]}
    return {
        name: np.array([each])
        for name, each in (found | {"decay": decay[best], "overtone_scale": OVERTONE_SCALE}).items()
    }


def _series_of_mean_pulse(values: Values, orders: Array) -> Array:
    """A exp(iφ) of each harmonic, of shape (harmonic, sample)."""
    turns = np.exp(1j * orders * values["height_phase"])
    if "rise" not in values:
        return turns * (orders == 1)
    waves, samples = np.exp(1j * orders * _CYCLE[::3]) * (6.0 / len(_CYCLE)), np.arange(len(values["rise"]))
    parts = (taken(values, each) for each in np.array_split(samples, len(samples) // 4096 + 1))
    return turns * np.hstack(
        [waves @ shapes.mean_pulse(each, _CYCLE[::3, None] + each["height_phase"])[0] for each in parts]
    )


def _signal_gains(values: Values, model: Model) -> Array:
    """Each group's signal relative to its noise, of shape (group, sample)."""
    return np.array([values.get(f"signal_gain_{each}", 1.0) + 0.0 * values["period"] for each in range(model.n_groups)])
