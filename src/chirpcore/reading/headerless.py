"""Name the columns of a table that has no header."""

import re
from dataclasses import replace

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.cells import MISSING, is_value
from chirpcore.reading.options import CHOOSE_COLUMNS, ReadOptions
from chirpcore.reading.table import COMMENTS, RawTable

_STRIPE_82 = (*(f"{column}_{band}" for band in "ugriz" for column in ("mjd", "mag", "magerr")), "ra", "dec")
_AAVSO = (
    *("JD", "Magnitude", "Uncertainty", "HQ uncertainty", "Band", "Observer code", "Comment code", "Comp star 1"),
    *("Comp star 2", "Charts", "Comments", "Transformed", "Airmass", "Validation flag"),
)
_QUASAR_MAGNITUDES, _MOST_SCATTER_MAG = (11.0, 27.0), 0.35


def with_names(table: RawTable, options: ReadOptions) -> RawTable:
    names = _names_by_content(table, options.flux_column == "2")
    doubts = []
    if names[:2] == ("time", "mag") and not options.mag_column:
        values = table.numbers(1)
        low, median, high = np.quantile(values[(values > 0) & (values < 50)], [0.16, 0.5, 0.84])
        is_odd = not _QUASAR_MAGNITUDES[0] < median < _QUASAR_MAGNITUDES[1] or high - low > 2.0 * _MOST_SCATTER_MAG
        if is_odd or re.search(r"flux|erg\b|jy\b", table.meta.get(COMMENTS, ""), re.IGNORECASE):
            doubts.append(
                f"With no header, column 2 was taken as magnitudes (near {median:.3g}), but these may be fluxes. "
                "Settle it with --flux-column 2, or --mag-column 2."
            )
    kind = "fluxes" if names[1] == "flux" else "magnitudes"
    notes, warnings = (*table.notes, f"It has no header, so column 2 was taken as {kind}."), (*table.warnings, *doubts)
    return replace(table, names=names, has_header=True, notes=notes, warnings=warnings)


def _names_by_content(table: RawTable, is_flux: bool) -> tuple[str, ...]:
    """Only layouts that the values confirm are accepted."""
    width = len(table.names)
    cells = [
        [cell for cell in table.rows(slice(200)).text(index) if cell.lower() not in MISSING]
        for index in range(min(width, 17))
    ]
    is_numeric = [sum(map(is_value, column)) >= 0.8 * len(column) for column in cells]
    names: tuple[str, ...] = ()
    if (
        width == len(_STRIPE_82)
        and all(is_numeric)
        and all(50_000 < _typical(table, index) < 56_000 or _typical(table, index) < 0 for index in range(0, 15, 3))
    ):
        return _STRIPE_82
    if width >= 6 and is_numeric[:5] == [True] * 4 + [False] and _typical(table, 0) > 2.4e6:
        return (*_AAVSO, *table.names[len(_AAVSO) :])[:width]
    if width in (3, 4) and all(is_numeric[:3]):
        names = ("time", "mag", "magerr")
        if width == 4 and not is_numeric[3]:
            names = (*names, "band")
        elif width == 4:
            names = (
                ("mjd", "mag", "magerr", "blend") if set(cells[3]) <= {"0", "1"} and _typical(table, 0) > 53_000 else ()
            )
    if names and is_flux:
        return "time", "flux", "fluxerr", *names[3:]
    if names and 5 < _typical(table, 1) < 35 and 0 < _typical(table, 2) < 2:
        return names
    raise InputError(
        f"has no header, and its {width} columns are in no layout that is certain. {CHOOSE_COLUMNS} "
        "Numbers count from 1; for time, flux and error, --flux-column 2 is enough."
    )


def _typical(table: RawTable, index: int) -> float:
    values = table.numbers(index)
    return float(np.median(values[np.isfinite(values)])) if np.isfinite(values).any() else np.nan
