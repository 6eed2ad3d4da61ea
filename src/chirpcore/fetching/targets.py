"""What to fetch, and the folder for each."""

import math
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.assemble import blaming
from chirpcore.reading.containers.detection import file_chunks
from chirpcore.reading.downloads import Download
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import Position, degrees_of
from chirpcore.runtime.files import PathLike
from chirpcore.runtime.spreadsheets import delimited_rows, from_cell


def target(name: str | None, position: Position | None, redshift: float | None = None) -> Download:
    if position and not (0 <= position[0] <= 360 and abs(position[1]) <= 90):
        raise InputError("A position is a right ascension from 0 to 360 and a declination from -90 to 90, in degrees.")
    if not (name := " ".join((name or "").split())) and not position:
        raise InputError("Each target needs a name or a position.")
    return Download(name or "{:.5f}{:+.5f}".format(*position or ()), position, redshift)


def targets_in(table: PathLike) -> list[Download]:
    """From columns of names, of positions or of both, and any column `redshift`."""
    found = []
    with blaming(str(table)):
        if names := _bare_names(Path(table)):
            return [target(name, None) for name in dict.fromkeys(names)]
        for chunk in file_chunks(Path(table), ReadOptions()):
            column, degrees = chunk.find("name", *known.ID, "mainid"), degrees_of(chunk)
            names = [""] * len(chunk) if column is None else list(map(from_cell, chunk.labels(column).tolist()))
            for row, (name, redshift) in enumerate(zip(names, chunk.numbers_of("redshift").tolist(), strict=True)):
                position = (
                    (float(degrees[0][row]), float(degrees[1][row]))
                    if degrees and not math.isnan(degrees[0][row])
                    else None
                )
                found.append(target(name, position, redshift if redshift > 0 else None))
        if len({each.name for each in found}) < len(found):
            raise InputError("has one name on two rows. Keep one.")
    return found


def _bare_names(path: Path) -> list[str]:
    """Those of a CSV file whose only column is headed by `name` or the like, which is no table to the reader."""
    lines = (
        path.read_text("utf-8-sig", "replace").splitlines()
        if path.is_file() and path.suffix in (".csv", ".txt")
        else []
    )
    head, *rows = [row for row in delimited_rows(lines) if row] or [[""]]
    return [",".join(row) for row in rows] if len(head) == 1 and head[0].strip().lower() in known.ID else []
