"""Figures over mass and redshift."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from chirpcore.plots.paper.marks import MASS_LABEL, mark_unconverged
from chirpcore.plots.style import COLUMN_INCHES, PAGE_INCHES, new_figure, shared_legend
from chirpcore.storage.plain_tables import Table, rows_where

_PERIOD_COLOURS = LinearSegmentedColormap.from_list("period", ["#ffffff", "#7f9fbd"])
_PERIOD_LEVELS = [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000]


def census(table: Table, _: float) -> Figure:
    (masses, columns), (redshifts, rows) = (
        np.unique(table[key], return_inverse=True) for key in ("log_mass", "redshift")
    )
    density = np.zeros((len(redshifts), len(masses)))
    density[rows, columns] = table["count"] / (np.diff(masses).mean() * np.diff(redshifts).mean())
    figure = new_figure(COLUMN_INCHES, 2.9)
    panel = figure.add_subplot()
    norm = LogNorm(density.max() * 1e-5, density.max())
    mesh = panel.pcolormesh(masses, redshifts, np.ma.masked_equal(density, 0), norm=norm, rasterized=True)
    peak = np.argmax(table["count"])
    panel.plot(table["log_mass"][peak], table["redshift"][peak], "+", color="black")
    panel.text(0.04, 0.95, f"{table['count'].sum() / 1e6:.3g} million\nquasars", transform=panel.transAxes, va="top")
    panel.set(xlabel=MASS_LABEL, ylabel="redshift")
    figure.colorbar(mesh, label="quasars per dex and unit redshift", extend="min")
    return figure


def amplitude_zscores(table: Table, _: float) -> Figure:
    scores = table["amplitude_zscore"]
    return _panels(table, "amplitude_zscore", "$z$-score of $A$", Normalize(0.0, scores.max()))


def chirp_zscores(table: Table, _: float) -> Figure:
    scores = table["frequency_derivative_zscore"]
    return _panels(
        table, "frequency_derivative_zscore", r"$z$-score of $\dot{f}_{\!0}$", LogNorm(1.0, max(scores.max(), 10.0))
    )


def _panels(table: Table, column: str, label: str, norm: Normalize) -> Figure:
    merger_years = np.unique(table["merger_years"])
    n_rows = len(merger_years) // 3 + 1
    figure = new_figure(PAGE_INCHES, 2.25 * n_rows + 0.3)
    panels = figure.subplots(n_rows, 3, sharey=True, squeeze=False).ravel()
    masses = np.linspace(
        np.floor(2 * table["log_mass"].min() - 0.2) / 2, np.ceil(2 * table["log_mass"].max()) / 2 + 0.1, 60
    )
    redshifts = np.linspace(0.0, np.ceil(table["redshift"].max()) + 0.1, 60)[:, None]
    for panel, years in zip(panels, merger_years, strict=False):
        rows = rows_where(table, table["merger_years"] == years)
        # At one time to merger, the period goes as the redshifted mass to the 5/8.
        relative_mass = 10.0 ** (masses - rows["log_mass"][0]) * (1.0 + redshifts) / (1.0 + rows["redshift"][0])
        periods = (masses, redshifts[:, 0], rows["period"][0] * relative_mass**0.625)
        bands = panel.contourf(*periods, _PERIOD_LEVELS, norm=LogNorm(), cmap=_PERIOD_COLOURS, extend="both")
        panel.clabel(
            panel.contour(*periods, _PERIOD_LEVELS[2::2], colors="0.35", linewidths=0.4), fmt="%g d", fontsize="x-small"
        )
        points = panel.scatter(
            rows["log_mass"],
            rows["redshift"],
            16,
            rows[column],
            norm=norm,
            cmap="inferno_r",
            edgecolors="0.2",
            linewidths=0.3,
            zorder=3,
        )
        _highlight(panel, rows)
        panel.set(title=f"$t_m$ = {years:g} yr", xlabel=MASS_LABEL)
    for panel in panels[::3]:
        panel.set_ylabel("redshift")
    for panel in panels[len(merger_years) :]:
        panel.set_axis_off()
    spare = panels[-1]
    figure.colorbar(
        bands,
        spare.inset_axes((0.05, 0.92, 0.9, 0.06)),
        orientation="horizontal",
        label="period $P_0$ (d)",
        ticks=_PERIOD_LEVELS[::2],
        format="%g",
    )
    figure.colorbar(points, spare.inset_axes((0.05, 0.56, 0.9, 0.06)), orientation="horizontal", label=label)
    shared_legend(figure, loc="lower right", bbox_to_anchor=(0.99, 0.02), labelspacing=0.9)
    return figure


def _highlight(panel: Axes, rows: Table) -> None:
    for flag, marker, size, what in (("is_star", "*", 14, "signal"), ("is_diamond", "D", 8, "chirp")):
        for index in np.flatnonzero(rows[flag]):
            label = f"widest detected {what}, {rows['period'][index]:.0f} d"
            panel.plot(
                rows["log_mass"][index],
                rows["redshift"][index],
                marker,
                markersize=size,
                color="black",
                markerfacecolor="none",
                zorder=5,
                label=label,
            )
    mark_unconverged(panel, rows["log_mass"], rows["redshift"], rows["converged"])
