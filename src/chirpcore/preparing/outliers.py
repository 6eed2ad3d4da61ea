"""Find the points that their neighbours and the other bands contradict, and give them less weight.

This is done once, under noise alone and with no random numbers, so every hypothesis sees the same weights. A loud
signal is then part of the noise, and widens what is expected of each point.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.inference import fisher_scoring
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.leave_one_out import LeaveOneOut, leave_one_out
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.model import Model
from chirpcore.model.options import DEFAULT_HARMONICS

OUTLIER_SIGMAS, _FLARE_SIGMAS = 3.5, 3.0
_PASSES = 3
# Outliers are rare. This quantile of the misses sets their scale, so that frequent flares are not taken for them.
_ORDINARY_SHARE, _ORDINARY_SIGMAS = 0.9, 1.645
# A point is spared if this many of its neighbours, of which it has this many on each side, are off in the same way.
_NEIGHBOURS = 2
_SIDING_SHARE, _SIDING_SIGMAS = 0.2, 1.0


class Judged(NamedTuple):
    likelihood: Likelihood  # whose model has the final weights
    peak: fisher_scoring.Peak  # the best fit under them
    leave_one_out: LeaveOneOut | None = None  # at that peak, if it is at hand


def judge_outliers(likelihood: Likelihood, peak: fisher_scoring.Peak, first: LeaveOneOut) -> Judged:
    """From a rough fit of the noise, which outliers distort, and in which no row has an added error.

    `first` is what that fit predicts.
    """
    model, prior = likelihood.model, likelihood.model.noise_prior
    for is_last in (False, True):
        point, first_found = fisher_scoring.points_at(prior, peak.centre)[:, 0], model.is_outlier
        for _ in range(_PASSES):  # one outlier can hide another
            is_first = model is likelihood.model and not is_last
            found, predicted = model.is_outlier, first if is_first else leave_one_out(model, point)
            errors = _added_errors(model, point, predicted)
            if peak.is_top and model is likelihood.model and not (errors.any() or found.any()):
                return Judged(likelihood, peak, predicted)
            model = replace(model, added_error=errors)
            if np.array_equal(found, errors > 0):
                break
        likelihood = Likelihood(model)
        if peak.is_top and np.array_equal(first_found, errors > 0):
            return Judged(likelihood, peak, predicted)
        peak = fisher_scoring.climb(
            likelihood, peak, fisher_scoring.MOST_STEPS if is_last else fisher_scoring.FIRST_STEPS
        )
    return Judged(likelihood, peak)


def _added_errors(model: Model, point: Array, found: LeaveOneOut) -> Array:
    """An outlier's miss becomes part of its error, so that it lies about one sigma off."""
    added, residuals, variances = model.added_variance * model.is_outlier, found.residuals, 1.0 / found.precision
    widths = np.sqrt(np.maximum(variances - added, 1e-6 * variances))
    sigmas = np.abs(residuals) / widths
    stretch = max(quantile(sigmas[~model.lightcurve.is_limit], _ORDINARY_SHARE) / _ORDINARY_SIGMAS, 1e-3)
    sigmas, errors = sigmas / stretch, np.zeros(len(residuals))
    if not len(rows := np.flatnonzero(sigmas > OUTLIER_SIGMAS)):
        return errors
    # An outlier drags its neighbours' predictions, so only the worst of them is taken in one pass.
    is_worst = (added[rows] > 0) | ~(_neighbours(np.where(added > 0, 0.0, sigmas), rows) > sigmas[rows]).any(axis=0)

    gains = model.noise_gains(point)[model.lightcurve.group_index]
    levels, widths, miss = found.centred / gains, stretch * widths / gains, residuals[rows] / gains[rows]
    lead = (_neighbours(levels, rows) - (levels[rows] - miss)) * np.sign(miss)
    enough = np.maximum(
        _SIDING_SHARE * np.abs(miss), _SIDING_SIGMAS * np.hypot(widths[rows], _neighbours(widths, rows))
    )
    is_outlier = is_worst & ((lead > enough).sum(axis=0) < _NEIGHBOURS)  # or else it is a flare
    n_bright, n_faint = (np.sum((sigmas > _FLARE_SIGMAS) & (side * residuals > 0)) for side in (-1, 1))
    if model.flares or (model.options.harmonics > DEFAULT_HARMONICS and n_bright > 2 * n_faint):
        is_outlier &= miss > 0  # a flare may be seen only once, but never as a dip
    errors[rows[is_outlier]] = np.abs(residuals[rows[is_outlier]]) * model.scale
    return errors


def _neighbours(values: Array, rows: Array) -> Array:
    """Shape (neighbour, row), in any band, with NaN past the ends."""
    padded = np.append(values, [np.nan] * _NEIGHBOURS)  # which negative indices reach too
    return padded[rows + np.array([[step] for step in range(-_NEIGHBOURS, _NEIGHBOURS + 1) if step])]
