"""The shapes that a pulse may have: the parameters that each adds, and the pieces of signal that those give."""

import math
from collections.abc import Iterable

import numpy as np

from chirpcore.likelihood.waves import harmonic_columns
from chirpcore.model.arrays import Array
from chirpcore.model.bands import colours, ln_wavelengths
from chirpcore.model.model import Model
from chirpcore.model.noise.quasar import COLOUR_DAYS
from chirpcore.model.noise.terms import ModulatedWalk
from chirpcore.model.parameters import Parameter, Values

# With their prior probabilities.
SHAPES = {"pulse": 0.6, "uneven": 0.1, "absent": 0.04, "lensed": 0.04, "bursts": 0.18, "lump": 0.04}
LUMP_ORBITS = (3.5, 7.5)  # the period of the overdensity at the disc's inner edge
WINGS = ((1.0, 1.0), (3.0, 0.3))  # a lensing flare is two Gaussians, of these widths and heights
_FLARE_SCALE = 3.0
_NEAR_A_DAY = 0.1  # in days
_FADING_SHARE = 0.01  # of the span


def shape_priors(shape: str, model: Model) -> list[Parameter]:
    """Where a pulse varies at random, its mean `height` is a parameter, and the variations are shares of that.

    Were the two free, variations about no pulse at all would fit real noise, whose strength comes and goes.
    """
    span_days, (first, last) = model.lightcurve.span, model.offset_days[[0, -1]]
    mean = [
        Parameter.circular("height_phase", 2.0 * math.pi, "rad"),
        Parameter.log_normal("height", 0.7 * model.scale, 0.9, "mag"),
    ]
    varying = [
        Parameter.uniform("height_memory", 0.0, 1.0),
        Parameter.log_uniform("jitter", 0.02, 1.2, "rad"),
        Parameter.log_uniform("jitter_memory", 0.3, 5.0, "cycles"),
    ]
    return {
        "pulse": [],
        "uneven": [*mean, Parameter.log_uniform("height_scatter", 0.1, 1.2), *varying],
        "absent": [
            Parameter.uniform("absence_middle", first, last, "d"),
            Parameter.uniform("absence_length", 0.1 * span_days, 0.6 * span_days, "d"),
        ],
        "lensed": [
            Parameter.circular("flare_phase", 2.0 * math.pi, "rad"),
            Parameter.log_uniform("flare_width", 0.002, 0.1, "cycles"),
            Parameter.normal("second_flare_delay", 0.5, 0.12, "cycles"),
            Parameter.log_normal("second_flare_scale", 0.1, 2.0),
        ],
        "bursts": [
            *mean,
            Parameter.log_uniform("height_scatter", 0.03, 1.2),
            *varying,
            Parameter.log_normal("rise", 0.06, 0.7, "cycles"),
            Parameter.log_normal("decay", 0.25, 0.9, "cycles"),  # simulated accretion often fades in 0.1
            *[Parameter.normal("burst_colour", 0.0, 0.4)] * has_colour(model),
        ],
        "lump": [
            *mean,
            Parameter.log_uniform("lump_orbits", *LUMP_ORBITS),
            Parameter.log_uniform("lump_size", 0.5, 10.0),
            Parameter.uniform("lump_memory", 0.0, 1.0),
        ],
    }[shape]


def has_colour(model: Model) -> bool:
    return model.options.has_shapes and model.options.amplitudes != "shared" and any(colours(model.lightcurve.groups))


def mean_pulse(values: Values, phase: Array) -> tuple[Array, Array, Array]:
    """For a height of 1: the pulse in mag; what changes if it is taller; and what changes if it is a radian late.

    A burst rises as a Gaussian, is brightest half a cycle after `height_phase`, and then decays exponentially.
    """
    if "rise" not in values:
        cos, sin = harmonic_columns(phase - values["height_phase"], np.ones((1, phase.shape[1])))
        return cos, cos, sin
    cycles = (phase - values["height_phase"]) * (0.5 / np.pi) - 0.5
    since, rise, decay = (
        each.astype(np.float32) for each in (cycles - np.floor(cycles), values["rise"], values["decay"])
    )
    rounded, until = np.hypot(since, 0.5 * rise), (1.0 - since) / rise  # a sharp peak would stall a climb
    left = np.exp((0.5 * rise - np.hypot(1.0, 0.5 * rise)) / decay)
    tail = np.exp(np.maximum((0.5 * rise - rounded) / decay, -30.0)) / (1.0 - left)
    fallen, rising = 1.0 / (1.0 - left) - tail, np.exp(-0.5 * np.minimum(until**2, 60.0))
    burst, mean = 1.0 - fallen * (1.0 - rising), np.minimum(decay / (1.0 + 2.0 * decay) + rise, 0.6)
    slope = fallen * rising * until / rise - (1.0 - rising) * tail * since / (rounded * decay)
    return 2.0 * (mean - burst), 2.0 * burst, slope / np.pi


