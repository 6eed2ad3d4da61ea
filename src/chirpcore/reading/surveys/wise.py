"""Single exposures of NEOWISE and AllWISE, from IRSA. From the NEOWISE Explanatory Supplement, II.3."""

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading.surveys.archive import (
    UPPER_LIMIT,
    Archive,
    Flag,
    Measure,
    RowTest,
    is_missing,
)
from chirpcore.reading.table import RawTable


def _character_set(place: int, length: int) -> RowTest:
    """These flags have a character for each band. A spreadsheet takes 0000 for a number, and drops its zeros."""

    def is_bad(table: RawTable, index: int) -> Array:
        cells = (cell.zfill(length) if cell.isdigit() else cell for cell in table.labels(index))
        return np.array([cell[place : place + 1] not in ("", "0") for cell in cells], dtype=bool)

    return is_bad


def _archive(survey: str, suffix: str, n_bands: int, frame_flag: str) -> Archive:
    measures = tuple(
        Measure(
            column=(f"w{number}mpro{suffix}",),
            error=(f"w{number}sigmpro{suffix}",),
            band=f"W{number}",
            flags=(
                Flag("ccflags", "WISE contamination flag", _character_set(number - 1, 4)),
                Flag("moonmasked", "near the Moon", _character_set(number - 1, n_bands)),
                Flag(f"w{number}sigmpro{suffix}", UPPER_LIMIT, is_missing),
            ),
        )
        for number in range(1, n_bands + 1)
    )
    return Archive(
        survey=survey,
        signature=("mjd", "|".join(measure.column[0] for measure in measures)),
        measures=measures,
        id=("cntr01", "sourceidmf"),  # not source_id, which is one detection's
        flags=(Flag(frame_flag, "WISE bad frame", lambda table, index: table.numbers(index) == 0),),
    )


ARCHIVES = _archive("AllWISE", "ep", 4, "qifact"), _archive("NEOWISE", "", 2, "qualframe")
