"""ZTF's data releases, its forced photometry, and its alerts as ALeRCE, Fink and Lasair serve them.

From IRSA's lightcurve API, ztf-avro-alert's schema, and ALeRCE's correction step.
"""

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading.fluxes import MAGNITUDES_PER_FRACTION
from chirpcore.reading.surveys.archive import (
    MICROJANSKY,
    Archive,
    Flag,
    Fluxes,
    Measure,
    are_only_detections,
    none_of,
    one_of,
    signed_fluxes,
)
from chirpcore.reading.table import RawTable

_BANDS = {name: band for number, band in enumerate("gri", 1) for name in (str(number), f"z{band}", f"ZTF_{band}")}
_HARMLESS_STATUS = {"", "0", "57", "62"}  # 57: no reference source nearby; 62: start date moved
_BAD_CALIBRATION_BIT = 2**25
_FORCED_MATCH_ARCSEC, _ALERT_MATCH_ARCSEC = 1.0, 1.4
_NEGATIVE = ("F", "FALSE", "0", "-1", "0.0", "-1.0", "NEGATIVE")
_ONLY_CHANGES = "Alerts exist only where the quasar is 5 sigma from its reference, so forced photometry would say more."
_DUBIOUS = Flag("dubious", "ALeRCE doubts the reference source", drops=False)


def _has_warning(table: RawTable, index: int) -> Array:
    codes = ({code.removesuffix(".0") for code in cell.split(",")} for cell in table.text(index))
    return np.array([not each <= _HARMLESS_STATUS for each in codes], dtype=bool)


def _microjansky(magnitude: Array) -> Array:
    return 10.0 ** (0.4 * (MICROJANSKY - np.where(magnitude > 0, magnitude, np.nan)))


def _forced_fluxes(table: RawTable, counts: Array, error: Array) -> Fluxes:
    scale, is_near = _microjansky(table.numbers_of("zpdiff")), table.numbers_of("dnearestrefsrc") < _FORCED_MATCH_ARCSEC
    return Fluxes(
        counts * scale, error * scale, np.where(is_near, _microjansky(table.numbers_of("nearestrefmag")), np.nan)
    )


def _reference_images(table: RawTable, mjd: Array) -> Array:
    """Each field, CCD quadrant and filter has its own."""
    parts = [table.labels(index) for name in ("field", "ccdid", "qid") if (index := table.find(name)) is not None]
    return np.array(["/".join(row) for row in zip(*parts, strict=True)] if parts else [""] * len(table))


def _alert_fluxes(table: RawTable, magnitude: Array, error: Array) -> Fluxes:
    """The reference's own error is the same in every row, so it belongs to the offset and is left out."""
    if (index := table.find("isdiffpos")) is None:
        raise InputError(
            "has ZTF's magpsf, which is the size of a difference from the reference image, but not its sign. "
            "Download isdiffpos and magnr too."
        )
    signs = [one_of(*words)(table, index) for words in (("T", "TRUE", "1", "1.0"), _NEGATIVE)]
    reference = np.where(
        table.numbers_of("distnr") > _ALERT_MATCH_ARCSEC, np.nan, _microjansky(table.numbers_of("magnr"))
    )
    found = signed_fluxes(magnitude, error, np.select(signs, [1.0, -1.0], np.nan))._replace(reference=reference)
    limit_mag = table.numbers_of("diffmaglim")
    return _with_non_detections(table, found, np.isnan(magnitude) & (limit_mag > 0), limit_mag)


def _is_another_source(table: RawTable, index: int) -> Array:
    """If no alert is near a reference source, there is none, and all are kept as differences."""
    distance = table.numbers(index)
    return (distance > _ALERT_MATCH_ARCSEC) & (distance <= _ALERT_MATCH_ARCSEC).any()


def _lasair_fluxes(table: RawTable, magnitude: Array, error: Array) -> Fluxes:
    *signs, is_limit = (
        one_of(word)(table, table.named("unforced_mag_status")) for word in ("POSITIVE", "NEGATIVE", "LIMIT")
    )
    found = signed_fluxes(magnitude, error, np.select(signs, [1.0, -1.0], np.nan))
    return _with_non_detections(table, found, is_limit, magnitude)


def _with_non_detections(table: RawTable, found: Fluxes, is_unchanged: Array, limit_mag: Array) -> Fluxes:
    """With no alert, the difference lay anywhere within the limit, of either sign. Such rows lack a reference."""
    reference, bands = np.array(np.broadcast_to(found.reference, len(table))), table.find("fid", "filter", "band")
    band = np.zeros(len(table)) if bands is None else table.labels(bands)
    for name in np.unique(band[is_unchanged]):
        known = reference[(band == name) & np.isfinite(reference)]
        reference[is_unchanged & (band == name)] = np.median(known) if len(known) else np.nan
    size = _microjansky(limit_mag)
    flux, error = np.where(is_unchanged, 0.0 * size, found.flux), np.where(is_unchanged, size / 3**0.5, found.error)
    return Fluxes(flux, error, reference, is_unchanged)


