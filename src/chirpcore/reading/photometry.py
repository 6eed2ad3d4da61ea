"""Turn one object's rows into a lightcurve, counting every row that is left out."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.bands import names_several_filters, with_suffix
from chirpcore.model.lightcurve import Censoring, Lightcurve, unusable_errors, unusable_values
from chirpcore.model.missing_errors import with_guessed_errors
from chirpcore.reading import names as known
from chirpcore.reading.fluxes import (
    MAGNITUDES_PER_FRACTION,
    NO_ZERO_LEVEL,
    error_unit_factor,
    to_magnitudes,
    zero_point_of,
)
from chirpcore.reading.limits import limit_levels, marked_limits
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import IGNORED, Columns, choose_columns, id_column, recognise
from chirpcore.reading.surveys.archive import MICROJANSKY, UPPER_LIMIT, Archive, Fluxes
from chirpcore.reading.table import FAULT, POSITION, RawTable
from chirpcore.reading.times import read_times
from chirpcore.reading.unused_columns import Points, Setting, settled

OTHER_BAND = "band not selected"
_FLUX_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -9999.0, -99999.0, 99.99, 99.999, 9999.0, 99999.0)


class Photometry(NamedTuple):
    lightcurve: Lightcurve
    bands: set[str]  # that the table has
    has_dates: bool  # or else its times count from an unknown zero


def photometry_of(table: RawTable, options: ReadOptions, label: str = "") -> Photometry:
    """`label` tells the table from the object's others."""
    if FAULT in table.meta:
        raise InputError(table.meta[FAULT])
    table, archive = recognise(table, options)
    notes = [f"Recognised as {archive.survey}." if archive.survey else "", *table.notes]
    chosen = choose_columns(table, archive, options)
    while True:
        log = _Log(Counter(table.malformed), list(notes), list(table.warnings))
        spare = _spare_columns(table, archive, chosen, options)
        readers = [_MeasureReader(table, archive, columns, options, log) for columns in chosen]
        parts = [reader.points(label, spare) for reader in readers]
        spare = [index for index in spare if index not in log.limit_columns]
        groups = [
            each for reader, part in zip(readers, parts, strict=True) if spare for each in _by_group(reader.kept, part)
        ]
        setting = Setting(bool(archive.survey), POSITION in table.meta, log.has_bare_fluxes, log.in_magnitudes)
        if not groups or not (found := settled(table, spare, groups, setting, options)):
            break
        options = found[0]
        notes.append(found[1])
    time, magnitude, error, group, limits = map(np.concatenate, zip(*parts, strict=True))
    lightcurve = Lightcurve(
        time,
        magnitude,
        error,
        group,
        limits=limits,
        in_magnitudes=log.in_magnitudes,
        position=table.meta.get(POSITION),
        dropped=log.dropped,
        notes=filter(None, log.notes),
        warnings=filter(None, log.warnings),
    )
    return Photometry(lightcurve, log.bands_seen, log.has_dates)


def _spare_columns(table: RawTable, archive: Archive, chosen: list[Columns], options: ReadOptions) -> list[int]:
    used = {index for columns in chosen for index in columns[:-1]} | {*map(table.place_of, options.optional_columns)}
    used |= {id_column(table, archive, options), None if archive.survey else table.find(*known.SURVEY)}
    flags = (*archive.flags, *(flag for columns in chosen for flag in columns.measure.flags))
    taken = {*chain(*known.POSITIONS), *(flag.column for flag in flags), *archive.band, "isdiffpos"}
    taken |= {name for part in archive.signature for name in part.split("|")}
    taken |= {*known.ID, *archive.partial_id} if options.is_one_object else set()
    return [
        index
        for index, name in enumerate(table.plain_names)
        if index not in used and name not in taken and not name.startswith(IGNORED)
    ]


def _by_group(kept: Array, part: tuple[Array, ...]) -> Iterator[Points]:
    time, magnitude, error, group, limits = part
    order, rows = np.lexsort((magnitude, time)), np.flatnonzero(kept)
    for label in np.unique(group):
        if len(own := order[(group[order] == label) & (limits[order] == 0)]):
            yield Points(rows[own], magnitude[own], error[own])


