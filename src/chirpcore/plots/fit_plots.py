"""The figures of a fit's report, laid out from the panels."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirpcore.hypotheses.binary import rate_of
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.inference.scan.evidence_map import evidence_map
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.plots import panels
from chirpcore.plots.style import PALETTE, RED, framed_figure, literal, plain_log_axis, shared_legend

_CYCLES_LEGIBLE = 25


def stacked_panels(drawings: Sequence[Callable[[Axes], object]], height_inches: float, n_labels: int) -> Figure:
    """Each of this height, under one legend."""
    figure = framed_figure(height_inches * len(drawings), math.ceil(n_labels / 5))
    for draw, panel in zip(drawings, figure.subplots(len(drawings), squeeze=False)[:, 0], strict=True):
        draw(panel)
    shared_legend(figure, loc="upper center", ncols=5)
    return figure


def data_and_fit(fit: Predictive) -> Figure:
    """With many cycles, a second panel shows the best-sampled few."""
    time, days = fit.model.lightcurve.time, 8.0 * fit.main_period
    has_many = fit.model.lightcurve.span > _CYCLES_LEGIBLE * fit.main_period
    figure = framed_figure(3.0 + 2.1 * has_many, math.ceil((fit.model.n_groups + 4) / 4))
    *whole, close = figure.subplots(1 + has_many, squeeze=False, gridspec_kw={"hspace": 0.3})[:, 0]
    start = time[np.argmax(np.searchsorted(time, time + days) - np.arange(len(time)))]
    for panel in whole:
        panels.draw_noise(panel, fit).axvspan(start, start + days, color="0.88", zorder=0)
    panels.draw_fit(close, fit, (start, start + days) if has_many else None)
    shared_legend(figure, loc="upper center", ncols=4)
    return figure


def period_and_rate(fit: Predictive) -> Figure:
    some, periods = fit.some_draws(200), fit.values["period"]
    rate = np.minimum(rate_of(fit.values, fit.model), fit.model.chirp_prior.rate(1.0))
    image = evidence_map(fit.model, fit.noise_points[:, fit.best], 1.0 / periods[some], rate[some])
    figure = framed_figure(4.0, right_inches=0.9)
    top, panel = figure.subplots(2, 1, sharex=True, height_ratios=(1, 2.6), gridspec_kw={"hspace": 0.06})
    counts, edges = np.histogram(periods, image.period_edges[::-1])
    top.stairs(counts / len(periods), edges, fill=True, color=PALETTE[0])
    top.set(ylabel="posterior")
    panel.plot(
        periods[fit.best], rate[fit.best] * DAYS_PER_YEAR, "o", markersize=12, fillstyle="none", color=PALETTE[0]
    )
    panels.draw_map(panel, image)
    return figure


def residuals(fit: Predictive) -> Figure:
    figure = framed_figure(2.4)
    panel, side = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1), gridspec_kw={"wspace": 0.04})
    panels.draw_residuals(panel, fit)
    grid = np.linspace(-4.0, 4.0, 100)
    side.hist(
        fit.innovations(fit.best), 40, density=True, orientation="horizontal", histtype="stepfilled", color="0.75"
    )
    side.plot(np.exp(-0.5 * grid**2) / np.sqrt(2.0 * np.pi), grid, color=RED)
    side.set(xlabel="density")
    return figure


def traces(samples: dict[str, Array]) -> Figure:
    figure = framed_figure(3.2)
    figure.subplots_adjust(wspace=0.25, hspace=0.2)
    labels = {
        "period": "period (d)",
        "frequency_derivative": "df/dt (1/d²)",
        "amplitude" if "amplitude" in samples else "relative_amplitude": "amplitude",
        "tau": "τ (d)",
    }
    names = list(dict.fromkeys([*(name for name in labels if name in samples), *samples]))
    for panel, name in zip(figure.subplots(2, 2, sharex=True).ravel(), names, strict=False):
        draws = np.arange(samples[name].shape[1])[:: max(1, samples[name].shape[1] // 400)]
        for index, chain in enumerate(samples[name]):
            panel.plot(draws, chain[draws], ".", markersize=1.5, color=PALETTE[index % len(PALETTE)])
        panel.set(ylabel=labels.get(name, literal(name)) + " (mag)" * (name == "amplitude"))
        panel.locator_params(nbins=4)
        if samples[name].max() > 30.0 * samples[name].min() > 0.0:
            plain_log_axis(panel.yaxis)
    figure.supxlabel("draw", fontsize="medium")
    return figure
