"""Split a table of many objects, in any order of rows, in bounded memory."""

import math
import pickle
import re
import tempfile
import zlib
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import ARCSEC, OTHER_SOURCE, directions, position_of, separation, sources, vector_of
from chirpcore.reading.recognise import choose_columns, id_column, prepared, recognise
from chirpcore.reading.table import FAULT, NESTED, POSITION, RawTable, concatenated
from chirpcore.runtime.spreadsheets import from_cell

MOST_ROWS_AN_OBJECT = 1_000_000
MALFORMED_ID, NO_ID = "(malformed rows)", "(no id)"
_FILE_BYTES_A_BUCKET = 4 * 2**20  # small, since gzip and Parquet may expand tenfold
_FEWEST_AT_A_POSITION, _MOST_BLENDED = 5, 3
_ROW_NUMBERS_FROM, _MOST_REPEATS = 10, 0.1


class RawObject(NamedTuple):
    id: str | None  # None if the table has no ids
    table: RawTable


def stated_id(name: str) -> str:
    """Less the position that tells namesakes apart."""
    return re.sub(r"@\d+\.\d{5}[-+]\d+\.\d{5}$", "", name)


def split_objects(
    chunks: Iterator[RawTable],
    options: ReadOptions,
    *,
    expect_one: bool = False,
    only: Collection[str] | None = None,
    file_bytes: int = 0,
    scratch: Path | None = None,
) -> Iterator[RawObject]:
    """A table of more than one chunk is first sorted into temporary files in `scratch`, by a hash of the id.

    With `expect_one`, reading stops at a second object, and `only` may say which are wanted.
    Rows too malformed to show their id come last, as `MALFORMED_ID`, unless the table has just one object.
    """
    stated = None if only is None else {*only, *map(stated_id, only)}
    for raw in _by_stated_id(chunks, options, expect_one, stated, file_bytes, scratch):
        found = [raw] if options.is_one_object else _by_position(raw, options)
        yield from (each for each in found if only is None or each.id is None or each.id in only or raw.id in only)


def _by_stated_id(
    chunks: Iterator[RawTable],
    options: ReadOptions,
    expect_one: bool,
    only: Container[str] | None,
    file_bytes: int,
    scratch: Path | None,
) -> Iterator[RawObject]:
    chunks = map(prepared, chunks)
    head = list(islice(chunks, 2))
    if not head or not any(len(chunk) or chunk.malformed for chunk in head):
        raise InputError("has no rows of data. Check that the download finished.")
    first, archive = recognise(head[0], options)
    columns = choose_columns(first, archive, options)  # a table that cannot be read fails once, not for each object
    if archive.number_objects:
        head = [first := archive.number_objects(recognise(_gathered(chain(head, chunks)), options)[0])]
    index = id_column(first, archive, options)
    partial = None if options.id_column else first.find(*archive.partial_id)
    if partial is not None and index in (None, partial) and directions(first) is not None:
        chunks, count = _with_joined_ids(chain(head, chunks), partial, options, scratch)
        index, head = None if index is None and count < 2 else partial, list(islice(chunks, 2))
    elif index is not None and not options.id_column and NESTED not in first.meta and not archive.number_objects:
        index = None if _numbers_rows(head, chunks, index, columns[0].time) else index
    if index is None:
        if first.meta.get(NESTED, 1) > 1:
            raise InputError("has a lightcurve in each row, but no column of ids. Name one with --id-column.")
        whole = _gathered(chain(head, chunks))
        yield RawObject(None, recognise(whole, options)[0])  # later steps then need not name its columns again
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
        yield RawObject(leading[0].id or None, replace(leading[0].table, malformed=malformed))
        return
    yield from (each if each.id else _set_aside(each.table, first.names[index]) for each in chain(leading, objects))
    if +malformed and leading:
        yield RawObject(MALFORMED_ID, replace(first.rows(slice(0)), malformed=malformed))


def as_blend(first: RawTable, objects: Iterator[RawObject], options: ReadOptions) -> RawObject | None:
    """A search by position may return a few sources too close to tell which was meant. They become groups of one."""
    table, archive = recognise(first, options)
    if table.find(*archive.partial_id) is None or id_column(table, archive, options) is not None:
        return None
    found = list(islice(objects, _MOST_BLENDED + 1))
    if len(found) > _MOST_BLENDED or None in (places := [each.table.meta.get(POSITION) for each in found]):
        return None
    if (apart := max(separation(places[0], each) for each in places)) > OTHER_SOURCE:  # type: ignore[arg-type]
        return None
    warning = (
        f"Its sources {' and '.join(str(each.id) for each in found)} are {apart / ARCSEC:.2g} arcsec apart, "
        "and were read as one. Choose one with --id, or use `chirpcore search`, which keeps them apart."
    )
    return RawObject(None, replace(concatenated([each.table for each in found]), warnings=(*table.warnings, warning)))


