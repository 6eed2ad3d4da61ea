"""Where tables come from: a path, or something in memory."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.containers.detection import file_chunks
from chirpcore.reading.containers.hats import partitions
from chirpcore.reading.containers.memory import from_memory
from chirpcore.reading.downloads import Download
from chirpcore.reading.objects import RawObject, split_objects
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import separation
from chirpcore.reading.table import DOWNLOAD, POSITION, RawTable, in_order_of


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def stem(path: Any) -> str:
    """The file's name, less .gz and one suffix. A name such as 231408.02-011355.4 has no suffix."""
    name = Path(Path(path).name.removesuffix(".gz"))
    bare = name.stem if name.suffix[1:2].isalpha() else name.name
    return bare.encode(errors="replace").decode()


def labels_of(sources: Sequence[Any]) -> list[str]:
    """The files' stems, or their paths where different files share one."""
    stems = Counter({os.path.realpath(source): stem(source) for source in sources if is_path(source)}.values())
    return [
        f"table {number}" if not is_path(source) else stem(source) if stems[stem(source)] == 1 else str(source)
        for number, source in enumerate(sources, 1)
    ]


def objects_in(
    source: Any,
    options: ReadOptions,
    *,
    expect_one: bool = False,
    only: Collection[str] | None = None,
    scratch: Path | None = None,
) -> Iterator[RawObject]:
    """Of a file, a HATS catalogue, `Pieces` or a table in memory."""
    if is_path(source):
        files = partitions(Path(source)) if Path(source).is_dir() else None
        source = Pieces(files or [source])
    if not isinstance(source, Pieces):
        return split_objects(iter([table_in_memory(source)]), options, expect_one=expect_one, only=only)
    size = sum(os.path.getsize(path) for path in source.paths if os.path.isfile(path))
    return split_objects(
        source.chunks(options), options, expect_one=expect_one, only=only, file_bytes=size, scratch=scratch
    )


def tables_in(folder: Path, download: Download, options: ReadOptions) -> list[tuple[str, RawTable]]:
    """From each archive, the source that lies nearest to the target."""
    tables, warnings = [], list(download.warnings.values())
    for archive, names in download.lightcurves.items():
        paths = [Path(folder, Path(name).name) for name in names]
        found = list(objects_in(Pieces(paths), options)) if paths else []
        if len(found) > 1 and download.position:
            target = download.position
            found.sort(key=lambda each: separation(each.table.meta.get(POSITION, (0.0, 0.0)), target))
            warnings.append(f"{archive} has {len(found)} sources there, and only the nearest, {found[0].id}, was read.")
        tables += [(archive, each.table) for each in found[:1]]
    if not tables:
        raise InputError(" ".join(["holds no lightcurve, since no archive gave one.", *warnings]))
    about = {DOWNLOAD: (download.position, download.redshift, warnings)}
    return [(label, replace(table, meta=table.meta | about)) for label, table in tables]


class DifferentColumnsError(InputError):
    """The files are not pieces of one table."""


class Pieces:
    """Files that one table was cut into."""

    def __init__(self, paths: Sequence[Any]) -> None:
        self.paths = paths

    def chunks(self, options: ReadOptions) -> Iterator[RawTable]:
        first = None
        for path in self.paths:
            for chunk in file_chunks(Path(path), options):
                first = chunk.rows(slice(0)) if first is None else first
                if (same := chunk if len(self.paths) == 1 else in_order_of(first, chunk)) is None:
                    raise DifferentColumnsError(f"{path} does not have the columns of {self.paths[0]}.")
                yield same


def table_in_memory(source: Any) -> RawTable:
    if isinstance(source, RawTable):
        return source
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
