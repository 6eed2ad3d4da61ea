"""The bins of the slowest row that even the screen must score exactly."""

import numpy as np

from chirpcore.inference.scan.transforms import steady_squares
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import FixedSinusoid

_LOWEST_BINS, _STRIDE = 48, 32
_ALIAS = 0.25  # the cadence's window function, of which 1 is the most
_HIGH_POWER, _NEIGHBOURS = 3.5, 65


def exact_bins(model: Model, times: Array, precisions: Array, bins: Array, step: float, squares: Array) -> Array:
    """Places in `bins`: the lowest, an even few, those that stand out in `squares`, and those at an alias.

    The cadence makes a template lopsided if its window has a peak at twice the frequency. A peak at the frequency
    itself, or one rhythm of the noise away from it, hides part of the template.
    """
    terms = model.noise.terms(model.noise_prior.centre)
    beats = [round(1.0 / (term.period_days * step)) for term in terms if isinstance(term, FixedSinusoid)]
    count = 2 * int(bins[-1]) + max(beats, default=0) + 2
    is_peak = steady_squares(times, precisions / precisions.sum(), 0.0, step, count) > _ALIAS**2
    is_near = np.convolve(is_peak, np.ones(3, bool), "same")
    local_mean = np.convolve(squares, np.full(_NEIGHBOURS, 1.0 / _NEIGHBOURS, np.float32), "same")
    is_exact = (bins < _LOWEST_BINS) | (squares > _HIGH_POWER * local_mean) | is_peak[2 * bins + 1]
    for shift in (0, *beats, *(-beat for beat in beats)):
        is_exact |= is_near[np.abs(bins + shift)]
    is_exact[::_STRIDE] = is_exact[-1] = True
    return np.flatnonzero(is_exact)