def stored_items(path: Path) -> Iterator[Any]:
    """Read back what this program pickled, one after another, into a file of its own."""
    with path.open("rb") as stream:
        while stream.peek(1):
            yield pickle.load(stream)


def _set_aside(table: RawTable, column: str) -> RawObject:
    fault = (
        f"{len(table)} rows have no id in '{column}'. Fill it in, or if all are one object's, give --id-column none."
    )
    return RawObject(NO_ID, replace(table, meta=table.meta | {FAULT: fault}))


def _by_position(raw: RawObject, options: ReadOptions) -> Iterator[RawObject]:
    """Rows of one id at several positions are namesakes. Positions that never repeat are the telescope's."""
    table = raw.table
    if not len(table) or (vectors := directions(recognise(table, options)[0])) is None:
        yield raw
        return
    source = sources(vectors)
    sizes = np.bincount(source[source >= 0])
    is_large = sizes >= min(_FEWEST_AT_A_POSITION, sizes.sum())
    if sizes[is_large].sum() < 0.5 * sizes.sum():
        yield raw
    elif is_large.sum() == 1:
        position = position_of(vectors[:, source == sizes.argmax()])
        if (is_stray := np.linalg.norm(vectors - vector_of(position)[:, None], axis=0) > OTHER_SOURCE).any():
            strays = Counter({"at another source's position": int(is_stray.sum())})
            table = replace(table.rows(~is_stray), malformed=table.malformed + strays)
        yield RawObject(raw.id, replace(table, meta=table.meta | {POSITION: position}))
    else:
        for number, rows in _grouped(table, source):
            if number < 0:
                yield RawObject(f"{raw.id or ''}@nowhere", _set_aside(rows, "ra").table)
                continue
            ra, dec = position_of(vectors[:, source == number])
            yield RawObject(f"{raw.id or ''}@{ra:.5f}{dec:+.5f}", replace(rows, meta=rows.meta | {POSITION: (ra, dec)}))


def _with_joined_ids(
    chunks: Iterable[RawTable], index: int, options: ReadOptions, scratch: Path | None
) -> tuple[Iterator[RawTable], int]:
    """The ids at one position all become the lowest of them. Also returns how many are left."""
    sums: dict[str, Array] = {}
    waiting = tempfile.SpooledTemporaryFile(16 * _FILE_BYTES_A_BUCKET, dir=str(scratch) if scratch else None)  # noqa: SIM115
    n_chunks = 0
    for n_chunks, chunk in enumerate(chunks, 1):  # noqa: B007
        pickle.dump(chunk, waiting)
        (names, which), vectors = chunk.distinct(index), directions(recognise(chunk, options)[0])
        totals = [
            np.bincount(which, each)
            for each in np.nan_to_num(np.zeros((3, len(chunk))) if vectors is None else vectors)
        ]
        sums |= {name: sums.get(name, 0.0) + total for name, total in zip(names, np.transpose(totals), strict=True)}
    names = sorted(sums)
    centres = np.transpose([sums[name] for name in names])
    with np.errstate(invalid="ignore"):
        found = sources(centres / np.linalg.norm(centres, axis=0)).tolist()
    lowest = dict(zip(found[::-1], names[::-1], strict=True))
    joined = {name: lowest[source] if source >= 0 else name for name, source in zip(names, found, strict=True)}

    def renamed() -> Iterator[RawTable]:
        with waiting:
            waiting.seek(0)
            for chunk in (pickle.load(waiting) for _ in range(n_chunks)):
                own, which = chunk.distinct(index)
                yield chunk.with_cells(index, np.array([joined[name] for name in own], object)[which])

    return renamed(), len(set(joined.values()))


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


def ids_of(chunk: RawTable, index: int) -> tuple[list[str], Array]:
    """The distinct ids, and which of them each row has."""
    names, which = chunk.distinct(index)
    column = chunk.columns[index]
    is_rounded = column.dtype.kind == "f" and bool((np.spacing(np.abs(column)) > 1).any())
    if is_rounded or re.search(r"(?m)^\d[.,]\d*[eE]\+?1\d$", "\n".join(names)):
        raise InputError(
            f"the ids in '{chunk.names[index]}', such as {names[-1]}, were stored as floats and have lost digits, so "
            "different objects may share one. Export them again as integers or text, or name another --id-column."
        )
    return list(map(from_cell, names)), which


def _by_id(chunk: RawTable, index: int) -> Iterator[RawObject]:
    names, which = ids_of(chunk, index)
    return (RawObject(names[key], table) for key, table in _grouped(chunk, which))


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
