"""The timing diagram."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirpcore.forecasting.timing import Timing, clock_of
from chirpcore.hypotheses.base import title_of
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.model.arrays import Array
from chirpcore.plots.style import PALETTE, RED, framed_figure, literal, shared_legend

_STYLES = {"steady period": "--", "linear drift": ":", "wandering clock": "-."}


def timing_diagram(timing: Timing) -> Figure:
    """Against a steady period, on which a chirp is a parabola; against the fit; and the height."""
    figure = framed_figure(5.4, 1)
    steady, own, height = figure.subplots(3, sharex=True, height_ratios=(3, 3, 2), gridspec_kw={"hspace": 0.08})
    draw_timing(steady, timing, against_steady=True).set(xlabel="")
    draw_timing(own, timing).set(xlabel="")
    height.errorbar(timing.mjd, timing.amplitude, timing.amplitude_error, fmt="o", color="black", markersize=3, lw=0.8)
    height.axhline(0.0, color="0.6", linewidth=0.6)
    height.set(xlabel="MJD", ylabel="amplitude" + " (mag)" * timing.fit.model.lightcurve.in_magnitudes)
    height.tick_params(labelleft=timing.fit.model.lightcurve.in_magnitudes)
    shared_legend(figure, loc="upper center", ncols=5)
    return figure


def draw_timing(panel: Axes, timing: Timing, against_steady: bool = False) -> Axes:
    time, laws = timing.laws()
    zero = laws["steady period"] if against_steady else 0.0 * time
    name = "inspiral" if timing.fit.inspiral else literal(title_of(timing.fit.hypothesis))
    panel.plot(time, -zero, color=RED, linewidth=1.2, label=name)
    _draw_times(panel, timing, timing.o_minus_c_days - np.interp(timing.mjd, time, zero), True, "measured")
    panel.set_ylim(panel.get_ylim())  # a law that fits badly may leave the picture
    for (label, curve), colour in zip(laws.items(), (PALETTE[0], "0.4", PALETTE[2]), strict=True):
        panel.plot(time, curve - zero, _STYLES[label], color=colour, linewidth=0.9, label=label)
    panel.set(xlabel="MJD", ylabel=f"O − C, against\n{'a steady period' if against_steady else 'the fit'} (d)")
    return panel


def draw_new_times(panel: Axes, timing: Timing, fit: Predictive | None) -> Axes:
    """The times of old and new data on a prediction's diagram, with the range that the `fit` to the old allows."""
    last = fit.model.lightcurve.time[-1] if fit else -np.inf
    if fit:
        time = np.linspace(timing.mjd[0], timing.mjd[-1], 300) + np.linspace(-0.03, 0.03, 300) * np.ptp(timing.mjd)
        (cycles, period), some = clock_of(timing.fit, time), fit.main_mode[:: len(fit.main_mode) // 300 + 1]
        lateness = np.nan_to_num(cycles[:, None] - fit.phase(time, some) / (2.0 * np.pi)) * period[:, None]
        lateness -= lateness[time <= max(last, time[0])].mean(axis=0)
        panel.fill_between(time, *np.quantile(lateness, [0.05, 0.95], axis=1), color=RED, alpha=0.2, linewidth=0)
    panel.axhline(0.0, color=RED, linewidth=0.8)
    _draw_times(panel, timing, timing.o_minus_c_days, timing.mjd <= last, "_old", "0.6")
    _draw_times(panel, timing, timing.o_minus_c_days, timing.mjd > last, "_new")
    panel.set(xlabel="MJD", ylabel="O − C, against the prediction (d)")
    return panel


def _draw_times(
    panel: Axes, timing: Timing, days: Array, rows: Array | bool, label: str, colour: str = "black"
) -> None:
    rows = rows & timing.is_seen
    values = timing.mjd[rows], days[rows], timing.error_days[rows]
    panel.errorbar(*values, fmt="o", color=colour, markersize=3, linewidth=0.8, zorder=4, label=label)
