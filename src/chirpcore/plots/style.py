"""One look for every figure, at the column widths of the AAS journals."""

import io
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from chirpcore.model.bands import filter_of, in_order_of_wavelength
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.version import __version__

COLUMN_INCHES, PAGE_INCHES = 3.5, 7.2
# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#B8A800",
)
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW, RED, "0.4")
MARKERS = "osD^v"
# As astronomers usually draw them.
_FILTER_COLOURS = {
    **{"FUV": "#4B0082", "NUV": "#8A2BE2", "u": "#1F5BD8", "U": "#7B3FBF", "B": "#1F5BD8", "g": "#1B9E3E"},
    **{"BP": "#1F5BD8", "c": "#00A5B8", "V": "#1B9E3E", "G": "#1B9E3E", "r": "#C61C00", "R": "#C61C00"},
    **{"o": ORANGE, "i": ORANGE, "RP": "#C61C00", "I": "#8B2500", "z": "#C44EC4", "y": "#5D2E0C", "Y": "#5D2E0C"},
}


def styled(font_size: float = 9.0, typeset_ticks: bool = True) -> AbstractContextManager[None]:
    settings: Any = {
        "font.family": "STIXGeneral",
        "mathtext.fontset": "stix",
        "font.size": font_size,
        "axes.titlesize": "medium",
        "axes.linewidth": 0.6,
        "axes.formatter.use_mathtext": typeset_ticks,
        "legend.fontsize": "small",
        "legend.frameon": False,
        "lines.linewidth": 1.0,
        "pdf.fonttype": 42,
        "text.usetex": False,
        **{f"{axis}tick.direction": "in" for axis in "xy"},
        "xtick.top": True,
        "ytick.right": True,
    }
    return matplotlib.rc_context(settings)


def group_styles(groups: Sequence[str]) -> list[tuple[int, str, str]]:
    """Each group's index, colour and marker, in order of wavelength. Groups of one colour differ in marker."""
    spare = cycle(PALETTE)
    styles: list[tuple[int, str, str]] = []
    for index in in_order_of_wavelength(groups):
        colour = _FILTER_COLOURS.get(filter_of(groups[index]) or "") or next(spare)
        uses = sum(colour == other for _, other, _ in styles)
        styles.append((index, colour, MARKERS[uses % len(MARKERS)]))
    return styles


def new_figure(width_inches: float, height_inches: float) -> Figure:
    return Figure(figsize=(width_inches, height_inches), layout="constrained")


def framed_figure(height_inches: float, legend_rows: int = 0, right_inches: float = 0.15) -> Figure:
    """A page wide, with fixed margins: a layout engine draws everything twice, and a report is waited for."""
    figure = Figure(figsize=(PAGE_INCHES, height_inches))
    top_inches = 0.2 + 0.17 * legend_rows
    figure.subplots_adjust(
        0.7 / PAGE_INCHES, 0.45 / height_inches, 1.0 - right_inches / PAGE_INCHES, 1.0 - top_inches / height_inches
    )
    return figure


def plain_log_axis(axis: Axis) -> None:
    """With a few plain numbers. The usual minor ticks and powers of ten take longer to draw than the data."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    low, high = sorted(axis.get_view_interval())
    steps = (1.0,) if high > 300.0 * low else (1.0, 2.0, 5.0) if high > 5.0 * low else ()
    axis.set_major_locator(LogLocator(subs=steps) if steps else MaxNLocator(5))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())


def shared_legend(figure: Figure, **placement: Any) -> None:
    """One entry for each label in any panel."""
    keys = {label: key for panel in figure.axes for key, label in zip(*panel.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys, **placement)


def literal(text: str) -> str:
    """Users' text, which Matplotlib must not take for mathematics."""
    return "".join(character for character in text if character.isprintable()).replace("$", r"\$").lstrip("_")[:60]


def figure_bytes(figure: Figure, kind: str, dpi: int) -> bytes:
    """With no date inside, so that the same figure gives the same file."""
    maker = f"chirpcore {__version__}"
    metadata = {"Creator": maker, "CreationDate": None} if kind == "pdf" else {"Software": maker}
    content = io.BytesIO()
    quickly: Any = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    figure.savefig(content, format=kind, dpi=dpi, metadata=metadata, **quickly)
    return content.getvalue()


def save_figure(figure: Figure, path: PathLike, dpi: int) -> None:
    write_atomically(path, figure_bytes(figure, Path(path).suffix[1:], dpi))
