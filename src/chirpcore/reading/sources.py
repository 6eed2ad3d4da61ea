"""Where tables come from: a path, or something in memory."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.containers.astropy_tables import from_memory
from chirpcore.reading.containers.detection import file_chunks
from chirpcore.reading.objects import RawObject, split_objects
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.table import RawTable


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def stem(path: Any) -> str:
    """The file's name, less .gz and one suffix. A name such as 231408.02-011355.4 has no suffix."""
    name = Path(Path(path).name.removesuffix(".gz"))
    bare = name.stem if name.suffix[1:2].isalpha() else name.name
    return bare.encode(errors="replace").decode()


def objects_in(
    source: Any, options: ReadOptions, *, expect_one: bool = False, only: str | None = None, scratch: Path | None = None
) -> Iterator[RawObject]:
    size = Path(source).stat().st_size if is_path(source) and Path(source).is_file() else 0
    chunks = file_chunks(Path(source), options) if is_path(source) else iter([_table_in_memory(source)])
    return split_objects(chunks, options, expect_one=expect_one, only=only, file_bytes=size, scratch=scratch)


def _table_in_memory(source: Any) -> RawTable:
    if type(source).__module__.startswith("pyarrow"):
        from chirpcore.reading.containers.arrow import from_arrow

        return from_arrow(source)
    if (
        isinstance(source, Mapping)
        or hasattr(source, "columns")
        or getattr(getattr(source, "dtype", None), "names", None)
    ):
        return from_memory(source)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return RawTable(tuple(str(number + 1) for number in range(source.shape[1])), tuple(source.T), has_header=False)
    raise InputError(
        f"cannot read a {type(source).__name__}. Give a path or a table, or use Lightcurve(time, magnitude, error)."
    )
