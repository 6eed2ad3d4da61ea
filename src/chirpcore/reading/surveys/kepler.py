"""Kepler, K2 and TESS lightcurves. The quality bits that are dropped are Lightkurve's defaults."""

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading.surveys.archive import (
    Archive,
    Flag,
    Measure,
)
from chirpcore.reading.table import RawTable

_KEPLER_BITS = 1 | 2 | 4 | 8 | 32 | 256 | 16384 | 65536 | 1048576
_TESS_BITS = 1 | 2 | 4 | 8 | 16 | 32 | 128 | 512 | 16384
_SEASONS = ("QUARTER", "CAMPAIGN", "SECTOR")
_DETRENDED = "PDCSAP_FLUX has lost slow trends, a quasar's own included. --flux-column SAP_FLUX keeps them."


def _is_useless(table: RawTable, index: int) -> Array:
    telescope = str(table.meta.get("TELESCOP", "Kepler" if table.plain_names[index] == "sapquality" else "TESS"))
    bits = _TESS_BITS if telescope.upper() == "TESS" else _KEPLER_BITS
    return np.nan_to_num(table.numbers(index)).astype(np.int64) & bits != 0


def _seasons(table: RawTable, mjd: Array) -> Array:
    """Each has a flux level of its own."""
    for name in _SEASONS:
        if (index := table.find(name.lower())) is not None:
            return np.char.add(f"{name.lower()} ", table.labels(index))
    return np.full(len(table), next((f"{key.lower()} {table.meta[key]}" for key in _SEASONS if key in table.meta), ""))


ARCHIVES = (
    Archive(
        survey="Kepler/TESS",
        signature=("time|mjd", "sapflux", "pdcsapflux"),
        measures=(
            Measure(column=("pdcsapflux",), error=("pdcsapfluxerr",), is_flux=True, warning=_DETRENDED),
            Measure(column=("sapflux",), error=("sapfluxerr",), is_flux=True),
        ),
        time=("time", "mjd"),
        flags=tuple(Flag(name, "quality flag", _is_useless) for name in ("sapquality", "quality")),
        zero_points=_seasons,
    ),
)
