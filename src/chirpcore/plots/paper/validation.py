"""The figures of the validation."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import expit

from chirpcore.plots.corner_plot import SYMBOLS
from chirpcore.plots.style import (
    BLUE,
    COLUMN_INCHES,
    GREEN,
    ORANGE,
    PAGE_INCHES,
    PALETTE,
    RED,
    literal,
    new_figure,
    shared_legend,
)
from chirpcore.storage.plain_tables import Table, rows_where

_RANK_BINS = 10
_LABELS = {name: f"${symbol}$" for name, (symbol, _) in SYMBOLS.items()} | {"error_scale": "error scale"}
_LIKELIHOODS = {"right": "right likelihood", "wrong": "wrong likelihood"}
_NOISES = {"drw": "DRW", "fitted": "DRW, errors fitted", "steep": "steeper spectrum, $f^{-4}$", "outliers": "outliers"}
_METHODS = {"simulate": ("simulate", BLUE), "null": ("null, pooled", ORANGE), "alone": ("null, one object", GREEN)}


def calibration(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 5.6)
    halves = figure.add_gridspec(2, 1)
    top, bottom = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    right = rows_where(table, table["variant"] == "right")
    band = stats.binom.interval(0.95, len(right["variant"]), 1 / _RANK_BINS)
    for panel, colour, (name, label) in zip(
        top.subplots(2, 4, sharex=True, sharey=True).ravel(), PALETTE, _LABELS.items(), strict=True
    ):
        panel.axhspan(*band, color="0.88")
        panel.hist(right[name], _RANK_BINS, (0, 1), histtype="step", color=colour, linewidth=1.2)
        panel.set(title=label, xlim=(0, 1), xticks=(0, 0.5, 1))
    top.supxlabel("rank of the truth (grey: 95% for each bin)", fontsize="medium")
    top.supylabel("fits", fontsize="medium")
    for panel, (variant, title) in zip(bottom.subplots(1, 2), _LIKELIHOODS.items(), strict=True):
        rows = rows_where(table, table["variant"] == variant)
        count, line = len(rows["variant"]), np.array([0.0, 1.0])
        reach = stats.kstwo.ppf(1 - 0.05 / len(_LABELS), count)
        panel.fill_between(line, line - reach, line + reach, color="0.88", label="95%, all curves")
        for colour, (name, label) in zip(PALETTE, _LABELS.items(), strict=True):
            panel.plot(np.sort(rows[name]), np.arange(1, count + 1) / count, color=colour, linewidth=0.8, label=label)
        panel.set(title=f"{title}, {count} fits", xlabel="rank", ylabel="share of fits below", xlim=(0, 1), ylim=(0, 1))
    bottom.legend(*panel.get_legend_handles_labels(), loc="outside right center")
    return figure


def bayes_calibration(table: Table, _: float) -> Figure:
    figure = new_figure(COLUMN_INCHES, 3.2)
    panel = figure.add_subplot()
    grid = np.linspace(-7, 7, 100)
    panel.plot(grid, expit(grid), color="black", linewidth=0.8, label="$B / (1 + B)$")
    for (variant, label), colour, marker in zip(_LIKELIHOODS.items(), (BLUE, RED), "os", strict=True):
        rows = rows_where(table, table["variant"] == variant)
        place = rows["ln_bayes_factor"].clip(-6.5, 6.5)
        panel.vlines(place, rows["low"], rows["high"], colour)
        panel.plot(place, rows["found"], marker, color=colour, markersize=3.5, label=label)
    panel.set(xlabel=r"ln $B$ (the outer bins are drawn at $\pm 6.5$)", ylabel="share that hold a signal")
    shared_legend(figure, loc="outside upper center", ncols=3, columnspacing=0.8, handletextpad=0.3)
    return figure


def false_alarms(table: Table, _: float) -> Figure:
    figure = new_figure(PAGE_INCHES, 2.7)
    noises = list(dict.fromkeys(table["noise"]))
    for panel, noise in zip(figure.subplots(1, len(noises), sharey=True), noises, strict=True):
        panel.axhspan(0.5, 2.0, color="0.92", label="within a factor of 2")
        panel.axhline(1.0, color="black", linewidth=0.6)
        for (method, (label, colour)), marker, shift in zip(_METHODS.items(), "os^", (0.93, 1.0, 1.07), strict=True):
            rows = rows_where(table, (table["noise"] == noise) & (table["method"] == method))
            if not len(rows["level"]):
                continue
            panel.vlines(rows["level"] * shift, rows["low"], rows["high"], colour)
            panel.plot(rows["level"] * shift, rows["ratio"], marker=marker, color=colour, markersize=3, label=label)
        panel.set(
            xscale="log",
            yscale="log",
            title=f"{_NOISES[noise]}\n{table['mocks'][table['noise'] == noise][0]:.0f} mocks",
            ylim=(0.1, max(10.0, 1.5 * table["high"].max())),
        )
        panel.xaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_major_formatter("{x:g}")
    figure.axes[0].set_ylabel("actual rate / stated rate")
    figure.supxlabel("stated false-alarm probability", fontsize="medium")
    shared_legend(figure, loc="outside upper center", ncols=4)
    return figure


def real_false_alarms(table: Table, _: float) -> Figure:
    sets = list(dict.fromkeys(table["set"]))
    figure = new_figure(PAGE_INCHES if len(sets) > 1 else 1.3 * COLUMN_INCHES, 4.6)
    panels = figure.subplots(2, len(sets), sharex=True, sharey="row", squeeze=False)
    for (top, bottom), name in zip(panels.T, sets, strict=True):
        for model, colour in zip(dict.fromkeys(table["model"]), cycle(PALETTE)):
            rows = rows_where(table, (table["set"] == name) & (table["model"] == model))  # none, if it was skipped
            for key, style in (("found", "o-"), ("null", "--"), ("simulated", ":")):
                counts = np.where(rows[key] > 0, rows[key], np.nan)
                top.plot(rows["threshold"], counts, style, color=colour, markersize=2.5, linewidth=0.8)
            bottom.plot(rows["threshold"], rows["recovered"], color=colour, label=literal(model))
        top.set(
            title=f"{literal(name)}: {table['quasars'][table['set'] == name].max():.0f} quasars",
            yscale="log",
            ylim=(0.2, 1.5 * table["quasars"].max()),
        )
        bottom.set(xlabel="ln $B$", ylim=(0, 1))
    keys = {"o-": "quasars", "--": "null templates"} | (
        {":": "simulated noise"} if table["simulated"].max() >= 0 else {}
    )
    for style, label in keys.items():
        bottom.plot([], [], style, color="black", markersize=2.5, linewidth=0.8, label=label)
    panels[0, 0].set_ylabel("number at or above")
    panels[1, 0].set_ylabel("share of added chirps found")
    shared_legend(figure, loc="outside upper center", ncols=6)
    return figure
