"""The comb and the priors that it implies."""

import numpy as np
from matplotlib.figure import Figure

from chirpcore.plots.style import BLUE, COLUMN_INCHES, PAGE_INCHES, RED, new_figure
from chirpcore.storage.plain_tables import Table, rows_where


def comb(table: Table, _: float) -> Figure:
    figure = new_figure(COLUMN_INCHES, 2.9)
    panel = figure.add_subplot()
    anchors = []
    for grid, colour, style in (("initial", "0.65", "--"), ("new", "black", "-")):
        rows = rows_where(table, table["grid"] == grid)
        x, y = rows["omega"], rows["omega_dot"]
        panel.plot(x, y, "o", color=colour, markersize=3, label=f"{grid} comb")
        panel.plot(
            [x.min(), x.max(), x.max(), x.min(), x.min()],
            [y.min(), y.min(), y.max(), y.max(), y.min()],
            style,
            color=colour,
            linewidth=0.6,
        )
        anchors.append((x.min(), y.min()))
    panel.plot(*np.transpose(anchors), "o", color=RED, markersize=4, label="anchor")
    panel.annotate("", anchors[1], anchors[0], arrowprops={"arrowstyle": "->", "color": RED})
    corner = (x.max(), y.max())
    for shift, text, offset in (
        ((-1, 0), r"$\Delta\omega_0$", (-0.5, -0.32)),
        ((0, -1), r"$\Delta\dot\omega_0$", (0.35, -0.6)),
    ):
        panel.annotate(
            "", corner, (corner[0] + shift[0], corner[1] + shift[1]), arrowprops={"arrowstyle": "<->", "color": BLUE}
        )
        panel.text(corner[0] + offset[0], corner[1] + offset[1], text, color=BLUE, ha="center")
    limits = (0, x.max() - x.min() + 1), (0, y.max() - y.min() + 1)
    panel.set_xticks(limits[0], [r"$\omega_{\rm min}$", r"$\omega_{\rm max}$"])
    panel.set_yticks(limits[1], [r"$\dot\omega_{\rm min}$", r"$\dot\omega_{\rm max}$"])
    panel.grid(linestyle=":", color="0.3")
    panel.set(
        xlabel=r"$\omega_0$", ylabel=r"$\dot\omega_0$", xlim=(-0.4, limits[0][1] + 0.5), ylim=(-0.4, limits[1][1] + 0.4)
    )
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def priors(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 2.5)
    labels = {"omega": r"$(\omega_0 - \omega_{\rm min}) / \Delta\omega_0$", "amplitude": r"$A / \sigma_y$"}
    for panel, (name, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        rows = rows_where(table, table["parameter"] == name)
        width = rows["value"][1] - rows["value"][0]
        edges = np.append(rows["value"] - width / 2, rows["value"][-1] + width / 2)
        panel.stairs(rows["drawn_density"], edges, fill=True, color=BLUE, alpha=0.45, label="draws from the model")
        panel.plot(rows["value"], rows["exact_density"], color="black", linewidth=0.8, label="exact")
        panel.set(xlabel=label, ylabel="prior density", xlim=(0, edges[-1]))
    panel.legend()
    return figure
