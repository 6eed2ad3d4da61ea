"""The corner plot of the paper's seven parameters, or of an orbit's."""

import math
from collections.abc import Mapping
from typing import Any

import corner
import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from chirpcore.model.arrays import Array
from chirpcore.plots.style import BLUE, PAGE_INCHES, RED, literal

SYMBOLS = {
    "frequency": ("f_0", "d$^{-1}$"),
    "frequency_derivative": (r"\dot{f}_{\!0}", "d$^{-2}$"),
    "amplitude": ("A", "mag"),
    "phase": (r"\phi", "rad"),
    "sigma": (r"\sigma", "mag"),
    "tau": (r"\tau", "d"),
    "mean": ("m", "mag"),
}
_ORBIT_SYMBOLS = {
    "frequency": SYMBOLS["frequency"],
    "eccentricity": ("e", ""),
    "total_mass": ("M", r"$M_\odot$"),
    "mass_ratio": ("q", ""),
    "inclination": ("i", "deg"),
    "light_share": ("s", ""),
    "time_to_merger": ("t_m", "yr"),
}
_IN_LOGARITHM = ("sigma", "tau", "total_mass", "mass_ratio", "time_to_merger")
LEVELS = (0.1, 0.3, 0.5, 0.7, 0.9)
_BINS, _MOST_PARAMETERS = 28, 7
_WITH_ZSCORE = ("frequency_derivative", "amplitude")


def corner_of(samples: Mapping[str, Array], summary: Mapping[str, Any], place: Any = None) -> Figure:
    """Of those parameters that the summary quotes."""
    shown, note = (
        {name: samples[name] for name in summary["parameters"]},
        "" if summary["converged"] else "Not converged",
    )
    return corner_plot(shown, None, note, summary["is_established"], summary.get("hypothesis", {}).get("units"), place)


def corner_plot(
    samples: Mapping[str, Array],
    truths: Mapping[str, float] | None = None,
    note: str = "",
    with_zscores: bool = True,
    units: Mapping[str, str] | None = None,
    place: Any = None,
) -> Figure:
    """`units` names other parameters to draw. One with no spread is drawn in a widened range, and named.

    `place` is a figure to fill, or axes whose room to take.
    """
    columns, marks, labels, ranges, fixed = [], [], [], [], []
    usual = _ORBIT_SYMBOLS if "inclination" in samples else SYMBOLS
    names = [name for name in units or usual if name in samples][:_MOST_PARAMETERS]
    for name in names:
        values, truth = samples[name].ravel(), truths[name] if truths else np.nan
        values, truth, label = _in_words(name, values, units[name]) if units else _rescaled(name, values, truth)
        low, high = np.quantile(values, [0.02, 0.98])  # so that a few far draws do not squash the rest
        low, high = max(low - 0.3 * (high - low), values.min()), min(high + 0.3 * (high - low), values.max())
        low, high = np.nanmin([low, truth]), np.nanmax([high, truth])
        margin = 0.04 * (high - low)
        if not margin > 1e-14 * abs(high):
            margin = 0.01 * abs(high) or 1.0
            fixed.append(name)
        columns.append(values)
        marks.append(truth)
        labels.append(label.removesuffix(" ()"))
        ranges.append((low - margin, high + margin))

    figure = Figure(figsize=(PAGE_INCHES, PAGE_INCHES)) if place is None else place.figure
    if is_inset := hasattr(place, "get_subplotspec"):
        place.set_axis_off()
        grid = place.get_subplotspec().subgridspec(len(names), len(names), wspace=0.06, hspace=0.06)
    else:
        margins: Any = {"left": 0.1, "bottom": 0.125, "right": 0.985, "top": 0.965}
        grid = figure.add_gridspec(len(names), len(names), wspace=0.06, hspace=0.06, **margins)
    # `corner.corner` also makes the empty half of the grid, and every tick several times, which doubles the wait.
    for row, name in enumerate(names):
        for column in range(row + 1):
            panel = figure.add_subplot(grid[row, column])
            if column < row:
                corner.hist2d(
                    columns[column], columns[row], ax=panel, range=[ranges[column], ranges[row]], levels=LEVELS,
                    color=BLUE, bins=_BINS, smooth=0.9, plot_datapoints=False, plot_density=False, fill_contours=True,
                    no_fill_contours=True, contour_kwargs={"linewidths": 0.4}, quiet=True,
                )  # fmt: skip
                panel.plot(marks[column], marks[row], "^", color=RED, markersize=4)
                panel.set_ylim(ranges[row])
            panel.set_xlim(ranges[column])
            _label(panel.xaxis, labels[column] if row == len(names) - 1 else "", (0.5, -0.48))
            _label(panel.yaxis, labels[row] if row and not column else "", (-0.48, 0.5))
        counts, edges = np.histogram(columns[row], _BINS, ranges[row])
        panel.stairs(counts, edges, color=BLUE)
        panel.set(ylim=(0.0, 1.1 * counts.max()), yticks=[])
        mean_line = panel.axvline(columns[row].mean(), color="black", linewidth=0.8)
        truth_line = panel.axvline(marks[row], color=RED)
        if with_zscores and name in _WITH_ZSCORE and name not in fixed:
            panel.set_title(f"$z$-score = {samples[name].mean() / samples[name].std(ddof=1):.1f}")
    keys = {"posterior mean": mean_line} | ({"truth": truth_line} if truths else {})
    (place if is_inset else figure).legend(
        keys.values(), keys, loc="upper right", fontsize="medium", title="Contours: 10, 30, 50, 70, 90%"
    )
    remarks = [note, f"No spread in {', '.join(fixed)}" if fixed else ""]
    figure.text(0.98, 0.85, "\n".join(filter(None, remarks)), color=RED, ha="right", va="top")
    return figure


