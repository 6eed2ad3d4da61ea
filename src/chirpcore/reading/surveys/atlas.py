"""ATLAS forced photometry, from the server's FAQ and its description of the output.

It gives difference fluxes unless reduced images were asked for, and the file does not say which.
"""

from typing import Any

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading.surveys.archive import (
    MICROJANSKY,
    Archive,
    Flag,
    Fluxes,
    Measure,
    below,
    signed_fluxes,
)
from chirpcore.reading.table import RawTable

_TEMPLATE_CHANGES_MJD = (58417, 58882)


def _templates(table: RawTable, mjd: Array) -> Array:
    """Each new one puts a step in the differences."""
    return np.select(
        [mjd < change for change in _TEMPLATE_CHANGES_MJD], [f"before {change}" for change in _TEMPLATE_CHANGES_MJD], ""
    )


def _from_signed_magnitudes(table: RawTable, magnitude: Array, error: Array) -> Fluxes:
    return signed_fluxes(np.abs(magnitude), error, np.sign(magnitude))


_MEANING: dict[str, Any] = {"is_difference": None, "zero_point": MICROJANSKY}
ARCHIVES = (
    Archive(
        survey="ATLAS",
        signature=("mjd", "ujy", "dujy"),
        measures=(
            Measure(column=("ujy",), error=("dujy",), is_flux=True, **_MEANING),
            Measure(column=("m",), error=("dm",), to_fluxes=_from_signed_magnitudes, **_MEANING),
        ),
        band=("f", "filter"),
        flags=(Flag("err", "ATLAS error flag"), Flag("mag5sig", "ATLAS calibration failed", below(10.0))),
        zero_points=_templates,
    ),
)
