"""Where LSST could measure an eccentricity."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from chirpcore.plots.style import PAGE_INCHES, new_figure, plain_log_axis
from chirpcore.storage.plain_tables import Table, rows_where

_LEAST_SNR, _LEAST_SIGMAS = 7.0, 3.0  # to find the signal among LSST's quasars, and to tell it from a circle


def reach(table: Table, _: float) -> Figure:
    amplitudes, periods, eccentricities = (np.unique(table[key]) for key in ("amplitude", "period", "eccentricity"))
    figure = new_figure(PAGE_INCHES, 2.9)
    panels = figure.subplots(1, len(amplitudes), sharey=True, squeeze=False)[0]
    edges = periods[0] * (periods[1] / periods[0]) ** (np.arange(len(periods) + 1) - 0.5)
    for panel, amplitude in zip(panels, amplitudes, strict=True):
        rows = rows_where(table, table["amplitude"] == amplitude)
        is_measured = (rows["snr"] > _LEAST_SNR) & (rows["eccentricity"] > _LEAST_SIGMAS * rows["error"])
        error, factor = (
            each.reshape(len(periods), -1).T
            for each in (np.where(is_measured, rows["error"], np.nan), rows["mass_factor"])
        )
        heights = np.append(eccentricities - 0.05, eccentricities[-1] + 0.05)
        mesh = panel.pcolormesh(edges, heights, error, cmap="YlGnBu_r", norm=LogNorm(0.002, 0.3), alpha=0.8)
        lines = panel.contour(periods, eccentricities, factor, [1.2, 2, 4, 10], colors="black", linewidths=0.6)
        panel.set(xlabel="period (d)", title=f"{amplitude:g} mag", facecolor="0.8")
        plain_log_axis(panel.xaxis)
        panel.clabel(lines, fmt="×%g", fontsize="small")
    panels[0].set_ylabel("eccentricity")
    figure.colorbar(mesh, label="error of the eccentricity")
    figure.suptitle("Grey: not measured. Lines: a circular fit's chirp mass over the true one.", fontsize="medium")
    return figure
