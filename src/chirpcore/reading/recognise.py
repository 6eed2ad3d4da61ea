"""Decide which columns of a table mean what."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.cells import is_value
from chirpcore.reading.fluxes import are_signed, is_flux_unit
from chirpcore.reading.headerless import with_names
from chirpcore.reading.options import CHOOSE_COLUMNS, ReadOptions
from chirpcore.reading.renaming import usual_names
from chirpcore.reading.surveys import ARCHIVES
from chirpcore.reading.surveys.archive import Archive, Measure
from chirpcore.reading.table import NEST, RENAMED, RawTable, plain_name
from chirpcore.reading.times import NAMES_WITH_UNITS
from chirpcore.reading.wide import BandColumns, band_columns, unknown_siblings

_PLAIN = Archive(
    survey="", signature=(), measures=(), time=(*known.TIME, *NAMES_WITH_UNITS), band=known.BAND, id=known.ID
)
IGNORED = "ignored"
_MAGNITUDES, _FLUXES = Measure(column=()), Measure(column=(), is_flux=True, is_assumed_total=True)


class Columns(NamedTuple):
    """Indices into the table. With a magnitude, `relative_to` is the flux whose error `error` is."""

    time: int
    brightness: int
    error: int | None
    relative_to: int | None
    band: int | None
    measure: Measure


class _Choice(NamedTuple):
    brightness: int
    measure: Measure
    error: int | None = None
    relative_to: int | None = None
    time: int | None = None


def recognise(table: RawTable, options: ReadOptions) -> tuple[RawTable, Archive]:
    """The table, with names if it had none, and its archive."""
    if not table.has_header and not (options.time_column and options.error_column):
        table = with_names(table, options)
    ignored = {table.place_of(name) for name in options.ignore_column or ()} - {None}
    for name in (
        options.time_column,
        options.mag_column,
        options.flux_column,
        options.error_column,
        options.band_column,
    ):
        if name and (chosen := table.place_of(name)) is not None:  # which settles any doubt between like names
            ignored |= {index for index, each in enumerate(table.plain_names) if each == table.plain_names[chosen]} - {
                chosen
            }
    if ignored:
        names = (f"{IGNORED} {index}" if index in ignored else name for index, name in enumerate(table.names))
        table = replace(table, names=tuple(names))
    archive = _archive_with(frozenset((*table.plain_names, table.meta.get(NEST, ""))))
    if archive is _PLAIN and {"mjd", "m", "dm"} <= {*table.plain_names} and are_signed(table.numbers_of("m")):
        return table, _archive_with(frozenset(("mjd", "ujy", "dujy")))  # ATLAS's, cut down
    return table, archive


def prepared(chunk: RawTable) -> RawTable:
    """With an archive's own names, and with ids that tell its objects apart."""
    if (names := usual_names(chunk.names)) != chunk.names:
        renamed = {old: new for old, new in zip(chunk.names, names, strict=True) if old != new}
        chunk = replace(chunk, names=names, meta=chunk.meta | {RENAMED: renamed})
    mend = _archive_with(frozenset(chunk.plain_names)).prepared
    return mend(chunk) if mend else chunk


def id_column(table: RawTable, archive: Archive, options: ReadOptions) -> int | None:
    if options.id_column:
        return None if options.is_one_object else table.named(options.id_column)
    index = table.find(*archive.id, *known.USERS_ID)
    chosen = {table.place_of(name) for name in (options.band_column, *options.optional_columns) if name}
    if index is None or table.plain_names[index] in archive.partial_id:
        unlisted = (place for place in id_like(table.names, not archive.survey) if place not in chosen)
        index = next((place for place in unlisted if table.plain_names[place] not in archive.partial_id), index)
    return index


@lru_cache(maxsize=64)
def id_like(names: tuple[str, ...], is_plain: bool) -> tuple[int, ...]:
    """Such as qso_id and SourceName. Some archives number each detection as a source."""
    objects = known.OBJECT_WORDS - (set() if is_plain else {"source", "src", "oid", "obj", "star", "snid"})
    pattern = f"({'|'.join(objects)})({'|'.join(known.IDENTIFIER_WORDS)})?"
    is_bare_source = {"source", "src"}.__contains__  # as often the source of the data
    plain = map(plain_name, names)
    return tuple(index for index, name in enumerate(plain) if re.fullmatch(pattern, name) and not is_bare_source(name))


