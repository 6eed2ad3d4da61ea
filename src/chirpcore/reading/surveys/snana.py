"""SNANA's photometry. Its fluxes are often differences, and the table does not say."""

import numpy as np

from chirpcore.reading.surveys.archive import Archive, Measure
from chirpcore.reading.table import RawTable

_END_MJD = -777.0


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
            Measure(column=("fluxcal",), error=("fluxcalerr",), is_flux=True, is_difference=None, zero_point=27.5),
        ),
        band=("band", "flt"),
        id=("snid",),
        number_objects=_numbered,
    ),
)
