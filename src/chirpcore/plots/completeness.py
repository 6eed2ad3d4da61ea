"""The map of the signals that a catalogue's search finds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from chirpcore.plots.style import PAGE_INCHES, new_figure, plain_log_axis
from chirpcore.storage.plain_tables import Table, rows_where

_PANELS = {"period": ("period amplitude", "period (d)"), "time_left": ("amplitude time_left", "time left (yr)")}


def completeness_map(table: Table) -> Figure:
    figure = new_figure(PAGE_INCHES, 3.0)
    panels = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    for panel, (axis, (divided_by, label)) in zip(panels, _PANELS.items(), strict=True):
        mesh = _draw(panel, rows_where(table, table["divided_by"] == divided_by), axis)
        panel.set(xlabel=label)
    panels[0].set(ylabel="amplitude (mag)")
    figure.colorbar(mesh, ax=panels, label="share of injected signals found")
    return figure


def _draw(panel: Axes, rows: Table, axis: str) -> QuadMesh:
    """Each cell shows its counts, and one with no injection is blank."""
    names = axis, "amplitude"
    across, up = (np.append(np.unique(rows[f"{name}_low"]), rows[f"{name}_high"].max()) for name in names)
    columns, lines = (
        np.searchsorted(edges, rows[f"{name}_low"]) for edges, name in zip((across, up), names, strict=True)
    )
    image = np.full((len(up) - 1, len(across) - 1), np.nan)
    image[lines, columns] = rows["completeness"]
    mesh = panel.pcolormesh(across, up, image, vmin=0.0, vmax=1.0, cmap="Blues")
    for line, column, found, count in zip(lines, columns, rows["found"], rows["injected"], strict=True):
        centre = np.sqrt(across[column : column + 2].prod()), np.sqrt(up[line : line + 2].prod())
        colour = "white" if found > 0.55 * count else "black"
        panel.text(*centre, f"{found:.0f}/{count:.0f}", ha="center", va="center", fontsize="small", color=colour)
    plain_log_axis(panel.xaxis)
    plain_log_axis(panel.yaxis)
    return mesh
