"""Find the points that their neighbours and the other bands contradict, and give them less weight.

This is done once, under noise alone and with no random numbers, so every hypothesis sees the same weights. A loud
signal is then part of the noise, and widens what is expected of each point.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.likelihood.left_out import LeftOut, left_out
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.model import Model
from chirpcore.searching.integration import climbing

OUTLIER_SIGMAS = 3.5
_PASSES = 3
# Outliers are rare. This quantile of the misses sets their scale, so that frequent flares are not taken for them.
_ORDINARY_SHARE, _ORDINARY_SIGMAS = 0.9, 1.645
_NEIGHBOURS = 2  # on each side; and so many must side with a point to clear it
_FLARE_SIGMAS, _LOPSIDED = 3.0, 2  # past the first, so many times more bright points than faint ones are flares
_SIDING_SHARE, _SIDING_SIGMAS = 0.2, 1.0


class Judged(NamedTuple):
    likelihood: Likelihood  # whose model has the final weights
    peak: climbing.Peak  # the best fit under them
    left_out: LeftOut | None = None  # at that peak, if it is at hand; its added errors may be those of the pass before


def judge_outliers(likelihood: Likelihood, peak: climbing.Peak) -> Judged:
    """From a rough fit of the noise, which outliers distort, and in which no row has an added error."""
    model, prior = likelihood.model, likelihood.model.noise_prior
    for is_last in (False, True):
        point, first_found = climbing.points_at(prior, peak.centre)[:, 0], model.added_variance > 0
        for _ in range(_PASSES):  # one outlier can hide another
            found, predicted = model.added_variance > 0, left_out(model, point)
            errors = _added_errors(model, point, predicted)
            if peak.is_top and model is likelihood.model and not (errors.any() or found.any()):
                return Judged(likelihood, peak, predicted)
            model = replace(model, added_error=errors)
            if np.array_equal(found, errors > 0):
                break
        likelihood = Likelihood(model)
        if peak.is_top and np.array_equal(first_found, errors > 0):
            return Judged(likelihood, peak, predicted)
        peak = climbing.climb(
            FixedTemplate(likelihood), prior, peak, climbing.MOST_STEPS if is_last else climbing.FIRST_STEPS
        )
    return Judged(likelihood, peak)


def _added_errors(model: Model, point: Array, found: LeftOut) -> Array:
    """An outlier's miss becomes part of its error, so that it lies about one sigma off."""
    added, misses, variances = model.added_variance, found.misses, 1.0 / found.precision
    widths = np.sqrt(np.maximum(variances - added, 1e-6 * variances))
    sigmas = np.abs(misses) / widths
    stretch = max(quantile(sigmas, _ORDINARY_SHARE) / _ORDINARY_SIGMAS, 1e-3)
    sigmas, errors = sigmas / stretch, np.zeros(len(misses))
    if not len(rows := np.flatnonzero(sigmas > OUTLIER_SIGMAS)):
        return errors
    # An outlier drags its neighbours' predictions, so only the worst of them is taken in one pass.
    is_worst = (added[rows] > 0) | ~(_neighbours(np.where(added > 0, 0.0, sigmas), rows) > sigmas[rows]).any(axis=0)

    gains = model.noise_gains(point)[model.lightcurve.group_index]
    levels, widths, miss = found.centred / gains, stretch * widths / gains, misses[rows] / gains[rows]
    lead = (_neighbours(levels, rows) - (levels[rows] - miss)) * np.sign(miss)
    enough = np.maximum(
        _SIDING_SHARE * np.abs(miss), _SIDING_SIGMAS * np.hypot(widths[rows], _neighbours(widths, rows))
    )
    is_outlier = is_worst & ((lead > enough).sum(axis=0) < _NEIGHBOURS)  # or else it is a flare
    if model.shape.count > 1:  # harmonics ask for flares, which may each be seen only once, but never as dips
        n_bright, n_faint = (np.sum((sigmas > _FLARE_SIGMAS) & (side * misses > 0)) for side in (-1, 1))
        is_outlier &= (miss > 0) | (n_bright <= _LOPSIDED * n_faint)
    errors[rows[is_outlier]] = np.abs(misses[rows[is_outlier]]) * model.scale
    return errors


def _neighbours(values: Array, rows: Array) -> Array:
    """Shape (neighbour, row), in any band, with NaN past the ends."""
    padded = np.append(values, [np.nan] * _NEIGHBOURS)  # which negative indices reach too
    return padded[rows + np.array([[step] for step in range(-_NEIGHBOURS, _NEIGHBOURS + 1) if step])]
