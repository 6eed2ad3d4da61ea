"""The text files of reverberation mapping that pack several lightcurves of time, flux and error."""

import re
from collections.abc import Iterable
from itertools import chain

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.table import RawTable

_TELESCOPE = re.compile(r"#\s*(\S+)\s+(\d+)")
_Block = tuple[str, int, list[list[str]]]  # its name, the number of rows that it declares, and those that it has


def packed_table(head: list[str], rest: Iterable[str]) -> RawTable | None:
    """None, with `rest` untouched, unless the first lines are JAVELIN's or PyCALI's."""
    lines = [line.strip() for line in head if line.strip()]
    data = [line for line in lines if not line.startswith("#")]
    if len(data) > 2 and data[0].isdigit() and data[1].isdigit() and len(data[2].split()) == 3:
        blocks = _blocks(chain(data[1:], rest), re.compile(r"()(\d+)"))
        names = ["continuum", *(f"line {number}" for number in range(1, len(blocks)))]
        blocks = [(name, *block[1:]) for name, block in zip(names, blocks, strict=True)]
        return _table(blocks, ("id", "band"), f"It is JAVELIN's file, and packs {len(blocks)} lightcurves.")
    if data and _TELESCOPE.fullmatch(lines[0]) and len(data[0].split()) == 3:
        *whole, last = _blocks(lines, _TELESCOPE)
        if all(count == len(rows) for _, count, rows in whole or [last]) or (
            not whole and len(last[2]) >= len(head) - 1
        ):
            return _table(_blocks(chain(lines, rest), _TELESCOPE), ("telescope",), "It is PyCALI's file, by telescope.")
    return None


def _blocks(lines: Iterable[str], heading: re.Pattern[str]) -> list[_Block]:
    blocks: list[_Block] = []
    for line in map(str.strip, lines):
        if match := heading.fullmatch(line):
            blocks.append((match[1], int(match[2]), []))
        elif line and not line.startswith("#"):
            blocks[-1][2].append(line.split())
    return blocks


def _table(blocks: list[_Block], labels: tuple[str, ...], note: str) -> RawTable:
    for name, count, rows in blocks:
        if len(rows) != count or any(len(row) != 3 for row in rows):
            raise InputError(
                f"packs several lightcurves, but '{name}' does not have the {count} rows of time, flux and error "
                "that it declares. Check that the file is whole."
            )
    cells = np.array([row + [name] * len(labels) for name, _, rows in blocks for row in rows], dtype=object)
    return RawTable(("time", "flux", "flux_err", *labels), tuple(cells.T), notes=(note,))