def choose_columns(table: RawTable, archive: Archive, options: ReadOptions) -> list[Columns]:
    """One set for each band of a wide table, and otherwise one."""
    if name := options.flux_column or options.mag_column:
        choices = [_named(table, archive, table.named(name), bool(options.flux_column))]
    else:
        choices = _listed(table, archive) if archive.measures else _guessed(table)
    if options.error_column and options.error_column.lower() != "none":
        error = table.named(options.error_column)
        owners = [choice for choice in choices if choice.error == error]
        if len(choices) > 1 and not owners:
            raise InputError(
                f"has columns for several bands, so --error-column needs --mag-column too. They are {table.listing()}."
            )
        choices = owners or [choices[0]._replace(error=error, relative_to=None)]
    elif options.error_column:
        choices = [choice._replace(error=None, relative_to=None) for choice in choices]
    band = table.named(options.band_column) if options.band_column else table.find(*archive.band)
    chosen = []
    for brightness, measure, error_index, relative_to, time in choices:
        if options.time_column:
            time = table.named(options.time_column)
        elif time is None:
            time = _time_column(table, measure.time or archive.time)
        chosen.append(Columns(time, brightness, error_index, relative_to, None if measure.band else band, measure))
    if any(columns.error is None for columns in chosen) and not options.error_column:
        used = {index for columns in chosen for index in columns[:-1]}
        _require_no_hidden_errors(table, {*used, id_column(table, archive, options)})
    return chosen


@lru_cache(maxsize=64)
def _archive_with(names: frozenset[str]) -> Archive:
    fits = (each for each in ARCHIVES if all(names.intersection(part.split("|")) for part in each.signature))
    return next(fits, _PLAIN)


def _as_listed(table: RawTable, index: int, measure: Measure) -> _Choice:
    return _Choice(
        index, measure, table.find(*measure.error), table.find(measure.error_is_of) if measure.error_is_of else None
    )


def _listed(table: RawTable, archive: Archive) -> list[_Choice]:
    by_band: dict[str, list[_Choice]] = {}
    for measure in archive.measures:
        if (index := table.find(*measure.column)) is not None and (
            not measure.time or table.find(*measure.time) is not None
        ):
            by_band.setdefault(measure.band, []).append(_as_listed(table, index, measure))
    if not by_band:
        raise InputError(f"has no column of magnitudes or fluxes among {table.listing()}. {CHOOSE_COLUMNS}")
    return [
        each[0] if len(each) == 1 else next((choice for choice in each if _has_values(table, choice)), each[0])
        for each in by_band.values()
    ]


def _has_values(table: RawTable, choice: _Choice) -> bool:
    return choice.error is not None and bool(np.isfinite(table.numbers(choice.brightness)).any())


def _named(table: RawTable, archive: Archive, index: int, is_flux: bool) -> _Choice:
    """A column keeps its archive's meaning when the user names it."""
    for measure in archive.measures:
        if table.plain_names[index] in measure.column:
            if measure.is_flux != is_flux:
                kind, option = ("fluxes", "--flux-column") if measure.is_flux else ("magnitudes", "--mag-column")
                raise InputError(
                    f"'{table.names[index]}' holds {kind} in {archive.survey}'s tables. Name it with {option}."
                )
            return _as_listed(table, index, measure)
    for pair in band_columns(table.names):
        if pair.brightness == index and pair.error is not None:
            return _of_band(pair._replace(is_flux=is_flux))
    if is_flux:
        return _Choice(index, archive.unlisted or _FLUXES, _error_column(table, index, known.FLUX, True))
    return _with_error(table, index, table.find(*known.FLUX), may_switch=False)


def _guessed(table: RawTable) -> list[_Choice]:
    mag, flux = table.find(*known.MAGNITUDE), table.find(*known.FLUX)
    if mag is None and flux is None:
        if pairs := band_columns(table.names):
            if siblings := unknown_siblings(table.names):
                every = sorted({*siblings, *(table.names[pair.brightness] for pair in pairs)}, key=table.names.index)
                raise InputError(
                    f"has the columns {', '.join(every)}, which are not all filters, and may be the images of a lensed "
                    "quasar. Choose one with --mag-column or --flux-column."
                )
            return list({pair.band: _of_band(_with_kind(table, pair)) for pair in reversed(pairs)}.values())[::-1]
        mag = _only_column_with(table, "mag")
        flux = _only_column_with(table, "flux") if mag is None else None
    if mag is not None and is_flux_unit(table.unit(mag)):
        mag, flux = None, mag
    if mag is None and flux is not None and re.fullmatch(r"(?i)(ab|m)?mag(\(\w+\))?", table.unit(flux)):
        return [_Choice(flux, _MAGNITUDES, _error_column(table, flux, known.FLUX, True))]
    if mag is not None and table.find("isdiffpos") is not None:
        raise InputError(
            f"has 'isdiffpos', so '{table.names[mag]}' may be the size of a difference from a reference image. "
            "Name a column of total magnitudes with --mag-column, or of signed fluxes with --flux-column."
        )
    if mag is not None:
        return [_with_error(table, mag, flux, may_switch=True)]
    if flux is None:
        raise InputError(f"has no column of magnitudes or fluxes among {table.listing()}. {CHOOSE_COLUMNS}")
    return [_Choice(flux, _FLUXES, _error_column(table, flux, known.FLUX, True))]


