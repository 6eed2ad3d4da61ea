"""What the fits cost, and what the search finds."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from chirpcore.plots.paper.marks import mark_unconverged
from chirpcore.plots.style import BLUE, COLUMN_INCHES, MARKERS, PAGE_INCHES, PALETTE, new_figure, shared_legend
from chirpcore.storage.plain_tables import Table, rows_where

_METHODS = {
    "chirp": "chirpcore",
    "steady": r"chirpcore with $\dot f = 0$",
    "lomb_scargle_whitened": "Lomb–Scargle / true noise spectrum",
    "lomb_scargle": "Lomb–Scargle",
}


def runtime(table: Table, _: float) -> Figure:
    figure = new_figure(COLUMN_INCHES, 4.2)
    top, bottom = figure.subplots(2, 1)
    seconds, is_fiducial = table["cpu_seconds"], table["is_fiducial"]
    edges = np.geomspace(0.8 * seconds.min(), 1.25 * seconds.max(), 30)
    fiducial = f"$t_m$ = {table['merger_years'][np.argmax(is_fiducial)]:g} yr set"
    for rows, colour, label in ((np.ones_like(is_fiducial), "0.7", "all fits"), (is_fiducial, BLUE, fiducial)):
        top.hist(seconds[rows], edges, color=colour, label=label)
        bottom.plot(table["period"][rows], seconds[rows], "o", color=colour, markersize=2)
    mark_unconverged(bottom, table["period"], seconds, table["converged"])
    label = "CPU time of one fit (s)"
    top.set(xscale="log", xlabel=label, ylabel="fits")
    bottom.set(xscale="log", yscale="log", xlabel="period $P_0$ (d)", ylabel=label, ylim=edges[[0, -1]])
    for axis in (top.xaxis, bottom.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5) if edges[-1] < 100 * edges[0] else (1,)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    shared_legend(figure, loc="outside upper center", ncols=3)
    return figure


def power(table: Table, _: float) -> Figure:
    merger_years = np.unique(table["merger_years"])
    figure = new_figure(PAGE_INCHES, 2.6)
    panels = figure.subplots(1, len(merger_years), sharey=True, squeeze=False)[0]
    for panel, years in zip(panels, merger_years, strict=True):
        for index, (method, label) in enumerate(_METHODS.items()):
            rows = rows_where(table, (table["merger_years"] == years) & (table["method"] == method))
            panel.fill_between(
                rows["amplitude"], rows["low"], rows["high"], color=PALETTE[index], alpha=0.2, linewidth=0
            )
            panel.plot(
                rows["amplitude"],
                rows["found"],
                marker=MARKERS[index],
                markersize=2.5,
                color=PALETTE[index],
                label=label,
                zorder=9 - index,
            )
        panel.set(xscale="log", title=f"$t_m$ = {years:g} yr", ylim=(-0.03, 1.03))
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel(f"share found at {100 * table['false_alarm_rate'][0]:g}% false alarms")
    figure.supxlabel("injected amplitude (mag)", fontsize="medium")
    shared_legend(figure, loc="outside upper center", ncols=4)
    return figure
