"""What `FitResult.plot` draws."""

from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.plots import panels
from chirpcore.plots.strain import draw_strain
from chirpcore.plots.style import PAGE_INCHES
from chirpcore.plots.timing_plots import draw_timing
from chirpcore.storage.fit_result import FitResult

KINDS = ("data", "fit", "timing", "fold", "residuals", "forecast", "strain", "corner")


def plot_of(result: FitResult, kind: str, ax: Any) -> Any:
    if kind not in KINDS:
        raise InputError(f"The kind of plot is one of {', '.join(KINDS)}, and not {kind!r}.")
    if kind == "corner":
        return _corner(result, ax)
    if kind == "data":
        return result.lightcurve.plot(ax)
    fit, summary = result._predictive, result.summary() if kind in ("forecast", "strain") else {}
    if summary and not summary["merger_mjd"]:
        raise InputError(f"No binary is established by this fit, so there is no {kind} to draw.")
    if kind == "strain" and not (summary["source"] or {}).get("strain_track"):
        raise InputError("The strain needs a measured chirp, and a distance, for which a fit needs a redshift.")
    if kind == "timing" and not result._timing:
        raise InputError("This fit has no periodic signal to time.")
    panel = panels.panel_or_new(ax)
    if kind == "timing" and result._timing:
        draw_timing(panel, result._timing)
    elif kind == "strain":
        draw_strain(panel, fit, summary["source"])
    elif kind == "forecast":
        panels.draw_forecast(panel, fit, summary["next_maxima"])
    else:
        {"fit": panels.draw_fit, "fold": panels.draw_fold, "residuals": panels.draw_residuals}[kind](panel, fit)  # type: ignore[operator]
    if ax is None:
        panel.legend(ncols=5, fontsize="small", frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1.0))
    return panel


def _corner(result: FitResult, ax: Any) -> Any:
    """It takes the place of the caller's axes, or fills the figure."""
    from chirpcore.plots.corner_plot import corner_of

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=(PAGE_INCHES, PAGE_INCHES))
    first = np.ravel(ax)[0]
    known = list(first.figure.axes)
    figure = corner_of(result.samples, result.summary(), first)
    return np.array([each for each in figure.axes if each not in known])
