"""Rubin's alerts and tables of sources, from its sdm_schemas and the flag recommendations for its data previews.

`psfFlux` is the total in a data release's forced sources, but the visit less the template in alerts. The cut on
`reliability` is left out, since it is known to reject real variable sources.
"""

from dataclasses import replace

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.surveys.archive import (
    NANOJANSKY,
    Archive,
    Flag,
    Fluxes,
    Measure,
    are_only_detections,
    signed_fluxes,
)
from chirpcore.reading.table import LIST, RawTable

_BANDS = dict(zip("612345", "ugrizy", strict=True))  # as ALeRCE numbers them
_SEASON_GAP_DAYS, _SAME_VISIT_DAYS = 60.0, 1e-5
_TIME = ("midpointmjdtai", "expmidptmjd", "midpointtai", *known.TIME)
_BAND = ("bandname", "band", "filtername")


def _is_forced(table: RawTable) -> Array:
    if LIST in table.names:
        return np.char.find(np.char.lower(table.labels(table.named(LIST))), "forced") >= 0
    return np.isfinite(table.numbers_of("diaforcedsourceid"))


def _visits(table: RawTable) -> Array:
    """A number for each row's visit. Not every broker gives the visit's own."""
    band = table.find(*_BAND)
    keys = [
        np.rint(table.numbers_of(*_TIME) / _SAME_VISIT_DAYS),
        np.zeros(len(table)) if band is None else table.distinct(band)[1],
    ]
    return np.unique(np.nan_to_num(keys), axis=1, return_inverse=True)[1].ravel()


def _is_a_copy(table: RawTable, flux: int, is_kept: Array) -> Array:
    """An object's alerts repeat its visits, and so do an alert's lists. The forced record is kept, if it has a flux."""
    is_usable = is_kept & np.isfinite(table.numbers(flux))
    order = np.lexsort((table.numbers(flux), ~_is_forced(table), ~is_usable))
    is_copy = np.ones(len(table), bool)
    is_copy[order[np.unique(_visits(table)[order], return_index=True)[1]]] = False
    return is_copy & is_usable


def _on_the_direct_level(table: RawTable, difference: Array, error: Array) -> Fluxes:
    """The direct flux takes in more or less of the host as the seeing changes, so it gives only the template's level.

    That is found for each band and season, since the template is remade from year to year.
    """
    template, time = table.numbers_of("scienceflux", "totflux") - difference, table.numbers_of(*_TIME)
    order, band = np.argsort(time), table.find(*_BAND)
    sets = np.zeros(len(table), int) if band is None else table.distinct(band)[1] * len(table)
    sets[order] += np.cumsum(np.diff(time[order], prepend=time[order[0]]) > _SEASON_GAP_DAYS)
    level, is_own = (
        np.full(len(table), np.nan),
        ~_is_a_copy(table, table.find("psfflux", "psflux") or 0, np.isfinite(template)),
    )
    for keys in (sets // len(table), sets):  # a season with no direct flux keeps the band's level
        for key in np.unique(keys[np.isfinite(template)]):
            level[keys == key] = np.nanmedian(template[(keys == key) & is_own])
    return Fluxes(difference, error, level)


def _are_only_detections(table: RawTable, is_kept: Array) -> bool:
    sigmas = table.numbers_of("psfflux", "psflux") / table.numbers_of("psffluxerr", "psfluxerr").clip(1e-30)
    return are_only_detections(sigmas[is_kept & ~_is_forced(table)], int(is_kept.sum()))


def _with_moving_objects_named(table: RawTable) -> RawTable:
    """An asteroid's alert has no diaObjectId, or 0, so all of them would pass for one object."""
    own, moving = table.find("diaobjectid"), table.find("ssobjectid")
    if own is None or moving is None or not (lacks := np.isin(table.labels(own), ("", "0"))).any():
        return table
    return table.with_cells(
        own, np.where(lacks, np.char.add("ss", table.labels(moving)), table.labels(own)).astype(object)
    )


def _flux(*names: str, is_difference: bool | None = False, flags: tuple[str, ...] = ()) -> Measure:
    own = tuple(Flag(flag, "Rubin flux flag") for flag in (*(f"{name}flag" for name in names), *flags))
    return Measure(
        column=names,
        error=tuple(f"{name}err" for name in names),
        is_flux=True,
        is_difference=is_difference,
        zero_point=NANOJANSKY,
        flags=(*own, Flag("diffpixelflagsnodatacenter", "no Rubin template")) if is_difference else own,
    )


def _magnitude(of: Measure) -> Measure:
    """LSDB adds one beside each flux."""

    def to_fluxes(table: RawTable, magnitude: Array, error: Array) -> Fluxes:
        sign = np.sign(np.nan_to_num(table.numbers_of(*of.column), nan=1.0))
        return signed_fluxes(magnitude, error, sign, NANOJANSKY)

    name = of.column[0].replace("flux", "mag")
    return replace(
        of, column=(name,), error=(f"{name}err",), is_flux=False, to_fluxes=to_fluxes if of.is_difference else None
    )


def _archive(signature: tuple[str, ...], *measures: Measure) -> Archive:
    return Archive(
        survey="Rubin",
        signature=signature,
        measures=(*measures, *map(_magnitude, measures)),
        time=_TIME,
        band=_BAND,
        band_names=_BANDS,
        id=("diaobjectid", "oid"),
        flags=(
            Flag("timewithdrawnmjdtai", "withdrawn by Rubin"),
            Flag("pixelflagssaturatedcenter", "saturated"),
            Flag("invalidpsfflag", "Rubin invalid PSF"),
            Flag("pixelflagsbad", "Rubin bad pixel"),
            Flag("pixelflagsedge", "Rubin detector edge"),
            Flag("isdipole", "Rubin dipole"),
        ),
        prepared=_with_moving_objects_named,
        is_a_copy=_is_a_copy,
        are_only_detections=_are_only_detections,
        harmless=("detector", "parentdiasourceid", "ssobjectid", "targetname"),
        unlisted=replace(measures[0], flags=(), to_fluxes=None),
    )


_ANY_BAND, _FORCED = "|".join(_BAND), (_flux("psfflux"), _flux("psfdiffflux", is_difference=True))
_OF_ALERTS = "scienceflux|totflux|diasourceid|diaforcedsourceid|diasource|diaforcedsourceslist|diasourceslist|isdipole"
_OF_A_RELEASE = "objectid|forcedsourceid|forcedsourceondiaobjectid|diaobjectforcedsource|invalidpsfflag"
ARCHIVES = (
    _archive(
        ("scienceflux|totflux|psfflux|psflux", _OF_ALERTS, _ANY_BAND),
        replace(_flux("psfflux", "psflux", is_difference=True), to_fluxes=_on_the_direct_level),
        _flux("scienceflux", "totflux", flags=("forcedpsffluxflag",)),
    ),
    _archive(("psfdiffflux", "psfdifffluxerr", _ANY_BAND), *_FORCED),
    _archive(("psfflux", "psffluxerr", _OF_A_RELEASE, _ANY_BAND), *_FORCED),
    _archive(("psfflux", "psffluxerr", _ANY_BAND), _flux("psfflux", is_difference=None)),
    _archive(("psfflux", "midpointmjdtai"), _flux("psfflux", is_difference=None)),
)
