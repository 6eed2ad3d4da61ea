"""Turn one object's rows into a lightcurve, counting every row that is left out."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.bands import NO_ERRORS, names_several_filters
from chirpcore.model.lightcurve import Lightcurve, unusable_rows
from chirpcore.reading import names as known
from chirpcore.reading.fluxes import MAGNITUDES_PER_FRACTION, error_unit_factor, to_magnitudes, zero_point_of
from chirpcore.reading.mixtures import directions, level_warnings, position_warnings
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import Columns, choose_columns, id_column, recognise
from chirpcore.reading.surveys.archive import Archive, Fluxes
from chirpcore.reading.table import RawTable
from chirpcore.reading.times import read_times

OTHER_BAND = "band not selected"
_FLUX_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -9999.0, -99999.0, 99.99, 99.999, 9999.0, 99999.0)
_MANY_LIMITS = 0.1
_FEWEST_WITHOUT_ERRORS = 5  # a group has its own offset and scatter, so fewer points would say nothing


def to_lightcurve(table: RawTable, options: ReadOptions, label: str = "") -> tuple[Lightcurve, set[str]]:
    """The lightcurve, and the bands that the table has. `label` tells the table from the object's others."""
    table, archive = recognise(table, options)
    chosen, log = choose_columns(table, archive, options), _Log(Counter(table.malformed))
    log.notes += [f"Recognised as {archive.survey}." if archive.survey else "", *table.notes]
    log.warnings += [*table.warnings, archive.caveat(table) if archive.caveat else "", _unknown_flag(table, archive)]
    used = {index for columns in chosen for index in columns[:-1]} | {id_column(table, archive, options)}
    used |= {None if archive.survey else table.find(*known.SURVEY)}
    readers = [_MeasureReader(table, archive, columns, options, log) for columns in chosen]
    time, magnitude, error, group = map(
        np.concatenate, zip(*(reader.points(label, used) for reader in readers), strict=True)
    )
    kept = np.any([reader.kept for reader in readers], axis=0)
    log.warnings += position_warnings(directions(table, kept), is_certain=bool(archive.survey))
    notes, warnings = filter(None, log.notes), filter(None, log.warnings)
    return Lightcurve(
        time, magnitude, error, group, dropped=log.dropped, notes=notes, warnings=warnings
    ), log.bands_seen


