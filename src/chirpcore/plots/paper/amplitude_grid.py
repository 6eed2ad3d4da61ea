"""Figures against the injected amplitude, with one curve for each binary."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirpcore.plots.paper.marks import mark_unconverged
from chirpcore.plots.style import BLUE, COLUMN_INCHES, MARKERS, PAGE_INCHES, new_figure, shared_legend
from chirpcore.storage.plain_tables import Table, rows_where

_AMPLITUDE_LABEL = "injected amplitude $A_t$ (mag)"


def amplitude_zscores(table: Table, threshold: float) -> Figure:
    figure = new_figure(COLUMN_INCHES, 3.3)
    panel = figure.add_subplot()
    _curves(panel, table, "amplitude_zscore")
    panel.axhline(threshold, color=BLUE, linestyle="--", label=f"$z$ = {threshold:g}")
    panel.set(xlabel=_AMPLITUDE_LABEL, ylabel="$z$-score of $A$", ylim=(0, None))
    shared_legend(figure, loc="outside upper center", ncols=5, columnspacing=0.8, handlelength=1.5)
    return figure


def chirp_zscores(table: Table, threshold: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 3.1)
    whole, zoom = figure.subplots(1, 2)
    for panel in (whole, zoom):
        _curves(panel, table, "frequency_derivative_zscore")
        panel.axhline(threshold, color=BLUE, linestyle="--", label=f"$z$ = {threshold:g}")
        panel.set(xlabel=_AMPLITUDE_LABEL, ylabel=r"$z$-score of $\dot{f}_{\!0}$")
    whole.axhspan(0, 4 * threshold, color="0.92", zorder=0)
    whole.set(ylim=(0, None))
    zoom.set(ylim=(0, 4 * threshold), title="the shaded range")
    shared_legend(figure, loc="outside right center", title="period $P_0$")
    return figure


def binary_properties(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 4.6)
    table = table | {"chirp_mass_std": table["chirp_mass_std"] / 1e6}
    quantities = (("chirp_mass", r"(1+z)\mathcal{M}", r"$10^6\,M_\odot$"), ("time_to_merger", "t_m", "yr"))
    for panels, (name, symbol, unit) in zip(figure.subplots(2, 3, sharex=True), quantities, strict=True):
        for panel, measure in zip(panels, ("std", "offset", "fractional_error"), strict=True):
            _curves(panel, table, f"{name}_{measure}")
        panels[0].set(yscale="log", ylabel=f"std[${symbol}$] ({unit})")
        panels[1].set(ylabel=rf"(mean $-$ truth) / std of ${symbol}$")
        panels[2].set(yscale="log", ylabel=f"|mean $-$ truth| / truth of ${symbol}$")
        for level in (-2, -1, 1, 2):
            panels[1].axhline(level, color="0.5", linestyle="--", linewidth=0.6, zorder=0)
        panels[2].axhline(0.1, color="0.5", linestyle="--", linewidth=0.6, zorder=0)
    for panel, title in zip(figure.axes, ("precision", "accuracy", "fractional error"), strict=False):
        panel.set_title(title)
    figure.supxlabel(_AMPLITUDE_LABEL, fontsize="medium")
    shared_legend(figure, loc="outside upper center", ncols=10, columnspacing=1.0)
    return figure


def _curves(panel: Axes, table: Table, column: str) -> None:
    periods = table["period"].round(6)
    distinct = np.unique(periods)
    for index, (period, shade) in enumerate(zip(distinct, np.linspace(0.0, 0.88, len(distinct)), strict=True)):
        rows = rows_where(table, periods == period)
        order = np.argsort(rows["amplitude"])
        colour, marker = matplotlib.colormaps["plasma"](shade), MARKERS[index % len(MARKERS)]
        panel.plot(
            rows["amplitude"][order],
            rows[column][order],
            marker=marker,
            markersize=2.5,
            linewidth=0.8,
            color=colour,
            label=f"{period:g} d",
        )
    mark_unconverged(panel, table["amplitude"], table[column], table["converged"])
