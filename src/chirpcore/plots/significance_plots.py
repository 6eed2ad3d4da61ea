"""The figures of what one fit rules out, and of whether its signal keeps time."""

import numpy as np
from matplotlib.figure import Figure

from chirpcore.judging.evidence_growth import EvidenceGrowth
from chirpcore.plots.style import BLUE, RED, framed_figure, plain_log_axis
from chirpcore.searching.significance.limits_by_period import PeriodLimits


def limits_and_growth(limits: PeriodLimits, kept: EvidenceGrowth) -> Figure:
    figure = framed_figure(2.8, 1)
    left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.22})
    top, bottom = 1.6 * limits.amplitude.max(), limits.amplitude.min() / 1.6
    left.stairs(limits.amplitude, limits.period_edges, baseline=top, fill=True, color="0.85", label="ruled out at 95%")
    left.stairs(limits.amplitude, limits.period_edges, baseline=None, color="black")
    left.set(xlabel="period (d)", ylabel="amplitude (mag)", xlim=limits.period_edges[[0, -1]], ylim=(bottom, top))
    plain_log_axis(left.xaxis)
    plain_log_axis(left.yaxis)

    if kept.expected is not None:
        low, middle, high = kept.expected
        right.fill_between(kept.time, low, high, color=RED, alpha=0.2, linewidth=0, label="a true signal, 90%")
        right.plot(kept.time, middle, color=RED, linewidth=0.8)
    right.plot(kept.time, kept.ln_bayes_factor, "o-", color=BLUE, markersize=4, label="these data")
    right.axhline(0.0, color="black", linewidth=0.6)
    margin = 0.05 * np.ptp(kept.time) + 1.0
    right.set(xlabel="last MJD used", ylabel="ln B", xlim=(kept.time[0] - margin, kept.time[-1] + margin))
    right.ticklabel_format(axis="x", useOffset=False)
    right.locator_params(nbins=5)
    figure.legend(loc="upper center", ncols=3)
    return figure
