"""The figures of one fit."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from chirpcore.fitting.predictive import Predictive
from chirpcore.inference.scan.evidence_map import evidence_map
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.plots.style import PALETTE, RED, framed_figure, group_styles, literal, plain_log_axis, shared_legend

_CURVES = 200
_CYCLES_LEGIBLE = 25
_FOLD_BINS = 12
_OFFSET_LABEL = "magnitude − offset"


def data_and_fit(fit: Predictive) -> Figure:
    """With many cycles, a second panel shows the best-sampled few."""
    time, period = fit.model.lightcurve.time, fit.samples["period"][fit.best]
    windows = [(time[0], time[-1])]
    if fit.model.lightcurve.span > _CYCLES_LEGIBLE * period:
        start = time[np.argmax(np.searchsorted(time, time + 8.0 * period) - np.arange(len(time)))]
        windows.append((start, start + 8.0 * period))
    figure = framed_figure(0.9 + 2.1 * len(windows), math.ceil((fit.model.n_groups + 4) / 4))
    figure.subplots_adjust(hspace=0.3)
    for index, (start, stop) in enumerate(windows):
        panel = figure.add_subplot(len(windows), 1, index + 1)
        grid = np.linspace(start, stop, 1200)
        _draw_groups(panel, fit, time, fit.centred(fit.best), fit.errors(fit.best))
        if index == len(windows) - 1:
            low, high = _band(fit, grid)
            panel.fill_between(grid, low, high, color=RED, alpha=0.22, linewidth=0, label="periodic part, 90%")
            total = fit.signal(grid, fit.best) + fit.noise(grid, fit.best)
            panel.plot(grid, total, color="black", linewidth=0.7, zorder=4, label="periodic part + noise, one draw")
        else:
            panel.plot(
                grid,
                fit.noise(grid, fit.best),
                color="black",
                linewidth=0.7,
                linestyle="--",
                zorder=4,
                label="noise alone",
            )
            panel.axvspan(*windows[1], color="0.88", zorder=0)
        panel.set(
            xlabel="MJD", ylabel=_OFFSET_LABEL, xlim=(start - 0.01 * (stop - start), stop + 0.01 * (stop - start))
        )
        panel.ticklabel_format(axis="x", useOffset=False)
        panel.invert_yaxis()
    shared_legend(figure, loc="upper center", ncols=4)
    return figure


def folded(fit: Predictive) -> Figure:
    """The noise is left in: taking out a fitted noise curve would make any period look convincing."""
    lightcurve, draw = fit.model.lightcurve, fit.best
    cycle, values = fit.cycle(lightcurve.time, draw), fit.centred(draw)
    figure = framed_figure(2.9, math.ceil((fit.model.n_groups + 3) / 5))
    panel = figure.add_subplot()
    _draw_groups(panel, fit, cycle, values, fit.errors(draw))
    grid = np.linspace(0.0, 1.0, 200)
    panel.plot(
        grid,
        fit.pulse(grid, draw),
        color=RED,
        linewidth=1.5,
        zorder=4,
        label="periodic part",
    )
    which = (cycle * _FOLD_BINS).astype(int)
    centres = [(cycle[which == each].mean(), np.median(values[which == each])) for each in np.unique(which)]
    panel.plot(*np.transpose(centres), "s", color="black", markersize=4, zorder=5, label="median in bins")
    panel.set(xlabel="phase of the chirp (cycles from the brightest point)", ylabel=_OFFSET_LABEL, xlim=(0, 1))
    panel.invert_yaxis()
    figure.legend(loc="upper center", ncols=5)
    return figure


def period_and_rate(fit: Predictive) -> Figure:
    some = _some_draws(fit)
    image = evidence_map(fit.model, fit.noise_points[:, fit.best], fit.samples["frequency"][some], fit.rate[some])
    figure = framed_figure(4.0, right_inches=0.9)
    top, panel = figure.subplots(2, 1, sharex=True, height_ratios=(1, 2.6), gridspec_kw={"hspace": 0.06})
    periods = fit.samples["period"]
    counts, edges = np.histogram(periods, image.period_edges[::-1])
    top.stairs(counts / len(periods), edges, fill=True, color=PALETTE[0])
    top.set(ylabel="posterior")
    peak = max(float(image.ln_bayes_factor.max()), 3.0)
    mesh = panel.pcolormesh(
        image.period_edges,
        image.rate_edges * DAYS_PER_YEAR,
        image.ln_bayes_factor,
        cmap="magma_r",
        norm=PowerNorm(0.7, -3.0, peak),
        rasterized=True,
    )
    panel.plot(
        periods[fit.best],
        fit.rate[fit.best] * DAYS_PER_YEAR,
        "o",
        markersize=12,
        markerfacecolor="none",
        color=PALETTE[0],
    )
    panel.set(xlabel="period (d)", ylabel="chirp rate, 1 / time to merger (1/yr)")
    plain_log_axis(panel.xaxis)
    plain_log_axis(panel.yaxis)
    figure.colorbar(mesh, cax=panel.inset_axes((1.02, 0.0, 0.025, 1.0)), label="ln likelihood ratio to noise")
    return figure


def residuals(fit: Predictive) -> Figure:
    innovations = fit.innovations(fit.best)
    figure = framed_figure(2.4)
    panel, side = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1), gridspec_kw={"wspace": 0.04})
    _draw_groups(panel, fit, fit.model.lightcurve.time, innovations, None)
    panel.axhline(0.0, color="black", linewidth=0.6)
    panel.set(xlabel="MJD", ylabel="standardised residual")
    grid = np.linspace(-4.0, 4.0, 100)
    side.hist(innovations, 40, density=True, orientation="horizontal", histtype="stepfilled", color="0.75")
    side.plot(np.exp(-0.5 * grid**2) / np.sqrt(2.0 * np.pi), grid, color=RED)
    side.set(xlabel="density")
    return figure


def traces(samples: dict[str, Array]) -> Figure:
    figure = framed_figure(3.2)
    figure.subplots_adjust(wspace=0.25, hspace=0.2)
    labels = {
        "period": "period (d)",
        "frequency_derivative": "df/dt (1/d²)",
        "amplitude": "amplitude (mag)",
        "tau": "τ (d)",
    }
    for panel, (name, label) in zip(figure.subplots(2, 2, sharex=True).ravel(), labels.items(), strict=True):
        draws = np.arange(samples[name].shape[1])[:: max(1, samples[name].shape[1] // 400)]
        for index, chain in enumerate(samples[name]):
            panel.plot(draws, chain[draws], ".", markersize=1.5, color=PALETTE[index % len(PALETTE)])
        panel.set(ylabel=label)
        panel.locator_params(nbins=4)
        if samples[name].max() > 30.0 * samples[name].min():
            plain_log_axis(panel.yaxis)
    figure.supxlabel("draw", fontsize="medium")
    return figure


def forecast(fit: Predictive, maxima: list[dict[str, float]]) -> Figure:
    last = fit.model.lightcurve.time[-1]
    stop = (
        maxima[min(2, len(maxima) - 1)]["median"] + 0.5 * fit.samples["period"][fit.best]
        if maxima
        else last + DAYS_PER_YEAR
    )
    grid = np.linspace(last, stop, 500)
    figure = framed_figure(2.3, 1)
    panel = figure.add_subplot()
    band = _band(fit, grid)
    panel.fill_between(grid, *band, color=RED, alpha=0.25, linewidth=0, label="periodic part, 90%")
    for number, peak in enumerate(maxima[:3]):
        height = min(band.min(), -np.quantile(fit.samples["amplitude"], 0.95)) * (1.1 + 0.1 * number)
        panel.plot([peak["q05"], peak["q95"]], [height, height], color="black", label=None if number else "maxima, 90%")
        panel.plot(peak["median"], height, "o", color="black", markersize=3)
    panel.set(xlabel="MJD", ylabel=_OFFSET_LABEL, xlim=(last, stop))
    panel.ticklabel_format(axis="x", useOffset=False)
    panel.invert_yaxis()
    figure.legend(loc="upper center", ncols=2)
    return figure


def _some_draws(fit: Predictive) -> Array:
    return np.linspace(0, len(fit.rate) - 1, _CURVES).astype(int)


def _band(fit: Predictive, time: Array) -> Array:
    with np.errstate(invalid="ignore"):  # a draw that has merged has no signal
        return np.quantile(np.nan_to_num([fit.signal(time, draw) for draw in _some_draws(fit)]), [0.05, 0.95], axis=0)


def _draw_groups(panel: Axes, fit: Predictive, x: Array, y: Array, errors: Array | None) -> None:
    lightcurve = fit.model.lightcurve
    for index, colour, marker in group_styles(lightcurve.groups):
        rows, label = lightcurve.group_index == index, literal(lightcurve.groups[index]) or "data"
        if errors is not None:
            panel.vlines(x[rows], (y - errors)[rows], (y + errors)[rows], colour, linewidth=0.4, alpha=0.4)
        panel.plot(x[rows], y[rows], marker, color=colour, markersize=2, markeredgewidth=0, label=label)
    if (rows := fit.model.is_outlier).any():
        panel.plot(x[rows], y[rows], "x", color="black", markersize=4, markeredgewidth=0.6, label="down-weighted")