@dataclass
class _Log:
    dropped: Counter[str]
    notes: list[str]
    warnings: list[str]
    bands_seen: set[str] = field(default_factory=set)
    limit_columns: set[int] = field(default_factory=set)
    in_magnitudes: bool = True
    has_bare_fluxes: bool = False
    has_dates: bool = True


class _MeasureReader:
    def __init__(self, table: RawTable, archive: Archive, columns: Columns, options: ReadOptions, log: _Log) -> None:
        self.table, self.archive, self.columns, self.options, self.log = table, archive, columns, options, log
        self.measure, self.kept = columns.measure, np.ones(len(table), dtype=bool)
        self.limits = np.zeros(len(table), np.int8)

    def points(self, label: str, spare: list[int]) -> tuple[Array, ...]:
        """The time, magnitude, error, group and censoring of each row that is kept."""
        table, archive, columns, options, log = self.table, self.archive, self.columns, self.options, self.log
        group = self._groups(archive.survey or label)
        self._apply_flags()
        is_own_time = table.plain_names[columns.time] in (*archive.time, *self.measure.time)
        offset = archive.time_offset if options.time_offset is None and is_own_time else options.time_offset
        times = read_times(
            table, columns.time, offset, options.time_unit or (archive.time_unit if is_own_time else None)
        )
        self._drop("missing or impossible time", np.isnan(times.mjd))
        if archive.zero_points:
            group = with_suffix(group, archive.zero_points(table, times.mjd))
        if self.kept.any():
            errors = "no errors" if columns.error is None else f"error '{table.names[columns.error]}'"
            kind = "flux" if self.measure.is_flux else "magnitude"
            log.notes.append(f"Time is {times.note}; {kind} '{table.names[columns.brightness]}'; {errors}.")
            log.warnings += times.warnings
            log.has_dates &= times.are_dates

        value, error = self._with_limits(*self._values(), spare)
        if self.measure.is_flux or self.measure.to_fluxes:
            value, error, group = self._from_fluxes(
                times.mjd, value, error, group, label if archive.survey and not archive.zero_points else ""
            )
        else:
            value, error, group = self._from_magnitudes(times.mjd, value, error, group)
        if len(value):
            log.warnings.append(self.measure.warning)
        return times.mjd[self.kept], value, error, group, self.limits[self.kept]

    def _drop(self, reason: str, is_bad: Array) -> None:
        self.log.dropped[reason] += int(np.count_nonzero(is_bad & self.kept))
        self.kept &= ~is_bad

    def _apply_flags(self) -> None:
        for flag in (*self.archive.flags, *self.measure.flags):
            if (index := self.table.find(flag.column)) is None:
                continue
            is_bad = flag.is_bad(self.table, index)
            if flag.reason == UPPER_LIMIT:
                self.limits[is_bad] = Censoring.UPPER_LIMIT
            elif flag.drops:
                self._drop(flag.reason, is_bad)
            elif count := np.count_nonzero(is_bad & self.kept):
                self.log.warnings.append(
                    f"{count} rows have '{self.table.names[index]}' set ({flag.reason}), and were kept."
                )
        for name, values in self.options.kept_values:
            if (index := self.table.place_of(name)) is not None:
                self._drop(f"flagged by '{self.table.names[index]}'", ~np.isin(self.table.labels(index), values))

    def _with_limits(self, value: Array, error: Array, spare: list[int]) -> tuple[Array, Array]:
        """A limit's level is its own brightness or, if it has none, that in a column of limits."""
        table, is_flux = self.table, self.measure.is_flux
        is_limit = (self.limits > 0) | table.is_limit(self.columns.brightness)
        if (spare and not self.archive.survey) or self.options.limit_column:
            is_marked, marking = marked_limits(table, spare, self.options)
            levels = limit_levels(table, [index for index in spare if index not in marking], is_flux)
            has_no_value = ~np.isfinite(value) if is_flux else ~((value > 0) & (value < 50))
            is_level = np.isfinite(levels) & (has_no_value | (is_marked & is_flux))
            value, is_limit = np.where(is_level, levels, value), is_limit | is_marked | is_level
            self.log.limit_columns |= marking
        if not is_limit.any():
            return value, error
        self._drop("upper limit with no level", is_limit & ~((value > 0) & (value < (np.inf if is_flux else 50))))
        self.limits[is_limit] = Censoring.UPPER_LIMIT
        return value, np.where(is_limit, np.nan, error)

    def _zero_points(self) -> Array | float | None:
        """As the user gave them, or a column plainly does."""
        given = self.options.zero_point
        if not isinstance(given, str) or (index := self.table.place_of(given)) is None:
            return self.options.unit_mag
        values = self.table.numbers(index)
        self._drop("missing zero point", ~(np.abs(values) < 50))
        return values

    def _values(self) -> tuple[Array, Array]:
        """The brightness and its error, in one unit."""
        table, columns = self.table, self.columns
        unit, value = table.unit(columns.brightness), table.numbers(columns.brightness)
        value = value * _magnitudes_in(unit)
        if columns.error is None:
            return value, np.full(len(value), np.nan)
        error, error_unit = table.numbers(columns.error), table.unit(columns.error)
        if columns.relative_to is not None:
            error = error * error_unit_factor(error_unit, table.unit(columns.relative_to))
            with np.errstate(divide="ignore", invalid="ignore"):
                return value, np.nan_to_num(
                    MAGNITUDES_PER_FRACTION * error / table.numbers(columns.relative_to), nan=np.inf, posinf=np.inf
                )
        return value, error * (
            error_unit_factor(error_unit, unit) if self.measure.is_flux else _magnitudes_in(error_unit)
        )

    def _groups(self, survey: str) -> Array:
        """Each row's label, such as 'ZTF g'. Rows of bands that were not asked for are dropped."""
        table, columns, log = self.table, self.columns, self.log
        survey_column = None if self.archive.survey else table.find(*known.SURVEY)
        surveys, survey_of = _distinct(table, survey_column, survey)
        bands, band_of = _distinct(table, columns.band, self.measure.band)
        short = [self.archive.band_names.get(band, band) for band in bands]
        labels = np.array([[f"{source} {band}".strip() for band in short] for source in surveys])
        log.bands_seen.update(filter(None, short))
        if self.options.band and any(bands):
            wanted = set(self.options.band)
            is_wanted = np.array(
                [
                    [bool(wanted & {label, *pair}) for label, *pair in zip(row, bands, short, strict=True)]
                    for row in labels
                ]
            )
            self._drop(OTHER_BAND, ~is_wanted[survey_of, band_of])
            log.bands_seen.update(name for name in (*bands, *labels.ravel()) if name in wanted)
        elif self.options.band:
            log.notes.append("It names no band, so --band does not apply to it.")
        group = labels[survey_of, band_of]
        for index in map(table.place_of, self.options.group_column or ()):
            group = group if index is None else with_suffix(group, table.labels(index))
        return group

    def _with_missing_errors(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array]:
        error, group, warnings = with_guessed_errors(time, value, error, group, self.kept, self.limits > 0)
        self.log.warnings += warnings
        self._drop("limit in a band with no detection", (self.limits > 0) & np.isnan(error))
        return error, group

    def _from_magnitudes(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array, Array]:
        real = value[self.kept & (np.abs(value) < 50)]
        if len(real) and quantile(real[real != 0] if real.any() else real, 0.5) > 5.0:  # then these are placeholders
            self._drop("sentinel magnitude", value <= 0)
        for reason, is_bad in unusable_values(time, value).items():
            self._drop(reason, is_bad)
        if (zero_points := self._zero_points()) is not None and self.kept.any():
            value = value + zero_points
            value -= np.median(np.broadcast_to(zero_points, len(value))[self.kept]) * (np.median(value[self.kept]) > 30)
        error, group = self._with_missing_errors(time, value, error, group)
        for reason, is_bad in unusable_errors(error).items():
            self._drop(reason, is_bad)
        return value[self.kept], error[self.kept], group[self.kept]

    def _from_fluxes(
        self, time: Array, flux: Array, error: Array, group: Array, label: str
    ) -> tuple[Array, Array, Array]:
        measure, finite = self.measure, flux[np.isfinite(flux)]
        if np.any(finite != np.rint(finite)):  # among whole numbers, -99 is as likely as any other
            self._drop("sentinel flux", np.isin(flux, _FLUX_SENTINELS) | np.isin(error, _FLUX_SENTINELS))
        flux, error, reference, is_unchanged = (
            measure.to_fluxes(self.table, flux, error) if measure.to_fluxes else Fluxes(flux, error)
        )
        self.limits[is_unchanged] = Censoring.NO_ALERT
        stated = None if measure.to_fluxes else zero_point_of(self.table.unit(self.columns.brightness))
        zero_point = stated or measure.zero_point
        if (given := self._zero_points()) is not None:
            flux, error = (each * 10.0 ** (0.4 * (MICROJANSKY - given)) for each in (flux, error))
            zero_point = MICROJANSKY
        self.log.has_bare_fluxes |= zero_point is None
        self._drop("missing flux", ~np.isfinite(flux))
        error, group = self._with_missing_errors(time, flux, error, group)
        self._drop("missing error", ~np.isfinite(error))
        self._drop("error of zero or less", error <= 0)
        flux, error, group, reference = (each[self.kept] for each in np.broadcast_arrays(flux, error, group, reference))
        if not len(flux):
            return flux, error, group

        reference = self._reference(reference, zero_point, group)
        is_total, is_limit = bool(np.isfinite(reference).all()), self.limits[self.kept] > 0
        converted = to_magnitudes(flux + reference if is_total else flux, error, group, is_limit, zero_point, is_total)
        if label and (zero_point is None or not converted.in_magnitudes):  # no other table shares its levels
            group = with_suffix(group, np.full(len(group), label))
        self.log.notes.append(converted.note)
        if not converted.in_magnitudes:
            remedy = ", and that of a unit flux with --zero-point" * (zero_point is None)
            remedy += "; or if they are totals, give --total-flux" * (not is_total and not measure.is_difference)
            self.log.warnings.append(NO_ZERO_LEVEL.format(remedy))
            self.log.in_magnitudes = False
        return converted.magnitude, converted.error, group

    def _reference(self, own: Array, zero_point: float | None, group: Array) -> Array:
        """The flux to add to each row for its total; NaN if that is unknown."""
        measure, reference_mag, index = self.measure, self.options.reference_mag, self.columns.brightness
        is_total = measure.is_difference is False and not known.DIFFERENCE.fullmatch(self.table.plain_names[index])
        if reference_mag is None:
            return np.zeros(len(own)) if is_total or (self.options.total_flux and not measure.is_difference) else own
        if is_total and not measure.is_assumed_total:
            self.log.warnings.append(
                f"'{self.table.names[index]}' is already a total, so --reference-mag was not applied."
            )
            return np.zeros(len(own))
        if zero_point is None:
            raise InputError("--reference-mag needs the fluxes' unit. Give --zero-point, which is 23.9 for µJy.")
        if names_several_filters(np.unique(group).tolist()):
            self.log.warnings.append(
                "One --reference-mag was used for every band. For each band's own amplitude, give --band."
            )
        return np.full(len(own), 10.0 ** (0.4 * (zero_point - reference_mag)))


def _magnitudes_in(unit: str) -> float:
    return 1e-3 if unit.lower() == "mmag" else 1.0


def _distinct(table: RawTable, index: int | None, default: str) -> tuple[list[str], Array]:
    return ([default], np.zeros(len(table), dtype=int)) if index is None or not len(table) else table.distinct(index)
