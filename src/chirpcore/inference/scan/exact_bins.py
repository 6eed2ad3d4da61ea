"""The bins of the slowest row that even the screen must score exactly."""

import numpy as np

from chirpcore.inference.scan.transforms import steady_squares
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import FixedSinusoid

_LOWEST_BINS, _STRIDE = 48, 64
_HIGH_POWER = 4.5  # times the mean of its neighbours
_ALIAS = 0.25  # the cadence's window function, of which 1 is the most


def exact_bins(model: Model, times: Array, precisions: Array, bins: Array, step: float, squares: Array) -> Array:
    """Places in `bins`: the lowest, an even few, those that stand out in `squares`, and those at an alias.

    The cadence makes a template lopsided if its window has a peak at twice the frequency. A peak at the frequency
    itself, or one rhythm of the noise away from it, hides part of the template.
    """
    terms = model.noise.terms(model.noise_prior.centre)
    beats = [round(1.0 / (term.period_days * step)) for term in terms if isinstance(term, FixedSinusoid)]
    count = 2 * int(bins[-1]) + max(beats, default=0) + 2
    is_peak = steady_squares(times, precisions / precisions.sum(), 0.0, step, count) > _ALIAS**2
    peaks, shifts = np.flatnonzero(is_peak), np.add.outer([0, *beats, *(-beat for beat in beats)], [-1, 0, 1])
    aliases = np.append(np.abs(np.add.outer(peaks, shifts)), peaks[peaks % 2 == 1] // 2)
    local_means = np.add.reduceat(squares, np.arange(0, len(bins), _STRIDE)).repeat(_STRIDE)[: len(bins)] / _STRIDE
    is_exact = (bins < _LOWEST_BINS) | (squares > _HIGH_POWER * local_means)
    is_exact[aliases[(aliases >= bins[0]) & (aliases <= bins[-1])] - bins[0]] = True
    is_exact[::_STRIDE] = is_exact[-1] = True
    return np.flatnonzero(is_exact)
