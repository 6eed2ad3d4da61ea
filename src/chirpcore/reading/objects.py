"""Split a table of many objects, in any order of rows, in bounded memory."""

import math
import pickle
import tempfile
import zlib
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import choose_columns, id_column, recognise
from chirpcore.reading.table import NESTED, RawTable, concatenated
from chirpcore.runtime.spreadsheets import from_cell

MOST_ROWS_AN_OBJECT = 1_000_000
MALFORMED_ID = "(malformed rows)"
_FILE_BYTES_A_BUCKET = 4 * 2**20  # small, since gzip and Parquet may expand tenfold
_ROW_NUMBERS_FROM, _MOST_REPEATS = 10, 0.1


class RawObject(NamedTuple):
    id: str | None  # None if the table has no ids
    table: RawTable


def split_objects(
    chunks: Iterator[RawTable],
    options: ReadOptions,
    *,
    expect_one: bool = False,
    only: Container[str] | None = None,
    file_bytes: int = 0,
    scratch: Path | None = None,
) -> Iterator[RawObject]:
    """A table of more than one chunk is first sorted into temporary files in `scratch`, by a hash of the id.

    With `expect_one`, reading stops at a second object, and `only` may say which are wanted.
    Rows too malformed to show their id come last, as `MALFORMED_ID`, unless the table has just one object.
    """
    head = list(islice(chunks, 2))
    if not head or not any(len(chunk) or chunk.malformed for chunk in head):
        raise InputError("has no rows of data. Check that the download finished.")
    first, archive = recognise(head[0], options)
    columns = choose_columns(first, archive, options)  # a table that cannot be read fails once, not for each object
    index = id_column(first, archive, options)
    if index is not None and not options.id_column and NESTED not in first.meta:
        index = None if _numbers_rows(head, chunks, index, columns[0].time) else index
    if index is None:
        if first.meta.get(NESTED, 1) > 1:
            raise InputError("has a lightcurve in each row, but no column of ids. Name one with --id-column.")
        yield RawObject(None, _gathered(chain(head, chunks)))
        return

    malformed: Counter[str] = Counter()
    counted = _counting_malformed(chain(head, chunks), malformed)
    pieces = (piece for chunk in counted for piece in _by_id(chunk, index) if only is None or piece.id in only)
    if expect_one:
        objects = _first_two(pieces)
    elif len(head) == 1:
        objects = pieces
    else:
        every = _through_buckets(counted, index, math.ceil(file_bytes / _FILE_BYTES_A_BUCKET) or 1, scratch)
        objects = (each for each in every if only is None or each.id in only)
    leading = list(islice(objects, 2))
    if len(leading) == 1:
        yield RawObject(leading[0].id, replace(leading[0].table, malformed=malformed))
        return
    yield from chain(leading, objects)
    if malformed and leading:
        yield RawObject(MALFORMED_ID, replace(first.rows(slice(0)), malformed=malformed))


def stored_items(path: Path) -> Iterator[Any]:
    """Read back what this program pickled, one after another, into a file of its own."""
    with path.open("rb") as stream:
        while stream.peek(1):
            yield pickle.load(stream)


def _numbers_rows(head: list[RawTable], chunks: Iterator[RawTable], index: int, time: int) -> bool:
    """A column called id may only count the rows: whole numbers that hardly recur, at times that mostly differ.

    That is a property of the whole table, so chunks are moved into `head` until no order of the rest could change it.
    """
    ids: set[str] = set()
    count = position = 0
    while position < len(head):
        names, _ = head[position].distinct(index)
        ids.update(names)
        count, position = count + len(head[position]), position + 1
        if (
            not all(map(str.isdigit, names))
            or count > MOST_ROWS_AN_OBJECT
            or count - len(ids) > _MOST_REPEATS * MOST_ROWS_AN_OBJECT
        ):
            return False
        head += islice(chunks, position == len(head))
    if count < _ROW_NUMBERS_FROM or count - len(ids) > _MOST_REPEATS * count:
        return False
    return len({cell for chunk in head for cell in chunk.text(time).tolist()}) > _MOST_REPEATS * count


def _counting_malformed(chunks: Iterable[RawTable], malformed: Counter[str]) -> Iterator[RawTable]:
    for chunk in chunks:
        malformed.update(chunk.malformed)
        if len(chunk):
            yield chunk


def _grouped(chunk: RawTable, keys: Array) -> Iterator[tuple[int, RawTable]]:
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), map(chunk.rows, np.split(order, starts[1:])), strict=True)


def _by_id(chunk: RawTable, index: int) -> Iterator[RawObject]:
    names, which = chunk.distinct(index)
    return (RawObject(from_cell(names[key]), table) for key, table in _grouped(chunk, which))


def _gathered(parts: Iterable[RawTable]) -> RawTable:
    kept, count = [], 0
    for part in parts:
        kept.append(part)
        if (count := count + len(part)) > MOST_ROWS_AN_OBJECT:
            raise InputError(
                f"has over {MOST_ROWS_AN_OBJECT:,} rows, the limit for one object. If it holds many, give --id-column."
            )
    return concatenated(kept)


def _first_two(pieces: Iterator[RawObject]) -> Iterator[RawObject]:
    """The first object, which is whole only if there is no second."""
    second: list[RawObject] = []

    def tables_of(first: RawObject) -> Iterator[RawTable]:
        yield first.table
        for piece in pieces:
            if piece.id != first.id:
                second.append(piece)
                return
            yield piece.table

    for first in islice(pieces, 1):
        yield RawObject(first.id, _gathered(tables_of(first)))
    yield from second


def _through_buckets(chunks: Iterable[RawTable], index: int, count: int, scratch: Path | None) -> Iterator[RawObject]:
    with tempfile.TemporaryDirectory(prefix=".sorting-", dir=scratch) as folder:
        for chunk in chunks:
            names, which = chunk.distinct(index)
            buckets = np.array([zlib.crc32(name.encode()) % count for name in names])
            for bucket, table in _grouped(chunk, buckets[which]):
                with Path(folder, str(bucket)).open("ab") as stream:
                    pickle.dump(table, stream)
        for path in sorted(Path(folder).iterdir()):
            yield from _by_id(concatenated(list(stored_items(path))), index)
            path.unlink()
