"""Drawings on one pair of axes. The report and the public `plot` methods both use these."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from chirpcore.hypotheses.predictive import Predictive
from chirpcore.inference.scan.evidence_map import EvidenceMap
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import Censoring, Lightcurve
from chirpcore.model.model import main_group
from chirpcore.plots.style import BLUE, PAGE_INCHES, RED, group_styles, literal, plain_log_axis

_CURVES, _FOLD_BINS = 150, 12


def panel_or_new(panel: Axes | None) -> Axes:
    if panel is not None:
        return panel
    import matplotlib.pyplot as plt  # so that a notebook shows it

    return plt.figure(figsize=(PAGE_INCHES, 3.0), layout="constrained").add_subplot()


def draw_lightcurve(panel: Axes, lightcurve: Lightcurve) -> Axes:
    draw_points(panel, lightcurve, lightcurve.time, lightcurve.magnitude, lightcurve.error)
    _label_brightness(panel, lightcurve, "MJD", "magnitude")
    if len(lightcurve.groups) > 1:
        panel.legend(ncols=6, markerscale=2)
    return panel


def draw_fit(panel: Axes, fit: Predictive, window: tuple[float, float] | None = None) -> Axes:
    """The data, the periodic part, and that with the noise."""
    start, stop = window or fit.model.lightcurve.time[[0, -1]]
    grid = _grid(fit, start, stop)
    _draw_centred(panel, fit, fit.model.lightcurve.time)
    panel.fill_between(grid, *_band(fit, grid), color=RED, alpha=0.22, linewidth=0, label="periodic part, 90%")
    total = fit.whole_signal(grid, fit.best) + fit.noise(grid, fit.best)
    panel.plot(grid, total, color="black", linewidth=0.7, zorder=4, label="periodic part + noise, one draw")
    panel.set_xlim(start - 0.01 * (stop - start), stop + 0.01 * (stop - start))
    return _label_brightness(panel, fit.model.lightcurve, "MJD")


def draw_noise(panel: Axes, fit: Predictive) -> Axes:
    time = fit.model.lightcurve.time
    grid = np.linspace(time[0], time[-1], 1200)
    _draw_centred(panel, fit, time)
    panel.plot(grid, fit.noise(grid, fit.best), "--", color="black", linewidth=0.7, zorder=4, label="noise alone")
    panel.margins(x=0.01)
    return _label_brightness(panel, fit.model.lightcurve, "MJD")


def draw_fold(panel: Axes, fit: Predictive) -> Axes:
    """The noise is left in: taking out a fitted noise curve would make any period look convincing."""
    cycle, values = fit.cycle(fit.model.lightcurve.time, fit.best), fit.centred(fit.best)
    _draw_centred(panel, fit, cycle)
    grid, which = np.linspace(0.0, 1.0, 200), (cycle * _FOLD_BINS).astype(int)
    panel.plot(grid, fit.pulse(grid, fit.best), color=RED, linewidth=1.5, zorder=4, label="periodic part")
    centres = [(cycle[which == each].mean(), np.median(values[which == each])) for each in np.unique(which)]
    panel.plot(*np.transpose(centres), "s", color="black", markersize=4, zorder=5, label="median in bins")
    panel.set_xlim(0, 1)
    return _label_brightness(panel, fit.model.lightcurve, "phase (cycles from the brightest point)")


def draw_residuals(panel: Axes, fit: Predictive) -> Axes:
    draw_points(panel, fit.model.lightcurve, fit.model.lightcurve.time, fit.innovations(fit.best), None)
    panel.axhline(0.0, color="black", linewidth=0.6)
    panel.set(xlabel="MJD", ylabel="standardised residual")
    return panel


def draw_forecast(panel: Axes, fit: Predictive, maxima: list[dict[str, float]]) -> Axes:
    """The periodic part after the data, with the windows of its first three `maxima`."""
    last, shown = fit.model.lightcurve.time[-1], maxima[:3]
    stop = shown[-1]["median"] + 0.5 * fit.main_period if shown else last + DAYS_PER_YEAR
    band = _band(fit, grid := np.linspace(last, stop, 400))
    panel.fill_between(grid, *band, color=RED, alpha=0.25, linewidth=0, label="periodic part, 90%")
    for number, peak in enumerate(shown):
        height = min(band.min(), -np.quantile(fit.reported["amplitude"], 0.95)) * (1.1 + 0.1 * number)
        panel.plot([peak["q05"], peak["q95"]], [height, height], color="black", label=None if number else "maxima, 90%")
        panel.plot(peak["median"], height, "o", color="black", markersize=3)
    panel.set_xlim(last, stop)
    return _label_brightness(panel, fit.model.lightcurve, "MJD")


def draw_new_points(panel: Axes, fit: Predictive, new: Lightcurve) -> Axes:
    """Over what the fit predicted for its main group. A group that it did not have is shifted to the same mean."""
    old, rng, draws = fit.model.lightcurve, np.random.default_rng(0), fit.some_draws(2 * _CURVES)
    start, stop, main = new.time[0] - 0.3 * (new.span + 1.0), new.time[-1] + 0.03 * (new.span + 1.0), main_group(old)
    grid = _grid(fit, start := min(start, old.time[-1]) if new.time[0] - old.time[-1] < new.span else start, stop)
    low, middle, high = np.quantile(fit.light(grid, np.full(len(grid), main), draws, rng), [0.05, 0.5, 0.95], axis=0)
    panel.fill_between(grid, low, high, color=RED, alpha=0.2, linewidth=0, label="prediction with noise, 90%")
    panel.plot(grid, middle, color=RED, linewidth=0.8)
    shown, expected = new.magnitude.copy(), np.interp(new.time, grid, middle)
    for index, label in enumerate(new.groups):
        rows = new.group_index == index
        if label in old.groups:
            own = fit.light(new.time[rows], np.full(rows.sum(), old.groups.index(label)), draws, rng)
            shown[rows] += 0.0 if label == old.groups[main] else expected[rows] - np.median(own, axis=0)
        else:
            shown[rows] += np.mean(expected[rows] - shown[rows])
    is_main = (old.group_index == main) & (old.time > start)
    panel.plot(old.time[is_main], old.magnitude[is_main], ".", color="0.6", markersize=3, label="fitted before")
    draw_points(panel, new, new.time, shown, new.error, size=3.0, unnamed="new")
    panel.set_xlim(start, stop)
    return _label_brightness(panel, new, "MJD", "magnitude")


def draw_periodogram(panel: Axes, period: Array, ln_bayes_factor: Array) -> Axes:
    panel.plot(period, ln_bayes_factor, color=BLUE, linewidth=0.6)
    panel.axhline(0.0, color="black", linewidth=0.6)
    panel.set(xlabel="period (d)", ylabel="ln B at this period", xlim=period[[0, -1]])
    plain_log_axis(panel.xaxis)
    return panel


def draw_map(panel: Axes, image: EvidenceMap) -> Axes:
    norm = PowerNorm(0.7, -3.0, max(float(image.ln_bayes_factor.max()), 3.0))
    edges = image.period_edges, image.rate_edges * DAYS_PER_YEAR
    mesh = panel.pcolormesh(*edges, image.ln_bayes_factor, cmap="magma_r", norm=norm, rasterized=True)
    panel.set(xlabel="period (d)", ylabel="chirp rate, 1 / time to merger (1/yr)")
    plain_log_axis(panel.xaxis)
    plain_log_axis(panel.yaxis)
    panel.figure.colorbar(mesh, cax=panel.inset_axes((1.02, 0.0, 0.025, 1.0)), label="ln likelihood ratio to noise")
    return panel


def draw_points(
    panel: Axes, data: Lightcurve, x: Array, y: Array, errors: Array | None, size: float = 2.0, unnamed: str = "data"
) -> None:
    is_limit = data.limits == Censoring.UPPER_LIMIT
    for index, colour, marker in group_styles(data.groups):
        rows, label = (data.group_index == index) & ~is_limit, literal(legend_names(data.groups)[index]) or unnamed
        if errors is not None:
            panel.vlines(x[rows], (y - errors)[rows], (y + errors)[rows], colour, linewidth=0.4, alpha=0.4)
        panel.plot(x[rows], y[rows], marker, color=colour, markersize=size, markeredgewidth=0, label=label)
    if is_limit.any():
        panel.plot(x[is_limit], y[is_limit], "1", color="0.5", markersize=4, markeredgewidth=0.5, label="upper limit")


def _draw_centred(panel: Axes, fit: Predictive, x: Array) -> None:
    model = fit.model
    values = fit.centred(fit.best) + model.lightcurve.magnitude - model.magnitude  # limits at their own levels
    draw_points(panel, model.lightcurve, x, values, fit.errors(fit.best))
    if (rows := model.is_outlier).any():
        panel.plot(x[rows], values[rows], "x", color="black", markersize=4, markeredgewidth=0.6, label="down-weighted")
        low, high = values[~rows].min(), values[~rows].max()
        if np.ptp(values) > 2.0 * (high - low):  # a far outlier would squash the rest
            panel.set_ylim(low - 0.3 * (high - low), high + 0.3 * (high - low))


def legend_names(groups: Sequence[str]) -> list[str]:
    """Files are often named OBJECT_SURVEY, and a legend needs only the survey. A filter alone would say too little."""
    starts, _, rests = zip(*(each.partition("_") for each in groups), strict=True)
    is_shared = len(set(starts)) == 1 < len(groups) and min(map(len, rests)) > 2
    return [each.replace("_", " ") for each in rests] if is_shared else list(groups)


def _label_brightness(panel: Axes, data: Lightcurve, across: str, up: str = "magnitude − offset") -> Axes:
    """Brighter is up."""
    panel.set(xlabel=across, ylabel=up if data.in_magnitudes else "flux, on an arbitrary scale")
    panel.ticklabel_format(axis="x", useOffset=False)
    panel.tick_params(labelleft=data.in_magnitudes)
    panel.yaxis.set_inverted(True)
    return panel


def _grid(fit: Predictive, start: float, stop: float) -> Array:
    return np.linspace(start, stop, int(np.clip(16.0 * (stop - start) / fit.main_period, 400, 2400)))


def _band(fit: Predictive, time: Array) -> Array:
    signals = fit.signals(time, fit.model.main_group, fit.some_draws(_CURVES))
    return np.quantile(signals, [0.05, 0.95], axis=1)
