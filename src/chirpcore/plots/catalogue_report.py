"""The front page of a catalogue search."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from chirpcore.model.chirp import DAYS_PER_YEAR, warped_time
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.plots.pages import REPORT_DPI, embedded, write_page
from chirpcore.plots.panels import draw_points
from chirpcore.plots.style import BLUE, PAGE_INCHES, figure_bytes, new_figure, styled
from chirpcore.runtime.files import PathLike
from chirpcore.searching.result import quoted_lead
from chirpcore.storage.plain_tables import Table
from chirpcore.version import __version__


def write_catalogue_report(
    path: PathLike,
    overview: dict[str, Any],
    fits: list[dict[str, Any]],
    lightcurves: list[Lightcurve],
    shares: Table | None,
    map_png: bytes,
) -> None:
    """`fits` and `lightcurves` are of the first of `overview["best"]`. The last two are of the injections, if any."""
    with styled():
        figure = new_figure(PAGE_INCHES, 2.6)
        panel = figure.add_subplot()
        ranks, values = np.reshape(overview["curve"], (-1, 2)).T
        panel.step(values, ranks, where="post", color=BLUE, marker=".", markersize=3)
        panel.set_xscale("symlog", linthresh=10, linscale=2)
        panel.set_xticks(
            [
                tick
                for tick in (-10, -5, 0, 5, 10, 30, 100, 300, 1000)
                if len(values) and values.min() - 5 < tick < 3 * values.max() + 5
            ]
        )
        panel.xaxis.set_major_formatter("{x:g}")
        panel.set(
            xlabel="ln B (linear up to 10)",
            ylabel="objects at or above",
            yscale="log",
            ylim=(0.7, 2 * max(ranks, default=1)),
        )
        image = embedded(figure_bytes(figure, "png", REPORT_DPI))
        thumbnails = [
            embedded(figure_bytes(_thumbnail(*each), "png", 100))
            for each in zip(lightcurves, overview["best"], strict=False)
        ]
    kinds = [dict(zip(shares, row, strict=True)) for row in zip(*shares.values(), strict=True)] if shares else []
    write_page(
        path,
        "catalogue.html",
        title="Catalogue search",
        image=image,
        shares=[row for row in kinds if row["divided_by"] in ("nothing", "amplitude", "period")],
        completeness=embedded(map_png),
        fits=fits,
        quoted_lead=quoted_lead,
        thumbnails=thumbnails,
        version=__version__,
        **overview,
    )


def _thumbnail(data: Lightcurve, row: dict[str, Any]) -> Figure:
    """The points against time, and folded on the row's period and chirp."""
    figure = Figure(figsize=(3.2, 0.8))
    whole, folded = figure.subplots(
        1, 2, width_ratios=(2, 1), gridspec_kw={"left": 0, "right": 1, "bottom": 0, "top": 1}
    )
    levels = np.array([np.median(data.magnitude[data.group_index == index]) for index in range(len(data.groups))])
    values, days = data.magnitude - levels[data.group_index], data.time - row["reference_time"]
    rate = 1.0 / (row["time_to_merger"] * DAYS_PER_YEAR) if row["time_to_merger"] else 0.0
    turns = warped_time(days, rate) / row["period"] + (0.0 if rate else 0.5 * row["frequency_derivative"] * days**2)
    low, high = np.quantile(values, [0.01, 0.99])
    for panel, x in ((whole, days), (folded, turns % 1.0)):
        draw_points(panel, data, x, values, None, size=1.8)
        panel.set_ylim(high + 0.2 * (high - low), low - 0.2 * (high - low))
        panel.set_axis_off()
    return figure