def _label(axis: Axis, label: str, place: tuple[float, float]) -> None:
    """An axis with no label has no numbers either."""
    axis.set_major_locator(MaxNLocator(3, prune="lower"))
    axis.set_major_formatter(ScalarFormatter(useMathText=False) if label else NullFormatter())
    axis.set_tick_params(labelrotation=45)
    axis.set_label_text(label)
    axis.set_label_coords(*place)


def _in_words(name: str, values: Array, unit: str) -> tuple[Array, float, str]:
    """For a parameter that has no symbol."""
    low, median, high = np.quantile(values, [0.02, 0.5, 0.98])
    label, suffix = literal(name.replace("_", " ")), f" ({literal(unit)})" if unit else ""
    if high > 12.0 * low > 0 and values.min() > 0:
        return np.log10(values), math.nan, f"log {label}{suffix}"
    if high - low < 0.01 * abs(median):
        return values - median, math.nan, f"{label}{suffix}\n− {median:.8g}"
    return values, math.nan, label + suffix


def _rescaled(name: str, values: Array, truth: float) -> tuple[Array, float, str]:
    """Logarithms for what spans decades, and an offset and a power of ten for what would need many digits."""
    symbol, unit = (SYMBOLS | _ORBIT_SYMBOLS)[name]
    low, median, high = np.quantile(values, [0.02, 0.5, 0.98])
    if name in _IN_LOGARITHM or (name.startswith("frequency") and high > 12.0 * low > 0):
        return np.log10(values), math.log10(truth), rf"$\log_{{10}} {symbol}$ ({unit})"
    if not name.startswith("frequency") or high == low:
        return values, truth, f"${symbol}$ ({unit})"
    if high - low < 0.01 * median:
        power = math.floor(math.log10(high - low))
        centre = round(median, -power)
        label = f"${symbol} - {centre:.{max(0, -power)}f}$" if power > -9 else f"${symbol} - ${centre:.6g}"
        return (values - centre) / 10.0**power, (truth - centre) / 10.0**power, f"{label}\n($10^{{{power}}}$ {unit})"
    power = math.floor(math.log10(median))
    return values / 10.0**power, truth / 10.0**power, f"${symbol}$ ($10^{{{power}}}$ {unit})"
