"""Decide which columns of a table mean what."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.cells import MISSING, is_value
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.surveys import SURVEYS
from chirpcore.reading.surveys.archive import Archive, Channel, Flag
from chirpcore.reading.table import RawTable

_GENERIC = Archive(
    survey="",
    signature=(),
    channels=(
        Channel(
            time=known.TIME,
            mag=known.MAGNITUDE,
            flux=known.FLUX,
            band=known.BAND,
            flags=tuple(Flag(name, "upper limit") for name in known.LIMIT_FLAG),
        ),
    ),
    id=known.ID,
)
_STRIPE_82 = (*(f"{column}_{band}" for band in "ugriz" for column in ("mjd", "mag", "magerr")), "ra", "dec")
_AAVSO = (
    *("JD", "Magnitude", "Uncertainty", "HQ uncertainty", "Band", "Observer code", "Comment code", "Comp star 1"),
    *("Comp star 2", "Charts", "Comments", "Transformed", "Airmass", "Validation flag"),
)
_CHOOSE = "Name the columns with --time-column, --mag-column (or --flux-column) and --error-column."


class Columns(NamedTuple):
    """Indices into the table. With a magnitude, `relative_to` is the flux whose error `error` is."""

    time: int
    brightness: int
    error: int
    is_flux: bool
    relative_to: int | None
    band: int | None
    channel: Channel


def recognise(table: RawTable, options: ReadOptions) -> tuple[RawTable, Archive]:
    """The table, with names if it had none, and its archive."""
    if not table.has_header and not (options.time_column and options.error_column):
        table = replace(
            table, names=_names_by_content(table), has_header=True, notes=(*table.notes, "It has no header.")
        )
    present = set(table.plain_names)
    return table, next((archive for archive in SURVEYS if present.issuperset(archive.signature)), _GENERIC)


def id_column(table: RawTable, archive: Archive, options: ReadOptions) -> int | None:
    if options.id_column:
        return None if options.id_column.lower() == "none" else table.named(options.id_column)
    return table.find(*archive.id)


def choose_columns(table: RawTable, archive: Archive, options: ReadOptions) -> list[Columns]:
    if options.time_column or options.mag_column or options.flux_column or options.error_column:
        channel = archive.channels[0] if len(archive.channels) == 1 else _GENERIC.channels[0]
        return [_columns(table, channel, options)]
    channels = [channel for channel in archive.channels if table.find(*channel.time) is not None]
    return [_columns(table, channel, options) for channel in channels or archive.channels[:1]]


def _columns(table: RawTable, channel: Channel, options: ReadOptions) -> Columns:
    time = table.named(options.time_column) if options.time_column else _time_column(table, channel)
    chosen = options.flux_column or options.mag_column
    mag, flux = table.find(*channel.mag) if not chosen else None, table.find(*channel.flux) if not chosen else None
    if chosen:
        mag, flux = (
            (None, table.named(chosen)) if options.flux_column else (table.named(chosen), table.find(*channel.flux))
        )
    elif mag is None and flux is None:
        mag, flux = _only_column_with(table, "mag"), None
        flux = _only_column_with(table, "flux") if mag is None else None
    band = table.named(options.band_column) if options.band_column else table.find(*channel.band)
    if mag is None and flux is None:
        raise InputError(f"has no column of magnitudes or fluxes among {table.listing()}. {_CHOOSE}")
    if options.error_column:
        brightness = mag if mag is not None else flux
        assert brightness is not None
        return Columns(time, brightness, table.named(options.error_column), mag is None, None, band, channel)

    mag_error = _error_column(table, mag, channel.mag_error if not chosen else (), known.MAGNITUDE)
    flux_error = _error_column(table, flux, channel.flux_error if not chosen else (), known.FLUX)
    if mag_error is None and flux_error is None and (mag is None or flux is None):
        mag_error = flux_error = table.find(*known.ANY_ERROR)
    # Magnitudes are missing where the flux is negative, and leaving those rows out would bias the rest.
    prefers_flux = flux is not None and flux_error is not None and not chosen and not channel.flux_error
    if mag is not None and not (
        prefers_flux and flux is not None and np.any(table.numbers(flux) <= 0) and _lacks_values(table, mag)
    ):
        if mag_error is not None:
            return Columns(time, mag, mag_error, False, None, band, channel)
        if flux_error is not None:
            return Columns(time, mag, flux_error, False, flux, band, channel)
    if flux is not None and flux_error is not None:
        return Columns(time, flux, flux_error, True, None, band, channel)
    raise InputError(f"has no column of errors among {table.listing()}. Name it with --error-column.")


def _lacks_values(table: RawTable, mag: int) -> bool:
    values = table.numbers(mag)
    return not np.all((values > 0) & (values < 50)) or bool(table.is_limit(mag).any())


def _time_column(table: RawTable, channel: Channel) -> int:
    index = table.find(*channel.time)
    index = _only_column_with(table, "jd") if index is None else index
    if index is None:
        raise InputError(f"has no column of times among {table.listing()}. {_CHOOSE}")
    return index


def _error_column(table: RawTable, index: int | None, declared: tuple[str, ...], family: tuple[str, ...]) -> int | None:
    if index is None:
        return None
    name = table.plain_names[index]
    candidates = (*declared, *known.errors_of(name), *known.errors_of(*family[:2], family[-1]))
    if family[0] in name:  # g_mag goes with g_err, and mag_g with magerr_g
        candidates += (name.replace(family[0], f"{family[0]}err"), *known.errors_of(name.replace(family[0], "")))
    present = set(table.plain_names)
    return table.find(
        *(candidate for candidate in candidates if candidate in present and candidate not in known.ANY_ERROR)
    )


def _only_column_with(table: RawTable, word: str) -> int | None:
    others = ("err", "unc", "sig", "lim", "zp", "zero", "flag", "image", "ref")
    found = [
        index
        for index, name in enumerate(table.plain_names)
        if word in name and not any(each in name for each in others)
    ]
    errors = known.errors_of(*(table.plain_names[index] for index in found))
    found = [index for index in found if table.plain_names[index] not in errors]
    if len(found) > 1:
        raise InputError(f"could be read from {' or '.join(table.names[index] for index in found)}. {_CHOOSE}")
    return found[0] if found else None


def _names_by_content(table: RawTable) -> tuple[str, ...]:
    """Only layouts that the values confirm are accepted."""
    width = len(table.names)
    cells = [
        [cell for cell in table.rows(slice(200)).text(index) if cell.lower() not in MISSING]
        for index in range(min(width, 17))
    ]
    is_numeric = [sum(map(is_value, column)) >= 0.8 * len(column) for column in cells]
    names: tuple[str, ...] = ()
    if (
        width == len(_STRIPE_82)
        and all(is_numeric)
        and all(50_000 < _typical(table, index) < 56_000 or _typical(table, index) < 0 for index in range(0, 15, 3))
    ):
        return _STRIPE_82
    if width >= 6 and is_numeric[:5] == [True] * 4 + [False] and _typical(table, 0) > 2.4e6:
        return (*_AAVSO, *table.names[len(_AAVSO) :])[:width]
    if width in (3, 4) and all(is_numeric[:3]):
        names = ("time", "mag", "magerr")
        if width == 4 and not is_numeric[3]:
            names = (*names, "band")
        elif width == 4:
            names = (
                ("mjd", "mag", "magerr", "blend") if set(cells[3]) <= {"0", "1"} and _typical(table, 0) > 53_000 else ()
            )
    if names and 5 < _typical(table, 1) < 35 and 0 < _typical(table, 2) < 2:
        return names
    raise InputError(
        f"has no header, and its {width} columns are in no layout that is certain. {_CHOOSE} Numbers count from 1."
    )


def _typical(table: RawTable, index: int) -> float:
    values = table.numbers(index)
    return float(np.median(values[np.isfinite(values)])) if np.isfinite(values).any() else np.nan
