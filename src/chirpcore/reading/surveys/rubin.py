"""Rubin's tables of sources, from its sdm_schemas and the flag recommendations for its data previews.

`psfFlux` is the total in the tables of forced sources, but the visit less the template in DiaSource. The cut on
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
    signed_fluxes,
)
from chirpcore.reading.table import RawTable

_PIXEL_FLAGS = (
    Flag("pixelflagssaturatedcenter", "saturated"),
    Flag("invalidpsfflag", "Rubin invalid PSF"),
    Flag("pixelflagsbad", "Rubin bad pixel"),
    Flag("pixelflagsedge", "Rubin detector edge"),
    Flag("isdipole", "Rubin dipole"),
)
_NO_TEMPLATE = Flag("diffpixelflagsnodatacenter", "no Rubin template")
_BANDS = dict(zip("612345", "ugrizy", strict=True))  # as ALeRCE numbers them


def _flux(*names: str, is_difference: bool | None = False, flags: tuple[str, ...] = ()) -> Measure:
    own = tuple(Flag(flag, "Rubin flux flag") for flag in (*(f"{name}flag" for name in names), *flags))
    return Measure(
        column=names,
        error=tuple(f"{name}err" for name in names),
        is_flux=True,
        is_difference=is_difference,
        zero_point=NANOJANSKY,
        flags=(*own, _NO_TEMPLATE) if is_difference else own,
    )


def _magnitude(name: str, of: Measure) -> Measure:
    """LSDB adds one beside each flux."""

    def to_fluxes(table: RawTable, magnitude: Array, error: Array) -> Fluxes:
        sign = np.sign(np.nan_to_num(table.numbers_of(*of.column), nan=1.0))
        return signed_fluxes(magnitude, error, sign, NANOJANSKY)

    magnitudes = replace(of, column=(name,), error=(f"{name}err",), is_flux=False)
    return replace(magnitudes, to_fluxes=to_fluxes) if of.is_difference else magnitudes


def _archive(signature: tuple[str, ...], *measures: Measure) -> Archive:
    return Archive(
        survey="Rubin",
        signature=(*signature, "band|filtername|bandname"),
        measures=(*measures, *(_magnitude(each.column[0].replace("flux", "mag"), each) for each in measures)),
        time=("midpointmjdtai", "expmidptmjd", "midpointtai", *known.TIME),
        band=("bandname", "band", "filtername"),
        band_names=_BANDS,
        id=("diaobjectid", "oid"),
        flags=_PIXEL_FLAGS,
        unlisted=replace(measures[-1] if measures[0].column[0] == "scienceflux" else measures[0], flags=()),
    )


_FORCED = _flux("psfflux"), _flux("psfdiffflux", is_difference=True)
ARCHIVES = (
    _archive(
        ("scienceflux|totflux|psfflux|psflux", "scienceflux|totflux|diasourceid|diaforcedsourceid|diasource|isdipole"),
        _flux("scienceflux", "totflux", flags=("forcedpsffluxflag",)),
        _flux("psfflux", "psflux", is_difference=True),
    ),
    _archive(("psfdiffflux", "psfdifffluxerr"), *_FORCED),
    _archive(
        (
            "psfflux",
            "psffluxerr",
            "objectid|forcedsourceid|forcedsourceondiaobjectid|diaobjectforcedsource|invalidpsfflag",
        ),
        *_FORCED,
    ),
    _archive(("psfflux", "psffluxerr"), _flux("psfflux", is_difference=None)),
)
