"""The confusion matrix."""

import numpy as np
from matplotlib.figure import Figure

from chirpcore.plots.style import PAGE_INCHES, literal, new_figure
from chirpcore.storage.plain_tables import Table

_NOT_EXPLANATIONS = ("kind", "is_real", "is_binary", "objects", "has_target", "yes", "chirping")


def confusion(table: Table, _: float) -> Figure:
    names = [name for name in table if name not in _NOT_EXPLANATIONS]
    counts = np.column_stack([table[name] for name in names])
    shares = counts / table["objects"][:, None]
    figure = new_figure(PAGE_INCHES, 1.0 + 0.19 * len(counts))
    panel = figure.add_subplot()
    image = panel.imshow(shares, cmap="Blues", vmin=0.0, vmax=1.0, aspect="auto")
    for row, column in zip(*np.nonzero(counts), strict=True):
        colour = "white" if shares[row, column] > 0.55 else "black"
        panel.text(column, row, f"{counts[row, column]:.0f}", ha="center", va="center", color=colour)
    kinds = [
        literal(f"{'real' if real else 'mock'}: {kind}")
        for real, kind in zip(table["is_real"], table["kind"], strict=True)
    ]
    panel.axhline(table["is_binary"].sum() - 0.5, color="black")
    panel.set_xticks(range(len(names)), names, rotation=40, ha="right", rotation_mode="anchor")
    panel.set_yticks(range(len(kinds)), kinds)
    panel.set(xlabel="explanation", title="Binaries are above the line")
    panel.tick_params(length=0)
    figure.colorbar(image, label="share of that kind", aspect=40)
    return figure
