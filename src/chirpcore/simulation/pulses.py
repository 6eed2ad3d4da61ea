"""Pulse shapes, in magnitudes over one cycle of the orbit's phase. Each is brightest near a phase of π."""

from collections.abc import Callable

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.simulation.options import MockOptions

_CYCLE = np.linspace(0.0, 2.0 * np.pi, 8192, endpoint=False)


def sawtooth(phase: Array, options: MockOptions) -> Array:
    """Accretion in bursts: a fast linear rise, and a slow linear decay."""
    since_peak, decay = (phase / (2.0 * np.pi) + 0.5) % 1.0, 1.0 - options.rise_fraction
    return np.minimum(since_peak / decay, (1.0 - since_peak) / options.rise_fraction)


def self_lensing(phase: Array, options: MockOptions) -> Array:
    """A point source passing behind its companion on a circular orbit.

    The Einstein radius grows as the root of the distance behind. The source gives a small share of the light, so
    the change in magnitude is in proportion to the magnification.
    """
    behind, radius = np.maximum(abs(np.cos(phase)), 1e-12), options.einstein_radius
    square = (np.sin(phase) ** 2 + (options.impact * radius * np.cos(phase)) ** 2) / (radius**2 * behind)
    excess = (square + 2.0) / np.sqrt(square * (square + 4.0)) - 1.0
    return -1.0 - excess * np.where(np.cos(phase) < 0.0, 1.0, options.second_flare)


def bursts(phase: Array, options: MockOptions) -> Array:
    """A Gaussian rise, of half the width `rise_fraction`, and then an exponential decay, on which the next begins."""
    since_peak, decay = (phase / (2.0 * np.pi) + 0.5) % 1.0, options.decay_fraction
    return np.exp(-since_peak / decay) / np.expm1(-1.0 / decay) - np.exp(
        -2.0 * ((1.0 - since_peak) / options.rise_fraction) ** 2
    )


def eccentric_doppler(phase: Array, options: MockOptions) -> Array:
    """The Doppler boost to first order, which follows the line-of-sight velocity of a Kepler orbit."""
    from exoplanet_core import kepler

    sin, cos = kepler(phase - options.periapse, np.full_like(phase, options.eccentricity))  # of the true anomaly
    return cos * np.cos(options.periapse) - sin * np.sin(options.periapse)


_FORMS: dict[str, Callable[[Array, MockOptions], Array]] = {
    "sawtooth": sawtooth,
    "lensing": self_lensing,
    "bursts": bursts,
    "eccentric": eccentric_doppler,
}


def pulse(phase: Array, options: MockOptions) -> Array:
    """With a mean of 0 and a range of 2, as a cosine has."""
    if options.shape == "sinusoid":
        return np.cos(phase)
    form = _FORMS[options.shape]
    cycle = form(_CYCLE, options)
    return 2.0 * (form(phase, options) - cycle.mean()) / np.ptp(cycle)


def uneven_pulse(phase: Array, options: MockOptions, rng: np.random.Generator) -> Array:
    """Each cycle has its own height, and comes early or late about the clock, which itself keeps time."""
    if not (options.height_scatter or options.jitter):
        return pulse(phase, options)
    peaks = np.arange(np.floor(phase.min() / (2.0 * np.pi)) - 1.0, phase.max() / (2.0 * np.pi) + 2.0) + 0.5
    lateness, ln_heights = rng.standard_normal((2, len(peaks))) * [[options.jitter], [options.height_scatter]]
    cycles = np.interp(phase / (2.0 * np.pi), np.sort(peaks + lateness), peaks)
    faintest = pulse(_CYCLE, options).max()
    heights = np.exp(ln_heights - 0.5 * options.height_scatter**2)[np.floor(cycles - peaks[0] + 0.5).astype(int)]
    return faintest + heights * (pulse(2.0 * np.pi * cycles, options) - faintest)
