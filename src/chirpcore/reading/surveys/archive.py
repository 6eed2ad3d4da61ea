"""How to describe a survey's table. Columns go by their plain names; a tuple lists alternatives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from chirpcore.model.arrays import Array
from chirpcore.reading.table import RawTable


class Flag(NamedTuple):
    """Rows for which `is_bad` holds are dropped. A file without the column is unaffected."""

    column: str
    reason: str
    is_bad: Callable[[RawTable, int], Array] = RawTable.is_set


class FluxScale(NamedTuple):
    """For each row: what turns its flux into µJy, the reference flux to add (NaN if unknown), and that image's name."""

    to_microjansky: Array
    reference: Array
    image: Array


@dataclass(frozen=True, kw_only=True)
class Channel:
    """One set of (time, brightness, error) columns. Wide tables have one for each band."""

    time: tuple[str, ...]
    mag: tuple[str, ...] = ()
    mag_error: tuple[str, ...] = ()
    flux: tuple[str, ...] = ()
    flux_error: tuple[str, ...] = ()
    band: tuple[str, ...] = ()
    fixed_band: str = ""
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Archive:
    survey: str
    signature: tuple[str, ...]  # a table with all these columns is this survey's
    channels: tuple[Channel, ...]
    id: tuple[str, ...] = ()
    time_offset: float | None = None
    zero_point: float | None = None  # the magnitude of unit flux
    is_difference_flux: bool = False
    flux_scale: Callable[[RawTable], FluxScale] | None = None
    band_prefixes: tuple[str, ...] = ()  # removed from band names
    may_mix_sources: bool = False  # a cone search, so check that the positions agree
    note: str = ""
