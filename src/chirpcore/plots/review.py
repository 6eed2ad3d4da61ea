"""The page for looking through a search's candidates, and each one's picture."""

import json
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
from matplotlib.axes import Axes

from chirpcore.forecasting.timing import own_timing
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.plots import panels
from chirpcore.plots.pages import write_page
from chirpcore.plots.style import RED, figure_bytes, framed_figure, shared_legend, styled
from chirpcore.plots.timing_plots import draw_timing
from chirpcore.plots.wording import rival_rows
from chirpcore.runtime.files import PathLike, file_name
from chirpcore.storage.search_table import OWN_COLUMNS, Row

_DPI = 100
_SHOWN = ("id", "verdict", "chirp_verdict", "explanation", "ln_bayes_factor", "period", "warnings")
_FACTS = (
    "ln_bayes_factor_chirp",
    "n_cycles",
    "amplitude",
    "time_to_merger",
    "n_observations",
    "ra",
    "dec",
    "false_discovery_rate",
    "ids",
)


def picture_name(row: Row) -> str:
    return f"{file_name(row['id'])}.png"


def picture(fit: Predictive) -> bytes:
    """The lightcurve; its fold, less the quasar's noise; and its timing diagram."""
    data = fit.model.lightcurve
    with styled(typeset_ticks=False), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a band's name may be in any script
        figure = framed_figure(5.0, (len(data.groups) + 11) // 6)
        grid = figure.add_gridspec(2, 2, hspace=0.25, wspace=0.3)
        panels.draw_noise(figure.add_subplot(grid[0, :]), fit)
        _draw_clean_fold(figure.add_subplot(grid[1, 0]), fit)
        draw_timing(figure.add_subplot(grid[1, 1]), own_timing(fit), against_steady=True).locator_params(nbins=4)
        shared_legend(figure, loc="upper center", ncols=6)
        return figure_bytes(figure, "png", _DPI)


def write_review_page(
    path: PathLike, title: str, rows: Sequence[Row], faults: Mapping[str, str], n_left_out: int
) -> None:
    """`faults` says why an object has no picture."""
    objects = [
        {name: row.get(name) for name in _SHOWN}
        | {
            "picture": None if row["id"] in faults else f"pictures/{picture_name(row)}",
            "fault": faults.get(row["id"]),
            "rivals": rival_rows({"rivals": json.loads(row.get("rivals") or "{}")}),
            "facts": [
                [name, _text(row[name])]
                for name in (*_FACTS, *(each for each in row if each not in OWN_COLUMNS))
                if row.get(name) not in (None, "")
            ],
            "links": _links(row),
            **{name: str(row.get(name) or "") for name in ("mark", "note")},
        }
        for row in rows
    ]
    script = Path(__file__).with_name("templates").joinpath("review.js").read_text()
    write_page(path, "review.html", title=title, objects=objects, script=script, n_left_out=n_left_out)


def _draw_clean_fold(panel: Axes, fit: Predictive) -> None:
    data, grid = fit.model.lightcurve, np.linspace(0.0, 1.0, 200)
    values = fit.centred(0) - fit.noise(data.time, 0)
    panels.draw_points(panel, data, fit.cycle(data.time, 0), values, None, size=1.5)
    panel.plot(grid, fit.pulse(grid, 0), color=RED, linewidth=1.5, zorder=4)
    bright, faint = np.quantile(values, [0.005, 0.995])
    limits = faint + 0.15 * (faint - bright), bright - 0.15 * (faint - bright)
    panel.set(
        xlim=(0, 1),
        ylim=limits,
        xlabel="phase (cycles)",
        ylabel="less the fitted noise" + " (mag)" * data.in_magnitudes,
    )


def _text(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _links(row: Row) -> list[tuple[str, str]]:
    if (ra := row.get("ra")) is None or (dec := row.get("dec")) is None:
        return []
    place = f"{ra:.6f} {dec:+.6f}"
    return [
        (
            "SIMBAD",
            "https://simbad.cds.unistra.fr/simbad/sim-coo?"
            + urlencode({"Coord": place, "Radius": 5, "Radius.unit": "arcsec"}),
        ),
        (
            "Sky image",
            "https://www.legacysurvey.org/viewer?"
            + urlencode({"ra": ra, "dec": dec, "zoom": 16, "mark": f"{ra},{dec}"}),
        ),
        ("Fink", "https://lsst.fink-portal.org/?" + urlencode({"action": "conesearch", "ra": ra, "dec": dec, "r": 3})),
    ]
