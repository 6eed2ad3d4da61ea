"""Turn one object's rows into a lightcurve, counting every row that is left out."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import Lightcurve, merge, unusable_rows
from chirpcore.reading import names as known
from chirpcore.reading.fluxes import MAGNITUDES_PER_FRACTION, to_magnitudes
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import Columns, choose_columns, recognise
from chirpcore.reading.surveys.archive import Archive
from chirpcore.reading.table import RawTable
from chirpcore.reading.times import read_times

OTHER_BAND = "band not selected"
_FLUX_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -9999.0, -99999.0, 99.99, 99.999, 9999.0, 99999.0)
_ZERO_POINTS = {"jy": 8.9, "mjy": 16.4, "ujy": 23.9, "µjy": 23.9, "μjy": 23.9, "njy": 31.4}
_SAME_SOURCE_DEG = 5.0 / 3600.0
_MANY_LIMITS = 0.1


def to_lightcurve(table: RawTable, options: ReadOptions, label: str = "") -> tuple[Lightcurve, set[str]]:
    """The lightcurve, and the bands that the table has. `label` names a table of no known survey among others."""
    table, layout = recognise(table, options)
    if layout.may_mix_sources:
        _require_one_position(table)
    readers = [_ChannelReader(table, layout, columns, options) for columns in choose_columns(table, layout, options)]
    parts = [reader.lightcurve(layout.survey or label) for reader in readers]
    notes = [f"Recognised as {layout.survey}." if layout.survey else "", layout.note, *table.notes]
    preface = Lightcurve(
        [], [], [], dropped=table.malformed, notes=filter(None, notes), warnings=_unknown_flags(table, layout)
    )
    return merge([preface, *parts], ""), {band for reader in readers for band in reader.bands_seen}


@dataclass
class _ChannelReader:
    table: RawTable
    layout: Archive
    columns: Columns
    options: ReadOptions
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    bands_seen: set[str] = field(default_factory=set)

    def lightcurve(self, survey: str) -> Lightcurve:
        table, columns, options = self.table, self.columns, self.options
        self._kept = np.ones(len(table), dtype=bool)
        group = self._groups(survey)
        for flag in columns.channel.flags:
            if (index := table.find(flag.column)) is not None:
                self._drop(flag.reason, flag.is_bad(table, index))
        self._drop("upper limit", table.is_limit(columns.brightness))

        offset = self.layout.time_offset if options.time_offset is None else options.time_offset
        times = read_times(table, columns.time, offset)
        self._drop("missing or impossible time", np.isnan(times.mjd))
        value, error = (
            table.numbers(index) * self._unit_factor(index) for index in (columns.brightness, columns.error)
        )
        if columns.relative_to is not None:
            with np.errstate(divide="ignore", invalid="ignore"):
                error = MAGNITUDES_PER_FRACTION * error / table.numbers(columns.relative_to)
        if self._kept.any():
            names = table.names[columns.brightness], table.names[columns.error]
            self.notes.append(
                f"Time is {times.note}; {'flux' if columns.is_flux else 'magnitude'} '{names[0]}'; error '{names[1]}'."
            )
            self.warnings += times.warnings
        value, error, group = (
            self._from_fluxes(value, error, group)
            if columns.is_flux
            else self._from_magnitudes(times.mjd, value, error, group)
        )
        if self.dropped["upper limit"] > _MANY_LIMITS * max(len(value), 1):
            self.warnings.append(
                f"{self.dropped['upper limit']} upper limits were dropped, which biases the faint state. "
                "If the file has fluxes, use --flux-column."
            )
        return Lightcurve(
            times.mjd[self._kept], value, error, group, dropped=self.dropped, notes=self.notes, warnings=self.warnings
        )

    def _drop(self, reason: str, is_bad: Array) -> None:
        self.dropped[reason] += int(np.count_nonzero(is_bad & self._kept))
        self._kept &= ~is_bad

    def _unit_factor(self, index: int) -> float:
        return 1e-3 if self.table.unit(index).lower() == "mmag" else 1.0

    def _groups(self, survey: str) -> Array:
        """Each row's label, such as 'ZTF g'. Rows of bands that were not asked for are dropped."""
        table, columns = self.table, self.columns
        survey_column = None if self.layout.survey else table.find(*known.SURVEY)
        surveys, survey_of = _distinct(table, survey_column, survey)
        bands, band_of = _distinct(table, columns.band, columns.channel.fixed_band)
        short = [
            next((band[len(p) :] for p in self.layout.band_prefixes if band.startswith(p) and band != p), band)
            for band in bands
        ]
        labels = np.array([[f"{source} {band}".strip() for band in short] for source in surveys])
        self.bands_seen.update(filter(None, short))
        if self.options.band and any(bands):
            wanted = set(self.options.band)
            is_wanted = np.array(
                [
                    [bool(wanted & {label, *pair}) for label, *pair in zip(row, bands, short, strict=True)]
                    for row in labels
                ]
            )
            self._drop(OTHER_BAND, ~is_wanted[survey_of, band_of])
            self.bands_seen.update(name for name in (*bands, *labels.ravel()) if name in wanted)
        elif self.options.band:
            self.notes.append("It names no band, so --band does not apply to it.")
        return labels[survey_of, band_of]

    def _from_magnitudes(self, time: Array, value: Array, error: Array, group: Array) -> tuple[Array, Array, Array]:
        real = value[self._kept & np.isfinite(value)]
        if len(real) and np.median(real) > 5.0:  # then zero and negative values can only be placeholders
            self._drop("sentinel magnitude", value <= 0)
        for reason, is_bad in unusable_rows(time, value, error).items():
            self._drop(reason, is_bad)
        return value[self._kept], error[self._kept], group[self._kept]

    def _from_fluxes(self, flux: Array, error: Array, group: Array) -> tuple[Array, Array, Array]:
        layout, reference_mag = self.layout, self.options.reference_mag
        finite = flux[np.isfinite(flux)]
        if np.any(finite != np.rint(finite)):  # among whole numbers, -99 is as likely as any other
            self._drop("sentinel flux", np.isin(flux, _FLUX_SENTINELS) | np.isin(error, _FLUX_SENTINELS))
        reference = np.full(len(flux), np.nan if layout.is_difference_flux else 0.0)
        if layout.flux_scale:
            scale = layout.flux_scale(self.table)
            flux, error, reference = flux * scale.to_microjansky, error * scale.to_microjansky, scale.reference
            group = np.char.strip(np.char.add(np.char.add(group, " "), scale.image))
        self._drop("missing flux", ~np.isfinite(flux))
        self._drop("missing error", ~np.isfinite(error))
        self._drop("error of zero or less", error <= 0)
        flux, error, group, reference = (values[self._kept] for values in (flux, error, group, reference))
        if not len(flux):
            return flux, error, group

        zero_point = _ZERO_POINTS.get(self.table.unit(self.columns.brightness).lower(), layout.zero_point)
        if reference_mag is not None:
            if zero_point is None:
                raise InputError(
                    "--reference-mag needs fluxes of a known unit. Put it in the name, as in 'flux (uJy)'."
                )
            reference = np.full(len(flux), 10.0 ** (0.4 * (zero_point - reference_mag)))
        is_total = bool(np.isfinite(reference).all())
        converted = to_magnitudes(flux + reference if is_total else flux, error, group, zero_point, is_total)
        self.notes.append(converted.note)
        self.warnings += filter(None, [converted.warning])
        return converted.magnitude, converted.error, group


