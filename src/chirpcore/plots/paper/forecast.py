"""The binaries that LSST finds as the survey goes on."""

from itertools import cycle

from matplotlib.figure import Figure

from chirpcore.plots.style import MARKERS, PAGE_INCHES, PALETTE, new_figure, shared_legend
from chirpcore.storage.plain_tables import Table, rows_where

_TITLES = {"found": "found", "chirping": "found, and shown to chirp"}


def forecast(table: Table, _: float) -> Figure:
    table = rows_where(table, table["variation"] == table["variation"][0])
    table = rows_where(table, table["merger_years"] == table["merger_years"].max())
    figure, amplitudes = new_figure(PAGE_INCHES, 3.0), list(dict.fromkeys(table["amplitude"]))
    for panel, (key, title) in zip(figure.subplots(1, 2, sharey=True), _TITLES.items(), strict=True):
        for amplitude, colour, marker in zip(amplitudes, ("black", *PALETTE * 9), cycle(MARKERS), strict=False):
            rows = rows_where(table, table["amplitude"] == amplitude)
            style = {"color": colour, "marker": marker, "markersize": 3, "label": amplitude}
            panel.errorbar(rows["years"], rows[key], rows[f"{key}_error"], **style)
        panel.axhline(table["expected"][0], color="0.4", linestyle=":", label="all in LSST")
        panel.set(yscale="log", ylim=(0.5, 3 * table["expected"][0]), xlabel="years of data", title=title)
        panel.set_xticks(sorted(set(table["years"])))
    figure.axes[0].set_ylabel(f"binaries within {table['merger_years'][0]:g} yr of merger")
    shared_legend(figure, loc="outside right center")
    return figure