@dataclass
class _Log:
    dropped: Counter[str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    bands_seen: set[str] = field(default_factory=set)


class _MeasureReader:
    def __init__(self, table: RawTable, archive: Archive, columns: Columns, options: ReadOptions, log: _Log) -> None:
        self.table, self.archive, self.columns, self.options, self.log = table, archive, columns, options, log
        self.measure, self.kept = columns.measure, np.ones(len(table), dtype=bool)

    def points(self, label: str, used: set[int | None]) -> tuple[Array, Array, Array, Array]:
        """The time, magnitude, error and group of each row that is kept."""
        table, archive, columns, log = self.table, self.archive, self.columns, self.log
        group, n_limits = self._groups(archive.survey or label), -log.dropped["upper limit"]
        self._apply_flags()
        n_limits += log.dropped["upper limit"]
        offset = archive.time_offset if self.options.time_offset is None else self.options.time_offset
        times = read_times(table, columns.time, offset)
        self._drop("missing or impossible time", np.isnan(times.mjd))
        if archive.zero_points:
            group = _with_suffix(group, archive.zero_points(table, times.mjd))
        if self.kept.any():
            errors = "no errors" if columns.error is None else f"error '{table.names[columns.error]}'"
            kind = "flux" if self.measure.is_flux else "magnitude"
            log.notes.append(f"Time is {times.note}; {kind} '{table.names[columns.brightness]}'; {errors}.")
            log.warnings += times.warnings

        value, error = self._values()
        if self.measure.is_flux or self.measure.to_fluxes:
            value, error, group = self._from_fluxes(
                times.mjd, value, error, group, label if archive.survey and not archive.zero_points else ""
            )
        else:
            value, error, group = self._from_magnitudes(times.mjd, value, error, group)
        if n_limits > _MANY_LIMITS * max(len(value), 1):
            log.warnings.append(
                f"{n_limits} upper limits were dropped, which biases the faint state. "
                "If the file has fluxes, use --flux-column."
            )
        if len(value):
            log.warnings += level_warnings(table, used, np.flatnonzero(self.kept), (times.mjd[self.kept], value, group))
            if not (self.measure.is_difference is None and self.options.reference_mag is not None):
                log.warnings.append(self.measure.warning)
        return times.mjd[self.kept], value, error, group

    def _drop(self, reason: str, is_bad: Array) -> None:
        self.log.dropped[reason] += int(np.count_nonzero(is_bad & self.kept))
        self.kept &= ~is_bad

    def _apply_flags(self) -> None:
        for flag in (*self.archive.flags, *self.measure.flags):
            if (index := self.table.find(flag.column)) is None:
                continue
            is_bad = flag.is_bad(self.table, index)
            if flag.drops:
                self._drop(flag.reason, is_bad)
            elif count := np.count_nonzero(is_bad & self.kept):
                self.log.warnings.append(
                    f"{count} rows have '{self.table.names[index]}' set ({flag.reason}), and were kept."
                )
        self._drop("upper limit", self.table.is_limit(self.columns.brightness))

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
        return labels[survey_of, band_of]

    def _with_missing_errors(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array]:
        """Points with none, or zero, become a group. The scatter between neighbours is its first guess."""
        if not (lacks := self.kept & (np.isnan(error) | (error == 0))).any():
            return error, group
        error, is_guessed = error.copy(), np.zeros(len(error), dtype=bool)
        for label in np.unique(group[lacks]):
            rows = np.flatnonzero(lacks & (group == label))
            steps = np.abs(np.diff(value[rows[np.lexsort((value[rows], time[rows]))]]))
            if len(rows) >= _FEWEST_WITHOUT_ERRORS and steps.any():
                error[rows], is_guessed[rows] = np.median(steps[steps > 0]), True
        if not is_guessed.any():
            return error, group
        self.log.warnings.append(
            f"{is_guessed.sum()} points have no error bar. They were kept in groups marked '{NO_ERRORS}', whose "
            "scatter is always fitted. If the errors are in another column, name it with --error-column."
        )
        return error, _with_suffix(group, np.where(is_guessed, NO_ERRORS, ""))

    def _from_magnitudes(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array, Array]:
        real = value[self.kept & (np.abs(value) < 50)]
        if len(real) and quantile(real[real != 0] if real.any() else real, 0.5) > 5.0:  # then these are placeholders
            self._drop("sentinel magnitude", value <= 0)
        for reason, is_bad in unusable_rows(time, value, np.ones(len(value))).items():
            self._drop(reason, is_bad)
        error, group = self._with_missing_errors(time, value, error, group)
        for reason, is_bad in unusable_rows(time, value, error).items():
            self._drop(reason, is_bad)
        return value[self.kept], error[self.kept], group[self.kept]

    def _from_fluxes(
        self, time: Array, flux: Array, error: Array, group: Array, label: str
    ) -> tuple[Array, Array, Array]:
        measure, finite = self.measure, flux[np.isfinite(flux)]
        if np.any(finite != np.rint(finite)):  # among whole numbers, -99 is as likely as any other
            self._drop("sentinel flux", np.isin(flux, _FLUX_SENTINELS) | np.isin(error, _FLUX_SENTINELS))
        flux, error, reference = (
            measure.to_fluxes(self.table, flux, error) if measure.to_fluxes else Fluxes(flux, error)
        )
        self._drop("missing flux", ~np.isfinite(flux))
        error, group = self._with_missing_errors(time, flux, error, group)
        self._drop("missing error", ~np.isfinite(error))
        self._drop("error of zero or less", error <= 0)
        flux, error, group, reference = (each[self.kept] for each in np.broadcast_arrays(flux, error, group, reference))
        if not len(flux):
            return flux, error, group

        stated = None if measure.to_fluxes else zero_point_of(self.table.unit(self.columns.brightness))
        zero_point = stated or measure.zero_point
        reference = self._reference(reference, zero_point, group)
        is_total = bool(np.isfinite(reference).all())
        converted = to_magnitudes(flux + reference if is_total else flux, error, group, zero_point, is_total)
        if label and (zero_point is None or converted.warning):  # its levels are its own, so no other table shares them
            group = _with_suffix(group, np.full(len(group), label))
        self.log.notes.append(converted.note)
        self.log.warnings.append(converted.warning)
        return converted.magnitude, converted.error, group

    def _reference(self, own: Array, zero_point: float | None, group: Array) -> Array:
        """The flux to add to each row for its total; NaN if that is unknown."""
        reference_mag, is_difference = self.options.reference_mag, self.measure.is_difference
        if reference_mag is None:
            return own if is_difference else np.zeros(len(own))
        if is_difference is False:
            name = self.table.names[self.columns.brightness]
            self.log.warnings.append(f"'{name}' is already a total, so --reference-mag was not applied to it.")
            return np.zeros(len(own))
        if zero_point is None:
            raise InputError("--reference-mag needs fluxes of a known unit. Put it in the name, as in 'flux (uJy)'.")
        if names_several_filters(np.unique(group).tolist()):
            self.log.warnings.append(
                "One --reference-mag was used for every band. For each band's own amplitude, give --band."
            )
        return np.full(len(own), 10.0 ** (0.4 * (zero_point - reference_mag)))


def _magnitudes_in(unit: str) -> float:
    return 1e-3 if unit.lower() == "mmag" else 1.0


def _with_suffix(group: Array, suffix: Array) -> Array:
    return np.char.strip(np.char.add(np.char.add(group, " "), suffix))


def _distinct(table: RawTable, index: int | None, default: str) -> tuple[list[str], Array]:
    return ([default], np.zeros(len(table), dtype=int)) if index is None or not len(table) else table.distinct(index)


def _unknown_flag(table: RawTable, archive: Archive) -> str:
    index = None if archive.survey else table.find(*known.UNKNOWN_FLAG)
    if index is None or not 0 < (count := int(table.is_set(index).sum())) < len(table):
        return ""
    return f"{count} rows have '{table.names[index]}' set. Its meaning is unknown, so they were kept."
