"""Optional cleaning. Each step says what it did in the lightcurve's notes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpcore.model.lightcurve import Lightcurve, night_index, without_rows

_NEIGHBOURS = 5  # on each side
_SIGMA_PER_MEDIAN_DEVIATION = 1.4826


def without_outliers(lightcurve: Lightcurve, n_sigma: float) -> Lightcurve:
    """Compare each point with the median of its neighbours in its own group.

    Sigma is the robust scatter of those differences, which includes any fast signal, or the point's error if larger.
    """
    is_outlier = np.zeros(len(lightcurve), dtype=bool)
    for group in range(len(lightcurve.groups)):
        rows = np.flatnonzero((lightcurve.group_index == group) & ~lightcurve.is_limit)
        if len(rows) > 2 * _NEIGHBOURS:
            values, errors = lightcurve.magnitude[rows], lightcurve.error[rows]
            windows = sliding_window_view(np.pad(values, _NEIGHBOURS, mode="reflect"), 2 * _NEIGHBOURS + 1)
            deviation = np.abs(values - np.median(np.delete(windows, _NEIGHBOURS, axis=1), axis=1))
            scatter = _SIGMA_PER_MEDIAN_DEVIATION * np.median(deviation)
            is_outlier[rows] = deviation > n_sigma * np.maximum(scatter, errors)
    clipped = without_rows(lightcurve, is_outlier, f"outlier past {n_sigma:g} sigma")
    clipped.notes += (f"Clipped at {n_sigma:g} sigma: {is_outlier.sum()} of {len(lightcurve)} points removed.",)
    return clipped


def binned_nightly(lightcurve: Lightcurve) -> Lightcurve:
    """Inverse-variance means of each group's nights. Unbroken monitoring is cut into days. Limits stay as they are."""
    night = night_index(lightcurve.time)
    day = np.floor(lightcurve.time - lightcurve.time[np.searchsorted(night, night)])
    keys = [night, day, lightcurve.group_index, lightcurve.is_limit * np.arange(1, len(night) + 1)]
    _, first, which = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    which, weight = which.ravel(), lightcurve.error**-2.0
    total = np.bincount(which, weight)
    time, magnitude = (np.bincount(which, weight * each) / total for each in (lightcurve.time, lightcurve.magnitude))
    binned = Lightcurve(
        time, magnitude, total**-0.5, lightcurve.band[first], limits=lightcurve.limits[first], **lightcurve.description
    )
    binned.notes += (f"Binned nightly: {len(lightcurve)} points became {len(total)}.",)
    return binned