def _distinct(table: RawTable, index: int | None, default: str) -> tuple[list[str], Array]:
    if index is None:
        return [default], np.zeros(len(table), dtype=int)
    names, which = np.unique(table.text(index), return_inverse=True)
    require_decoded(names.tolist(), table.names[index])
    return names.tolist() or [default], which


def require_decoded(labels: list[str], column: str) -> None:
    if garbled := next((label for label in labels if "\ufffd" in label), None):
        raise InputError(
            f"'{garbled}' in column '{column}' is not UTF-8 text. Give the file's --encoding, such as cp1252."
        )


def _unknown_flags(table: RawTable, layout: Archive) -> list[str]:
    index = None if layout.survey else table.find(*known.UNKNOWN_FLAG)
    if index is None or not 0 < (count := int(table.is_set(index).sum())) < len(table):
        return []
    return [f"{count} rows have '{table.names[index]}' set. Its meaning is unknown, so they were kept."]


def _require_one_position(table: RawTable) -> None:
    indices = table.find("ra"), table.find("dec")
    if indices[0] is None or indices[1] is None:
        return
    position = np.array([table.numbers(index) for index in indices])  # type: ignore[arg-type]
    ra, dec = position[:, np.isfinite(position).all(axis=0)]
    if not len(ra):
        return
    east = ((ra - ra[0] + 180.0) % 360.0 - 180.0) * np.cos(np.radians(dec))
    if np.mean(np.hypot(east - np.median(east), dec - np.median(dec)) > _SAME_SOURCE_DEG) > 0.05:
        raise InputError(
            "holds more than one source: the positions differ by over 5 arcsec. "
            "Name the column that tells them apart with --id-column, and choose one with --id."
        )