def _are_only_detections(table: RawTable, is_kept: Array) -> bool:
    """Rows of non-detections fill the gap, so with them the cut is part of the data."""
    sizes, sign = (
        MAGNITUDES_PER_FRACTION / table.numbers_of("sigmapsf", "unforcedmagerror").clip(1e-30),
        table.find("isdiffpos", "unforcedmagstatus"),
    )
    is_faint = False if sign is None else one_of(*_NEGATIVE)(table, sign)
    return np.isfinite(sizes[is_kept]).mean() > 0.95 and are_only_detections(
        np.where(is_faint, -sizes, sizes)[is_kept], int(is_kept.sum())
    )


def _differences(column: str, error: str, warning: str = "") -> Measure:
    return Measure(
        column=(column,),
        error=(error,),
        is_difference=True,
        zero_point=MICROJANSKY,
        to_fluxes=_alert_fluxes,
        flags=(Flag("distnr", "not at the reference source", _is_another_source),),
        warning=warning,
    )


ARCHIVES = (
    Archive(
        survey="ZTF",
        signature=("catflags", "mag", "magerr"),
        measures=(Measure(column=("mag",), error=("magerr",)),),
        time=("mjd", "hjd", "hmjd"),
        band=("filtercode", "filter", "band", "filterid", "fid"),
        band_names=_BANDS,
        flags=(Flag("catflags", "ZTF catflags"),),
        partial_id=("objectid", "oid"),
    ),
    Archive(
        survey="ZTF forced",
        signature=("forcediffimflux", "forcediffimfluxunc", "zpdiff"),
        measures=tuple(
            Measure(
                column=(f"forcediffimflux{kind}",),
                error=(f"forcediffimfluxunc{kind}",),
                is_flux=True,
                is_difference=True,
                zero_point=MICROJANSKY,
                to_fluxes=_forced_fluxes,
            )
            for kind in ("", "ap")
        ),
        time=("jd",),
        band=("filter",),
        band_names=_BANDS,
        flags=(
            Flag("procstatus", "ZTF procstatus", _has_warning),
            Flag("infobitssci", "ZTF bad calibration", lambda table, i: table.numbers(i) >= _BAD_CALIBRATION_BIT),
        ),
        zero_points=_reference_images,
    ),
    Archive(
        survey="ZTF alerts",
        signature=("magpsf|magpsfcorr", "sigmapsf|sigmapsfcorrext|sigmapsfcorr"),
        measures=(
            # A quasar's host makes it extended; and the error for points is 100 on some good rows.
            Measure(column=("magpsfcorr",), error=("sigmapsfcorrext", "sigmapsfcorr"), warning=_ONLY_CHANGES),
            _differences("magpsf", "sigmapsf", _ONLY_CHANGES),
            _differences("magap", "sigmagap", _ONLY_CHANGES),
        ),
        band=("bandname", "fid", "filter", "band"),
        band_names=_BANDS,
        id=("oid",),
        flags=(
            Flag("tag", "Fink bad quality", none_of("VALID", "UPPERLIM")),
            _DUBIOUS,
        ),
        are_only_detections=_are_only_detections,
    ),
    Archive(
        survey="ZTF forced",  # ALeRCE's, whose `mag` is the size of the difference
        signature=("mag|magcorr", "emag|emagcorr|emagcorrext", "isdiffpos"),
        measures=(Measure(column=("magcorr",), error=("emagcorrext", "emagcorr")), _differences("mag", "emag")),
        band=("bandname", "fid", "filter", "band"),
        band_names=_BANDS,
        id=("oid",),
        flags=(Flag("procstatus", "ZTF procstatus", _has_warning), _DUBIOUS),
    ),
    Archive(
        survey="ZTF alerts",
        signature=("unforcedmag", "unforcedmagerror", "unforcedmagstatus"),
        measures=(
            Measure(
                column=("unforcedmag",),
                error=("unforcedmagerror",),
                is_difference=True,
                zero_point=MICROJANSKY,
                to_fluxes=_lasair_fluxes,
                warning=_ONLY_CHANGES,
            ),
            Measure(
                column=("forcedujy",),
                error=("forcedujyerror",),
                is_flux=True,
                is_difference=True,
                zero_point=MICROJANSKY,
            ),
        ),
        band=("filter", "fid"),
        are_only_detections=_are_only_detections,
        band_names=_BANDS,
    ),
)
