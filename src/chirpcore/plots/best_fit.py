"""The picture of any hypothesis's best fit."""

import math

import numpy as np
from matplotlib.figure import Figure

from chirpcore.hypotheses.predictive import Curve
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.plots.style import framed_figure, group_styles, literal, shared_legend

_ZOOMED_SHARE = 0.08  # of the span


def best_fit(lightcurve: Lightcurve, curve: Curve, title: str) -> Figure:
    """Against time; and folded on its phase or, if it has none, over the best-sampled stretch."""
    figure = framed_figure(2.9, math.ceil((len(lightcurve.groups) + 1) / 4))
    whole, close = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.05})
    time, across = lightcurve.time, lightcurve.time if curve.cycles is None else curve.cycles % 1.0
    for panel, x in ((whole, time), (close, across)):
        for index, colour, marker in group_styles(lightcurve.groups):
            rows, label = lightcurve.group_index == index, literal(lightcurve.groups[index]) or "data"
            panel.plot(x[rows], curve.data[rows], marker, color=colour, markersize=2, markeredgewidth=0, label=label)
        panel.plot(x, curve.signal, ".", color="black", markersize=2.5, markeredgewidth=0, label=literal(title))
        panel.ticklabel_format(axis="x", useOffset=False)
        panel.locator_params(axis="x", nbins=5)
    whole.set(xlabel="MJD", ylabel="magnitude − offset")
    whole.invert_yaxis()
    if curve.cycles is None:
        days = _ZOOMED_SHARE * lightcurve.span
        start = time[np.argmax(np.searchsorted(time, time + days) - np.arange(len(time)))]
        close.plot(time, curve.signal, color="black", linewidth=0.4)
        close.set(xlabel="MJD", xlim=(start, start + days))
    else:
        close.set(xlabel="phase (cycles)", xlim=(0.0, 1.0), xticks=(0.25, 0.5, 0.75, 1.0))
    shared_legend(figure, loc="upper center", ncols=4, markerscale=2)
    return figure
