"""Find the objects whose rows lie in several files, as they do when a table was cut by date or by size."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.assemble import blaming
from chirpcore.reading.objects import RawObject
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import choose_columns, id_column, recognise
from chirpcore.reading.sources import Pieces, objects_in, stem
from chirpcore.reading.table import RawTable, in_order_of

PIECE = "file"  # the column that says which file a joined row came from


def joined_source(paths: Sequence[str]) -> str:
    """The `source` of a row that has several."""
    return json.dumps(list(paths))


def files_of(source: str) -> list[str]:
    return json.loads(source) if source.startswith('["') and not Path(source).exists() else [source]


def same_tables(paths: Sequence[str], options: ReadOptions) -> list[list[str]]:
    """Each set of two or more files that have the same columns, with ids among them."""
    found: list[tuple[RawTable, list[str]]] = []
    for path in paths:
        try:
            table, archive = recognise(next(Pieces([path]).chunks(options)).rows(slice(200)), options)
            if id_column(table, archive, options) is None:
                continue
        except (InputError, StopIteration):
            continue
        members = next((members for first, members in found if in_order_of(first, table) is not None), None)
        if members is None:
            found.append((table, [path]))
        else:
            members.append(path)
    return [members for _, members in found if len(members) > 1]


def joined_objects(
    paths: Sequence[str], ids: set[str], options: ReadOptions, scratch: Path | None = None
) -> Iterator[RawObject]:
    """Those of the ids whose pieces are one object's. Files that only number their objects alike are left apart."""
    for name, table in objects_in(Pieces(paths, PIECE), options, only=ids, scratch=scratch):
        if name in ids and not _pieces_share_their_times(table, options):
            count = len(np.unique(table.columns[-1]))
            warning = f"Its rows were joined from {count} files that have the same columns and this id."
            yield RawObject(name, replace(table, warnings=(*table.warnings, warning)))


def named_objects(source: str, ids: set[str], options: ReadOptions) -> dict[str, RawTable]:
    """Read again the objects of these rows of a search table."""
    files = files_of(source)
    with blaming(source):
        found = joined_objects(files, ids, options) if len(files) > 1 else objects_in(source, options, only=ids)
        tables = {stem(source) if name is None else name: table for name, table in found}
        if missing := ids - tables.keys():
            raise InputError(f"no longer has the object '{min(missing)}'. Search it again.")
    return tables


def _pieces_share_their_times(table: RawTable, options: ReadOptions) -> bool:
    """In the same band. One object is not seen twice at once, but mocks and neighbours are."""
    columns = choose_columns(*recognise(table, options), options)[0]
    keys = [table.text(index).tolist() for index in (columns.time, columns.band) if index is not None]
    moments, in_pieces = set(zip(*keys, strict=True)), set(zip(*keys, table.columns[-1].tolist(), strict=True))
    return len(moments) <= 0.75 * len(in_pieces)
