"""The figures of what one fit rules out, and of whether its signal keeps time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirpcore.judging.evidence_growth import EvidenceGrowth
from chirpcore.plots.style import BLUE, RED, framed_figure, plain_log_axis
from chirpcore.searching.significance.limits_by_period import PeriodLimits


def limits_and_growth(limits: PeriodLimits | None, kept: EvidenceGrowth) -> Figure:
    figure = framed_figure(2.8, 1)
    *left, right = figure.subplots(1, 1 + bool(limits), squeeze=False, gridspec_kw={"wspace": 0.22})[0]
    if limits:
        _draw_limits(left[0], limits)
    _draw_growth(right, kept)
    figure.legend(loc="upper center", ncols=3)
    return figure


def _draw_limits(panel: Axes, limits: PeriodLimits) -> None:
    top, bottom = 1.6 * limits.amplitude.max(), limits.amplitude.min() / 1.6
    panel.stairs(limits.amplitude, limits.period_edges, baseline=top, fill=True, color="0.85", label="ruled out at 95%")
    panel.stairs(limits.amplitude, limits.period_edges, baseline=None, color="black")
    panel.set(xlabel="period (d)", ylabel="amplitude (mag)", xlim=limits.period_edges[[0, -1]], ylim=(bottom, top))
    plain_log_axis(panel.xaxis)
    plain_log_axis(panel.yaxis)


def _draw_growth(panel: Axes, kept: EvidenceGrowth) -> None:
    if kept.expected is not None:
        low, middle, high = kept.expected
        panel.fill_between(kept.time, low, high, color=RED, alpha=0.2, linewidth=0, label="a true signal, 90%")
        panel.plot(kept.time, middle, color=RED, linewidth=0.8)
    panel.plot(kept.time, kept.ln_bayes_factor, "o-", color=BLUE, markersize=4, label="these data")
    panel.axhline(0.0, color="black", linewidth=0.6)
    margin = 0.05 * np.ptp(kept.time) + 1.0
    panel.set(xlabel="last MJD used", ylabel="ln B", xlim=(kept.time[0] - margin, kept.time[-1] + margin))
    panel.ticklabel_format(axis="x", useOffset=False)
    panel.locator_params(nbins=5)