def burst_gains(values: Values, model: Model) -> Array:
    """Of shape (group, sample): the wavelength, over the main group's, to the power of minus `burst_colour`.

    That colour fades out at long periods, unless the case fixes `colour_share`.
    """
    places = np.array(ln_wavelengths(model.lightcurve.groups))
    places = np.nan_to_num(places - np.nan_to_num(places[model.main_group], nan=np.nanmean(places)))
    return np.exp(-values["burst_colour"] * values.get("colour_share", _colour_share(values)) * places[:, None])


def variations(values: Values, phase: Array, model: Model) -> list[ModulatedWalk]:
    """Each burst has its own height, and may come early or late. A lump is a slower sinusoid that forgets its phase."""
    period, height = values["period"], values["height"] * away_from_a_day(values["period"])

    def rate(period: Array, memory: Array) -> Array:
        """From one period, for a memory of 0, to the span."""
        return 1.0 / (period * np.maximum(model.lightcurve.span / period, 1.0) ** memory)

    if "lump_orbits" in values:
        waves = harmonic_columns(phase / values["lump_orbits"], np.ones((1, phase.shape[1])))
        forgetting = rate(period * values["lump_orbits"], values["lump_memory"])
        return [ModulatedWalk(0.5 * (height * values["lump_size"]) ** 2, forgetting, each) for each in waves]
    _, taller, slope = mean_pulse(values, phase)
    later = np.tanh(slope * values["jitter"].astype(np.float32))  # however late, it changes by no more than its height
    if "burst_colour" in values:
        gains = burst_gains(values, model).astype(np.float32)[model.lightcurve.group_index]
        taller, later = taller * gains, later * gains
    return [
        ModulatedWalk((height * values["height_scatter"]) ** 2, rate(period, values["height_memory"]), taller),
        ModulatedWalk(height**2, 1.0 / (values["jitter_memory"] * period), later),
    ]


def colour_widths(values: Values, model: Model) -> Array:
    """How much of the colour's columns each group sees, of shape (group, sample). The main group sees none.

    It is a power of the wavelength, whose index is 3.5 for a very blue signal and −4/3 for the lags of a thin disc.
    """
    places = np.array(colours(model.lightcurve.groups))[:, None]
    powers = np.expm1((values["colour_index"] + 1e-9) * (places - places[model.main_group]))
    scale = values["colour_scale"] * _colour_share(values)
    return scale * away_from_a_day(values["period"]) * powers / (powers[places.argmax()] - powers[places.argmin()])


def _colour_share(values: Values) -> Array:
    """Over months and years real quasars change colour in more ways than the noise can, so a pulse may not."""
    return np.exp(-np.minimum((values["period"] / COLOUR_DAYS) ** 4, 20.0))


def away_from_a_day(period: Array) -> Array:
    """From 0 to 1. Errors that follow the airmass have a colour and come and go, so near a day the pulse may not."""
    return np.minimum(((period - 1.0) / _NEAR_A_DAY) ** 4, 1.0) + 1e-6


def presence(values: Values, model: Model) -> Array | None:
    """1 where the signal is there and 0 where it is absent, of shape (row, sample). It fades over a short time."""
    if "absence_middle" not in values:
        return None
    days = model.offset_days.astype(np.float32)[:, None] - values["absence_middle"].astype(np.float32)
    outside = abs(days) - (0.5 * values["absence_length"]).astype(np.float32)
    fading = np.tanh(outside * np.float32(1.0 / (_FADING_SHARE * model.lightcurve.span)))
    return 1.0 - (1.0 - fading) * (0.49999 * away_from_a_day(values["period"])).astype(np.float32)


def lensing_flares(values: Values, width_mag: Array) -> Iterable[tuple[Array, Array, Array]]:
    """For each Gaussian, the width of its height's prior in mag, its phase in radians and its width in cycles."""
    if "flare_phase" in values:
        for scale, delay in ((1.0, 0.0), (values["second_flare_scale"], values["second_flare_delay"])):
            for widening, share in WINGS:
                phase = values["flare_phase"] + 2.0 * np.pi * delay
                yield _FLARE_SCALE * scale * share * width_mag, phase, widening * values["flare_width"]


def gaussian(phase: Array, centre: Array, width_cycles: Array) -> Array:
    cycles = (phase - centre) * (0.5 / np.pi)
    squares = np.square(((cycles - np.rint(cycles)) / width_cycles).astype(np.float32))
    return np.exp(-0.5 * np.minimum(squares, 40.0))  # smaller values would be slow to work with
