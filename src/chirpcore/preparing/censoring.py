"""Upper limits as data, by expectation propagation (Minka 2001; Rasmussen & Williams 2006, section 3.6).

Each limit is replaced by the Gaussian measurement, or site, that would move the prediction for its row as the limit
does. As with outliers, this is done once and under noise alone, so every hypothesis sees the same data.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chirpcore.inference.fisher_scoring import climb, points_at
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.leave_one_out import leave_one_out
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import Censoring
from chirpcore.model.model import Model
from chirpcore.preparing.first_guess import first_guess

_FITS, _SWEEPS_A_FIT = 5, 6
_DAMPING = 0.5  # neighbouring limits are updated together, and would overshoot
_LEAST_SHRINKING = 1e-4  # of a prediction's variance, by a limit so shallow that it says nothing


def with_limit_sites(model: Model) -> Model:
    rows = np.flatnonzero(model.lightcurve.limits == Censoring.UPPER_LIMIT)
    if not len(rows) or model.limit_sites is not None:
        return model
    model, peak = _with_sites(model, rows, model.residual[rows], np.full(len(rows), _LEAST_SHRINKING)), None
    for _ in range(_FITS):
        likelihood = Likelihood(model)
        peak = climb(likelihood, peak or first_guess(likelihood))
        model = with_sites_swept(model, points_at(model.noise_prior, peak.centre)[:, 0])
    return model


def with_sites_swept(model: Model, noise: Array, signal: Sequence[Array] = ()) -> Model:
    """At one point of the noise, and with any columns of a signal, in units of the model's scale."""
    data, rows = model.lightcurve, np.flatnonzero(model.lightcurve.limits == Censoring.UPPER_LIMIT)
    assert model.limit_sites is not None
    level = (data.magnitude - model.group_means[data.group_index])[rows] / model.scale
    mean, precision = model.residual[rows], (model.scale / model.limit_sites[1, rows]) ** 2
    for _ in range(_SWEEPS_A_FIT):
        found = leave_one_out(model, noise, signal)
        variance = np.maximum(1.0 / found.precision[rows] - 1.0 / precision, 1e-12)
        new_mean, new_precision = site_of_limit(level, mean - found.residuals[rows], variance)
        kept, gained = _DAMPING * precision, (1.0 - _DAMPING) * new_precision
        precision, mean = kept + gained, (kept * mean + gained * new_mean) / (kept + gained)
        model = _with_sites(model, rows, mean, precision)
    return model


def site_of_limit(level: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """The mean and precision of the site that gives a normal the moments of its part above `level`."""
    from scipy.special import erfcx  # slow to import

    width = np.sqrt(variance)
    cut = ((level - mean) / width).clip(-8.0, 1e3)
    hazard = np.sqrt(2.0 / np.pi) / erfcx(cut / np.sqrt(2.0))
    shrinking = (hazard * (hazard - cut)).clip(_LEAST_SHRINKING, 1.0 - 1e-6)
    return mean + width * hazard / shrinking, shrinking / ((1.0 - shrinking) * variance)


def _with_sites(model: Model, rows: Array, mean: Array, precision: Array) -> Model:
    sites = np.array([model.lightcurve.magnitude, np.zeros(len(model.lightcurve))])
    sites[0, rows] = model.group_means[model.lightcurve.group_index[rows]] + model.scale * mean
    sites[1, rows] = model.scale / np.sqrt(precision)
    return replace(model, limit_sites=sites)
