"""The front page of a catalogue search."""

from typing import Any

import numpy as np

from chirpcore.plots.pages import REPORT_DPI, embedded, write_page
from chirpcore.plots.style import BLUE, PAGE_INCHES, figure_bytes, new_figure, styled
from chirpcore.runtime.files import PathLike
from chirpcore.storage.plain_tables import Table
from chirpcore.version import __version__


def write_catalogue_report(
    path: PathLike,
    overview: dict[str, Any],
    fits: list[dict[str, Any]],
    shares: Table | None,
    map_png: bytes,
) -> None:
    """`fits` are of the first of `overview["best"]`. The last two are of the injections, if any."""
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
    kinds = [dict(zip(shares, row, strict=True)) for row in zip(*shares.values(), strict=True)] if shares else []
    write_page(
        path,
        "catalogue.html",
        title="Catalogue search",
        image=image,
        shares=[row for row in kinds if row["divided_by"] in ("nothing", "amplitude", "period")],
        completeness=embedded(map_png),
        fits=fits,
        version=__version__,
        **overview,
    )
