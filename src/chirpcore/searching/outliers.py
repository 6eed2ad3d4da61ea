"""Find the points that their neighbours and the other bands contradict, and give them less weight.

This is done once, under noise alone and with no random numbers, so every hypothesis sees the same weights. A loud
signal is then part of the noise, and widens what is expected of each point.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.searching.integration import laplace

OUTLIER_SIGMAS = 3.5
_PASSES = 3
# Outliers are rare. This quantile of the misses sets their scale, so that frequent flares are not taken for them.
_ORDINARY_SHARE, _ORDINARY_SIGMAS = 0.9, 1.645
_NEIGHBOURS = 2  # on each side; and so many must side with a point to clear it
_FLARE_SIGMAS, _LOPSIDED = 3.0, 2  # past the first, so many times more bright points than faint ones are flares
_SIDING_SHARE, _SIDING_SIGMAS = 0.2, 1.0


def with_outliers_judged(model: Model, peak: laplace.Peak) -> tuple[Model, laplace.Peak]:
    """From a rough fit of the noise, which outliers distort. Also gives the best fit under the final weights."""
    prior = model.noise_prior
    for is_last in (False, True):
        point, first_found = laplace.points_at(prior, peak.centre)[:, 0], model.added_variance > 0
        for _ in range(_PASSES):  # one outlier can hide another
            found, model = model.added_variance > 0, replace(model, added_error=_added_errors(model, point))
            if np.array_equal(found, model.added_variance > 0):
                break
        if peak.is_top and np.array_equal(first_found, model.added_variance > 0):
            break
        most_steps = laplace.MOST_STEPS if is_last else laplace.FIRST_STEPS
        peak = laplace.climb(FixedTemplate(Likelihood(model)), prior, peak, most_steps)
    return model, peak


def _added_errors(model: Model, point: Array) -> Array:
    """An outlier's miss becomes part of its error, so that it lies about one sigma off."""
    centred, misses, widths = NoiseProcess(model, point).left_out()
    was_outlier = model.added_variance > 0
    widths = np.sqrt(np.maximum(widths**2 - model.added_variance, 1e-6 * widths**2))
    widths *= max(np.quantile(np.abs(misses) / widths, _ORDINARY_SHARE) / _ORDINARY_SIGMAS, 1e-3)
    sigmas = np.abs(misses) / widths
    # An outlier drags its neighbours' predictions, so only the worst of them is taken in one pass.
    is_worst = was_outlier | (sigmas >= np.nanmax(_neighbours(np.where(was_outlier, 0.0, sigmas)), axis=0))

    gains = model.noise_gains(point)[model.lightcurve.group_index]
    lead = (_neighbours(centred / gains) - (centred - misses) / gains) * np.sign(misses)
    enough = np.maximum(
        _SIDING_SHARE * np.abs(misses) / gains, _SIDING_SIGMAS * np.hypot(widths / gains, _neighbours(widths / gains))
    )
    is_flare = (lead > enough).sum(axis=0) >= _NEIGHBOURS
    is_outlier = (sigmas > OUTLIER_SIGMAS) & is_worst & ~is_flare
    if model.shape.count > 1:  # harmonics ask for flares, which may each be seen only once, but never as dips
        n_bright, n_faint = (np.sum((sigmas > _FLARE_SIGMAS) & (side * misses > 0)) for side in (-1, 1))
        is_outlier &= (misses > 0) | (n_bright <= _LOPSIDED * n_faint)
    return np.where(is_outlier, np.abs(misses) * model.scale, 0.0)


def _neighbours(values: Array) -> Array:
    """Shape (neighbour, row), in any band, with NaN past the ends."""
    windows = sliding_window_view(np.pad(values, _NEIGHBOURS, constant_values=np.nan), len(values))
    return np.delete(windows, _NEIGHBOURS, axis=0)
