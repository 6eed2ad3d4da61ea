"""The example binary."""

import numpy as np
from matplotlib.figure import Figure

from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.plots.corner_plot import SYMBOLS, corner_plot
from chirpcore.plots.style import BLUE, ORANGE, PAGE_INCHES, new_figure
from chirpcore.storage.plain_tables import Table, rows_where


def lightcurve(table: Table, _: float) -> Figure:
    years, mean = (table["mjd"] - table["mjd"][0]) / DAYS_PER_YEAR, table["mean"][0]
    figure = new_figure(PAGE_INCHES, 3.7)
    top, bottom = figure.subplots(2, 1, sharex=True, sharey=True)
    top.errorbar(
        years,
        table["mag"],
        table["magerr"],
        fmt="o",
        color="black",
        ecolor="0.6",
        markersize=1.5,
        elinewidth=0.5,
        label="data",
    )
    bottom.plot(years, mean + table["chirp"], "o", color=BLUE, markersize=1.8, label="mean + chirp")
    bottom.plot(years, mean + table["drw"], "s", color=ORANGE, markersize=1.8, label="mean + damped random walk")
    for panel in (top, bottom):
        panel.axhline(mean, color="0.3", linewidth=0.7, label=f"mean, $m_i$ = {mean:.1f}" if panel is top else None)
        panel.set_ylabel("$i$ (mag)")
    bottom.set_xlabel("time (yr)")
    top.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=4, fontsize="medium", markerscale=2)
    return figure


def corner(table: Table, _: float) -> Figure:
    is_truth = table["kind"] == "truth"
    truths = {name: float(table[name][np.argmax(is_truth)]) for name in SYMBOLS}
    return corner_plot(rows_where(table, ~is_truth), truths, "" if table["converged"].all() else "Not converged")
