"""Read one column of brightness: its rows' times, values, errors, groups and limits."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.bands import NO_LEVEL, filter_of, names_several_filters, with_suffix
from chirpcore.model.lightcurve import ONLY_DETECTIONS, Censoring, Lightcurve, unusable_errors, unusable_values
from chirpcore.model.missing_errors import with_guessed_errors
from chirpcore.reading import names as known
from chirpcore.reading.fluxes import (
    MAGNITUDES_PER_FRACTION,
    NO_ZERO_LEVEL,
    are_signed,
    error_unit_factor,
    levels_from,
    to_magnitudes,
    zero_point_of,
)
from chirpcore.reading.limits import stated_limits
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import Columns
from chirpcore.reading.surveys.archive import MICROJANSKY, UPPER_LIMIT, Archive, Fluxes
from chirpcore.reading.table import RawTable
from chirpcore.reading.times import read_times

OTHER_BAND = "band not selected"
_FLUX_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -9999.0, -99999.0, 99.99, 99.999, 9999.0, 99999.0)


@dataclass
class Log:
    dropped: Counter[str]
    notes: list[str]
    warnings: list[str]
    bands_seen: set[str] = field(default_factory=set)
    limit_columns: set[int] = field(default_factory=set)
    in_magnitudes: bool = True
    has_bare_fluxes: bool = False
    has_dates: bool = True


class MeasureReader:
    def __init__(
        self,
        table: RawTable,
        archive: Archive,
        columns: Columns,
        options: ReadOptions,
        log: Log,
        totals: Lightcurve | None,
    ) -> None:
        self.totals = totals
        self.table, self.archive, self.columns, self.options, self.log = table, archive, columns, options, log
        self.measure, self.kept = columns.measure, np.ones(len(table), dtype=bool)
        self.limits = np.zeros(len(table), np.int8)

    def points(self, label: str, spare: list[int]) -> tuple[Array, ...]:
        """The time, magnitude, error, group and censoring of each row that is kept."""
        table, archive, columns, options, log = self.table, self.archive, self.columns, self.options, self.log
        lacks_band = archive.band and columns.band is None and not self.measure.band
        group = self._groups(f"{archive.survey} {label}".strip() if lacks_band else archive.survey or label)
        self._apply_flags()
        if archive.is_a_copy and len(table):
            self._drop("another record of the same visit", archive.is_a_copy(table, columns.brightness, self.kept))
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
            log.warnings.append(self.measure.warning)
            log.warnings += times.warnings
            log.has_dates &= times.are_dates

        value, error = self._with_limits(*self._values(), spare)
        if self.measure.is_flux or self.measure.to_fluxes:
            value, error, group = self._from_fluxes(
                times.mjd, value, error, group, label if archive.survey and not archive.zero_points else ""
            )
        else:
            value, error, group = self._from_magnitudes(times.mjd, value, error, group)
        if len(value) and archive.are_only_detections and archive.are_only_detections(table, self.kept):
            log.warnings.append(ONLY_DETECTIONS)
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
                self.log.notes.append(f"Upper limits are from '{self.table.names[index]}'." * bool(is_bad.any()))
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
        table, brightness, is_flux = self.table, self.columns.brightness, self.measure.is_flux
        is_limit = (self.limits > 0) | (is_signed := table.is_limit(brightness))
        columns = [brightness] * bool(is_signed.any())
        if (spare and not self.archive.survey) or self.options.limit_column:
            stated = stated_limits(table, brightness, value, spare, self.options, is_flux)
            value, is_limit, columns = stated.value, is_limit | stated.is_limit, columns + stated.columns
            self.log.limit_columns.update(stated.columns)
            self.log.warnings.append(stated.warning)
        if columns:
            self.log.notes.append(f"Upper limits are from {' and '.join(repr(table.names[each]) for each in columns)}.")
        if not is_limit.any():
            return value, error
        self._drop("upper limit with no level", is_limit & ~((value > 0) & (value < (np.inf if is_flux else 50))))
        self.limits[is_limit] = Censoring.UPPER_LIMIT
        return value, np.where(is_limit, np.nan, error)

    def _zero_points(self) -> Array | float | None:
        """As the user gave them, or the archive's documents do."""
        given = self.options.zero_point or self.measure.zero_point_column or None
        if not isinstance(given, str) or (index := self.table.place_of(given)) is None:
            return self.options.unit_mag
        values = self.table.numbers(index)
        self.log.notes.append(f"Each row's zero point is '{self.table.names[index]}'.")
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
                    [
                        bool(wanted & {label, filter_of(label), *pair})
                        for label, *pair in zip(row, bands, short, strict=True)
                    ]
                    for row in labels
                ]
            )
            self._drop(OTHER_BAND, ~is_wanted[survey_of, band_of])
            log.bands_seen.update(name for name in (*bands, *labels.ravel(), *map(filter_of, bands)) if name in wanted)
        elif self.options.band:
            log.notes.append("It names no band, so --band does not apply to it.")
        group = labels[survey_of, band_of]
        for index in map(table.place_of, self.options.group_column or ()):
            group = group if index is None else with_suffix(group, table.labels(index))
        for index in (survey_column, *map(table.place_of, self.options.group_column or ())):
            log.notes.append("" if index is None else f"Each value of '{table.names[index]}' has its own offset.")
        return group

    def _with_missing_errors(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array]:
        error, group, warnings = with_guessed_errors(time, value, error, group, self.kept, self.limits > 0)
        self.log.warnings += warnings
        return np.where((self.limits > 0) & np.isnan(error), 0.01 * np.abs(value), error), group

    def _from_magnitudes(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array, Array]:
        if are_signed(value[self.kept]):
            raise InputError(
                f"'{self.table.names[self.columns.brightness]}' holds negative magnitudes beside positive ones, which "
                "may mark negative fluxes in a difference image. Give the fluxes themselves, or remove those rows."
            )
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

        reference, is_limit = self._reference(reference, zero_point, group), self.limits[self.kept] > 0
        if self.totals and zero_point is not None and np.isnan(reference).any():
            found, notes = levels_from(self.totals, time[self.kept], flux, group, zero_point)
            reference = np.where(np.isin(group, group[np.isnan(reference)]), found, reference)
            self.log.notes += notes
        has_level, suffix = ~np.isin(group, group[np.isnan(reference)]), np.full(len(flux), "", object)
        magnitude, self.log.in_magnitudes = np.empty(len(flux)), False
        for rows, total in ((has_level, reference), (~has_level, None)):
            if not rows.any():
                continue
            values = flux if total is None else flux + total
            part = to_magnitudes(values[rows], error[rows], group[rows], is_limit[rows], zero_point, total is not None)
            magnitude[rows], error[rows] = part.magnitude, part.error
            self.log.notes.append(part.note)
            is_alone = label and (zero_point is None or not part.in_magnitudes)  # no other table shares its levels
            suffix[rows] = NO_LEVEL if self.log.in_magnitudes else label if is_alone else ""
            self.log.in_magnitudes |= part.in_magnitudes
            if not part.in_magnitudes:
                remedy = ", and that of a unit flux with --zero-point" * (zero_point is None)
                remedy += "; or if they are totals, give --total-flux" * (total is None and not measure.is_difference)
                self.log.warnings.append(NO_ZERO_LEVEL.format(remedy))
        return magnitude, error, with_suffix(group, suffix.astype(str))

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
