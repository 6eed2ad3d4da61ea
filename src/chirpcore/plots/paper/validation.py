"""The figures of the validation."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import expit

from chirpcore.plots.corner_plot import SYMBOLS
from chirpcore.plots.style import (
    BLUE,
    COLUMN_INCHES,
    GREEN,
    MARKERS,
    ORANGE,
    PAGE_INCHES,
    PALETTE,
    RED,
    new_figure,
    shared_legend,
)
from chirpcore.storage.plain_tables import Table, rows_where

_RANK_BINS = 10
_LABELS = {name: f"${symbol}$" for name, (symbol, _) in SYMBOLS.items()} | {"error_scale": "error scale"}
_LIKELIHOODS = {"right": "right likelihood", "wrong": "wrong likelihood"}
_NOISES = {"drw": "DRW", "fitted": "DRW, errors fitted", "steep": "steeper spectrum, $f^{-4}$", "outliers": "outliers"}
_METHODS = {"simulate": ("simulate", BLUE), "null": ("null, pooled", ORANGE), "alone": ("null, one object", GREEN)}
_CADENCES = {"paper": "the paper's cadence and errors", "rubin": "a simulated Rubin cadence and errors"}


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
    for panel, (noise, title) in zip(figure.subplots(1, len(_NOISES), sharey=True), _NOISES.items(), strict=True):
        panel.axhspan(0.5, 2.0, color="0.92", label="within a factor of 2")
        panel.axhline(1.0, color="black", linewidth=0.6)
        for (method, (label, colour)), marker, shift in zip(_METHODS.items(), "os^", (0.93, 1.0, 1.07), strict=True):
            rows = rows_where(table, (table["noise"] == noise) & (table["method"] == method))
            panel.vlines(rows["level"] * shift, rows["low"], rows["high"], colour)
            panel.plot(rows["level"] * shift, rows["ratio"], marker=marker, color=colour, markersize=3, label=label)
        panel.set(
            xscale="log",
            yscale="log",
            title=f"{title}\n{rows['mocks'][0]:.0f} mocks",
            ylim=(0.1, max(10.0, 1.5 * table["high"].max())),
        )
        panel.xaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_major_formatter("{x:g}")
    figure.axes[0].set_ylabel("actual rate / stated rate")
    figure.supxlabel("stated false-alarm probability", fontsize="medium")
    shared_legend(figure, loc="outside upper center", ncols=4)
    return figure


def real_false_alarms(table: Table, _: float) -> Figure:
    figure = new_figure(COLUMN_INCHES, 3.1)
    panel = figure.add_subplot()
    for key, colour, label in (
        ("null", ORANGE, "expected: null templates"),
        ("simulated", GREEN, "expected: simulated DRW"),
    ):
        rows = rows_where(table, table[key] > 0)
        error = rows[f"{key}_error"]
        panel.fill_between(
            rows["threshold"],
            np.maximum(rows[key] - error, 1e-2),
            rows[key] + error,
            color=colour,
            alpha=0.25,
            linewidth=0,
        )
        panel.plot(rows["threshold"], rows[key], color=colour, label=label)
    rows = rows_where(table, table["found"] > 0)
    panel.errorbar(
        rows["threshold"],
        rows["found"],
        np.sqrt(rows["found"]),
        fmt="o",
        color="black",
        markersize=3,
        linewidth=0.7,
        label=f"found among {table['quasars'][0]:.0f}",
    )
    panel.set(xlabel="ln $B$", ylabel="quasars at or above", yscale="log", ylim=(0.2, None))
    panel.legend()
    return figure


def forecast(table: Table, _: float) -> Figure:
    cadences = list(dict.fromkeys(table["cadence"]))
    figure = new_figure(PAGE_INCHES, 3.3)
    for panel, cadence in zip(figure.subplots(1, len(cadences), sharey=True, squeeze=False)[0], cadences, strict=True):
        for index, years in enumerate(np.unique(table["merger_years"])):
            rows = rows_where(table, (table["cadence"] == cadence) & (table["merger_years"] == years))
            colour, marker = PALETTE[index % len(PALETTE)], MARKERS[index % len(MARKERS)]
            found, chirping = (np.where(rows[key] > 0, rows[key], np.nan) for key in ("found", "chirping"))
            panel.axhline(rows["expected"][0], color=colour, linestyle=":", linewidth=0.7)
            panel.vlines(
                rows["amplitude"],
                np.where(found > 0, rows["found_low"], np.nan),
                rows["found_high"],
                colour,
                linewidth=0.7,
            )
            panel.plot(rows["amplitude"], found, marker=marker, markersize=3, color=colour, label=f"{years:g} yr")
            panel.plot(
                rows["amplitude"],
                chirping,
                "--",
                marker=marker,
                markersize=5,
                markerfacecolor="none",
                markeredgewidth=0.6,
                color=colour,
                linewidth=0.7,
            )
        for style, label in ((":", "in LSST"), ("-", "found"), ("--", "with chirp")):
            panel.plot([], [], style, color="black", label=label)
        title = f"{_CADENCES[cadence]}, ln $B$ > {rows['threshold'][0]:.1f}"
        panel.set(
            yscale="log",
            title=title,
            xlabel="amplitude (mag)",
            xlim=(0, 1.05 * table["amplitude"].max()),
            ylim=(1, 2 * table["expected"].max()),
        )
    figure.axes[0].set_ylabel("binaries")
    shared_legend(figure, loc="outside right center", title="$t_m$")
    return figure