def _of_band(pair: BandColumns) -> _Choice:
    return _Choice(
        pair.brightness, replace(_FLUXES if pair.is_flux else _MAGNITUDES, band=pair.band), pair.error, None, pair.time
    )


def _with_kind(table: RawTable, pair: BandColumns) -> BandColumns:
    if is_flux_unit(table.unit(pair.brightness)):
        return pair._replace(is_flux=True)
    values = table.numbers(pair.brightness) if pair.is_bare else np.empty(0)
    values = values[
        np.isfinite(values) & (values != 0) & (np.abs(np.abs(values) - 99.5) > 0.6) & (np.abs(values) != 999)
    ]
    if len(values) > 10 and not 5 < np.median(values) < 35:
        name = table.names[pair.brightness]
        raise InputError(
            f"'{name}' holds values near {np.median(values):.3g}, which may be fluxes. Call such columns "
            f"{name}_flux or {name}_mag, or choose one with --flux-column or --mag-column."
        )
    return pair


def _with_error(table: RawTable, mag: int, flux: int | None, may_switch: bool) -> _Choice:
    flux_error = None if flux is None else _error_column(table, flux, known.FLUX, False)
    mag_error = _error_column(table, mag, known.MAGNITUDE, flux is None or not may_switch)
    if flux is not None and flux_error is not None:
        # Magnitudes are missing where the flux is negative, and leaving those rows out would bias the rest.
        if may_switch and np.any(table.numbers(flux) <= 0) and _lacks_values(table, mag):
            return _Choice(flux, _FLUXES, flux_error)
        if mag_error is None:
            return _Choice(mag, _MAGNITUDES, flux_error, flux)
    return _Choice(mag, _MAGNITUDES, mag_error)


def _lacks_values(table: RawTable, mag: int) -> bool:
    values = table.numbers(mag)
    return not np.all((values > 0) & (values < 50)) or bool(table.is_limit(mag).any())


def _time_column(table: RawTable, names: tuple[str, ...]) -> int:
    index = table.find(*names)
    index = _only_column_with(table, "jd") if index is None else index
    if index is None:
        raise InputError(f"has no column of times among {table.listing()}. {CHOOSE_COLUMNS}")
    return index


def _error_column(table: RawTable, index: int, family: tuple[str, ...], may_be_bare: bool) -> int | None:
    found = table.find(*_error_names(table.plain_names[index], family))
    return table.find(*known.ANY_ERROR) if found is None and may_be_bare else found


@lru_cache(maxsize=64)
def _error_names(name: str, family: tuple[str, ...]) -> tuple[str, ...]:
    candidates = (*known.errors_of(name), *known.errors_of(*family[:2], family[-1]))
    if family[0] in name:  # g_mag goes with g_err, and mag_g with magerr_g
        candidates += (name.replace(family[0], f"{family[0]}err"), *known.errors_of(name.replace(family[0], "")))
    return tuple(candidate for candidate in candidates if candidate not in known.ANY_ERROR)


def _require_no_hidden_errors(table: RawTable, used: set[int | None]) -> None:
    """A table may have no error bars, but any spare column of numbers could be those under another name."""
    for index in sorted(set(range(len(table.names))) - used):
        name = table.plain_names[index]
        if name.startswith(IGNORED) or known.LIMIT_LEVEL.fullmatch(name) or name in chain(*known.POSITIONS):
            continue
        if any(is_value(cell) and not cell.isdigit() for cell in set(table.text(index).tolist())):
            raise InputError(
                f"has no column of errors among {table.listing()}. Name it with --error-column, "
                "or give --error-column none to fit the scatter."
            )


def _only_column_with(table: RawTable, word: str) -> int | None:
    others = ("err", "unc", "sig", "lim", "zp", "zero", "flag", "image", "ref", "band", "filt")
    found = [
        index
        for index, name in enumerate(table.plain_names)
        if word in name and not any(each in name for each in others)
    ]
    errors = known.errors_of(*(table.plain_names[index] for index in found))
    found = [index for index in found if table.plain_names[index] not in errors]
    if len(found) > 1:
        raise InputError(f"could be read from {' or '.join(table.names[index] for index in found)}. {CHOOSE_COLUMNS}")
    return found[0] if found else None
