"""The figures of the extensions to the paper's model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from scipy import stats
from scipy.special import expit

from chirpcore.model.arrays import Array
from chirpcore.plots.style import BLUE, MARKERS, PAGE_INCHES, PALETTE, new_figure, shared_legend
from chirpcore.storage.plain_tables import Table, rows_where

_OPTIONS = {
    "harmonics": "three harmonics",
    "doppler": "Doppler amplitude",
    "dho": "DHO noise",
    "scaled": "six bands, scaled",
    "free": "six bands, free",
    "combined": "all together",
    "laws": "laws of the chirp",
    "quasar": "one band",
    "quasar_bands": "six bands",
    "quasar_combined": "all options together",
}
_SHAPES = {"sawtooth": "sawtooth", "lensing": "self-lensing flare", "eccentric": "eccentric Doppler"}
_SEARCHES = {
    "harmonics": "chirpcore, harmonics",
    "chirp": "chirpcore, sinusoid",
    "lomb_scargle_whitened": "Lomb–Scargle, told the noise",
    "lomb_scargle": "Lomb–Scargle",
}
_NOISES = {"drw": "searched with DRW noise", "dho": "searched with DHO noise"}
_SURVEYS = {
    "six": "six bands, scaled",
    "six_free": "six, free",
    "six_shared": "six, offsets only",
    "one": "$i$ alone",
    "one_regular": "$i$ every 6 d, zenith depth",
}


def option_ranks(table: Table, _: float) -> Figure:
    figure, panels = _option_panels(table)
    for panel, option, rows in panels:
        curves = [np.sort(rows["rank"][rows["parameter"] == name]) for name in dict.fromkeys(rows["parameter"])]
        count, line = len(curves[0]), np.array([0.0, 1.0])
        reach = stats.kstwo.ppf(1 - 0.05 / len(curves), count)
        panel.fill_between(line, line - reach, line + reach, color="0.88")
        for ranks in curves:
            panel.plot(ranks, np.arange(1, count + 1) / count, color=BLUE, linewidth=0.6, alpha=0.7)
        panel.set(title=f"{_OPTIONS[option]}, {count} fits", xlim=(0, 1), ylim=(0, 1))
    figure.supxlabel("rank of the truth, a curve for each parameter (grey: 95% for all curves)", fontsize="medium")
    figure.supylabel("share of fits below", fontsize="medium")
    return figure


def option_bayes(table: Table, _: float) -> Figure:
    (figure, panels), grid = _option_panels(table), np.linspace(-7, 7, 100)
    for panel, option, rows in panels:
        place = rows["ln_bayes_factor"].clip(-6.5, 6.5)
        panel.plot(grid, expit(grid), color="black", linewidth=0.8)
        panel.vlines(place, rows["low"], rows["high"], BLUE)
        panel.plot(place, rows["found"], "o", color=BLUE, markersize=3)
        panel.set(title=f"{_OPTIONS[option]}, {rows['mocks'].sum():.0f} mocks")
    figure.supxlabel(r"ln $B$ (the outer bins are drawn at $\pm 6.5$; the curve is $B / (1 + B)$)", fontsize="medium")
    figure.supylabel("share that hold the signal", fontsize="medium")
    return figure


def pulses(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 2.8)
    for panel, (shape, title) in zip(figure.subplots(1, 3, sharey=True), _SHAPES.items(), strict=True):
        rows = rows_where(table, table["variant"] == shape)
        _draw_shares(panel, rows, rows["amplitude"], _SEARCHES)
        panel.set(title=title)
    figure.axes[0].set_ylabel(_found_label(table))
    figure.supxlabel("amplitude: half the range (mag)", fontsize="medium")
    shared_legend(figure, loc="outside upper center", ncols=4)
    return figure


def ringing(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 2.9)
    alarms, found = figure.subplots(1, 2)
    for panel, variant in ((alarms, "dho"), (found, "chirp")):
        rows = rows_where(table, table["variant"] == variant)
        _draw_shares(panel, rows, rows["value"], _NOISES)
    alarms.axhline(table["false_alarm_rate"][0], color="black", linestyle=":", label="the rate set on DRW noise")
    alarms.set_yscale("symlog", linthresh=0.02, linscale=0.5)
    alarms.set_yticks([0, 0.01, 0.03, 0.1, 0.3, 1], ["0", "0.01", "0.03", "0.1", "0.3", "1"])
    alarms.set(title="DHO noise alone", xlabel="damping ratio", ylabel="share of false alarms", ylim=(-0.002, 1.3))
    found.set(title="chirps in DRW noise", xlabel="amplitude (mag)", ylabel=_found_label(table))
    shared_legend(figure, loc="outside upper center", ncols=3)
    return figure


def bands(table: Table, _: float) -> Figure:
    figure, amplitudes = new_figure(PAGE_INCHES, 2.8), np.unique(table["amplitude"])
    edges = np.union1d(table["shortest_period"], table["longest_period"])
    for panel, amplitude in zip(
        figure.subplots(1, len(amplitudes), sharey=True, squeeze=False)[0], amplitudes, strict=True
    ):
        rows = rows_where(table, table["amplitude"] == amplitude)
        panel.axvspan(min(edges[0], 10.0), 10.0, color="0.94")
        _draw_shares(panel, rows, np.sqrt(rows["shortest_period"] * rows["longest_period"]), _SURVEYS)
        panel.set_xticks(edges, [f"{edge:g}" for edge in edges])
        panel.set(title=f"{amplitude:g} mag in $i$", xlim=edges[[0, -1]])
    figure.axes[0].set_ylabel(_found_label(table))
    figure.supxlabel("period (d); one found at an alias counts as missed", fontsize="medium")
    shared_legend(figure, loc="outside upper center", ncols=5)
    return figure


def laws(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 2.9)
    amplitudes, periods, years = (np.unique(table[key]) for key in ("amplitude", "period", "merger_years"))
    shares = table["found"].reshape(len(amplitudes), len(periods), len(years))
    panels = figure.subplots(1, len(amplitudes), sharey=True, squeeze=False)[0]
    for panel, amplitude, grid in zip(panels, amplitudes, shares, strict=True):
        image = panel.imshow(grid.T, origin="lower", aspect="auto", cmap="Blues", vmin=0, vmax=1)
        for place, share in np.ndenumerate(grid):
            panel.text(*place, f"{share:.0%}", ha="center", va="center", color="white" if share > 0.6 else "black")
        panel.set_xticks(range(len(periods)), [f"{each:g}" for each in periods])
        panel.set_yticks(range(len(years)), [f"{each:g}" for each in years])
        panel.tick_params(length=0)
        panel.set(title=f"amplitude {amplitude:g} mag", xlabel="period (d)")
    panels[0].set_ylabel("$t_m$ from the survey's first day (yr)")
    threshold, rate = table["threshold"][0], table["false_alarm_rate"][0]
    label = f"share told from a drift:\nln $B$ > {threshold:.1f}, which {rate:.0%} of drifts reach"
    figure.colorbar(image, ax=panels, label=label)
    return figure


def _option_panels(table: Table) -> tuple[Figure, list[tuple[Axes, str, Table]]]:
    options = list(dict.fromkeys(table["variant"]))
    n_rows = -(-len(options) // 4)
    figure = new_figure(PAGE_INCHES, 0.7 + 1.6 * n_rows)
    grid = figure.subplots(n_rows, min(4, len(options)), sharex=True, sharey=True, squeeze=False).ravel()
    for spare in grid[len(options) :]:
        spare.remove()
    panels = zip(grid, options, strict=False)
    return figure, [(panel, option, rows_where(table, table["variant"] == option)) for panel, option in panels]


def _draw_shares(panel: Axes, table: Table, place: Array, labels: dict[str, str]) -> None:
    for colour, marker, (method, label) in zip(PALETTE, MARKERS, labels.items(), strict=False):
        rows = table["method"] == method
        panel.fill_between(place[rows], table["low"][rows], table["high"][rows], color=colour, alpha=0.18, linewidth=0)
        panel.plot(place[rows], table["found"][rows], marker=marker, markersize=3, color=colour, label=label)
    panel.set(xscale="log", ylim=(-0.03, 1.03))
    panel.set_xticks(np.unique(place), [f"{each:g}" for each in np.unique(place)])
    panel.xaxis.set_minor_locator(NullLocator())


def _found_label(table: Table) -> str:
    return f"share found at {100 * table['false_alarm_rate'][0]:g}% false alarms"
