"""Null-signal templates (Robnik et al. 2024, arXiv:2407.17565), extended to chirps.

A null template is a signal whose cycles have unequal lengths. Noise fits it about as well as it fits the real
template, but a real signal does not. Robnik et al. lay out the cycles afresh at each frequency. Here every template
of a trial runs by one uneven clock, so the chirp law and the FFT scan apply unchanged. One clock also keeps templates
of different frequencies apart, as the real ones are; with several they overlap, and their scores spread too wide.
"""

from dataclasses import replace

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.model import Model

_LENGTH_RATIO = 3.0  # of the longest cycle to the shortest, as in Robnik et al.
_HALF_WAVES = np.arange(2, 9)  # of the clock's speed, over the span. A single one is a drift, which a chirp could undo
_CLOCKS_TO_CHOOSE_FROM = 4  # with many more, the trials of one object would grow alike


def null_model(model: Model, rng: np.random.Generator) -> Model:
    """One random null counterpart of `model`: of a few clocks, the one that a change of f and ḟ can least undo."""
    clocks = np.array([uneven_clock(model.offset_days, rng) for _ in range(_CLOCKS_TO_CHOOSE_FROM)])
    powers = np.vander(model.offset_days / model.lightcurve.span, 3)
    left_days = clocks.T - powers @ np.linalg.lstsq(powers, clocks.T, rcond=None)[0]
    return replace(model, clock_days=clocks[np.argmax(left_days.std(axis=0))])


def uneven_clock(offset_days: Array, rng: np.random.Generator) -> Array:
    """A clock that is right at both ends, and whose speed wanders smoothly in between."""
    steps_days, span_days = np.diff(offset_days), offset_days[-1] - offset_days[0]
    # Half by time and half by count, so that the speed also changes within a short campaign that holds most points.
    shares = 0.5 * (steps_days / span_days + 1.0 / len(steps_days))
    progress = np.cumsum(shares) - 0.5 * shares
    sizes = rng.standard_normal(len(_HALF_WAVES)) / _HALF_WAVES  # only slow waves can unsettle a signal of few cycles
    phases = rng.uniform(0.0, 2.0 * np.pi, len(_HALF_WAVES))
    wander = np.cos(np.pi * np.outer(progress, _HALF_WAVES) + phases) @ sizes
    speed = 1.0 + (_LENGTH_RATIO - 1.0) * (wander - wander.min()) / np.ptp(wander)
    ticks = np.append(0.0, np.cumsum(speed * steps_days))
    return offset_days[0] + span_days * ticks / ticks[-1]
