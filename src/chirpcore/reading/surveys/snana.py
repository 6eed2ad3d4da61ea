"""SNANA's photometry. Its fluxes are often differences, and the table does not say."""

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading.surveys.archive import Archive, Fluxes, Measure
from chirpcore.reading.table import RawTable

_END_MJD, _OLD_ZERO_POINT = -777.0, 27.5


def _rescaled(table: RawTable, flux: Array, error: Array) -> Fluxes:
    """Files that do not state ZP_FLUXCAL are older than its change to 31.4."""
    scale = 10.0 ** (0.4 * (_OLD_ZERO_POINT - float(table.meta.get("ZP_FLUXCAL", _OLD_ZERO_POINT))))
    return Fluxes(flux * scale, error * scale)


def _numbered(table: RawTable) -> RawTable:
    """In FITS, a marked row ends each object. Its name is in the HEAD file, in the same order."""
    if not (is_end := table.numbers_of("mjd") == _END_MJD).any():
        return table
    numbered = table if table.find("snid") is not None else table.with_column("SNID", 1 + np.cumsum(is_end))
    return numbered.rows(~is_end)


ARCHIVES = (
    Archive(
        survey="SNANA",
        signature=("mjd", "fluxcal", "fluxcalerr"),
        measures=(
            Measure(
                column=("fluxcal",),
                error=("fluxcalerr",),
                is_flux=True,
                is_difference=None,
                zero_point=_OLD_ZERO_POINT,
                to_fluxes=_rescaled,
            ),
        ),
        band=("band", "flt"),
        id=("snid",),
        number_objects=_numbered,
    ),
)
