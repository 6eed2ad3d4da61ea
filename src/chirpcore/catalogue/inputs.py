"""List the files of a catalogue."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.reading.containers.hats import partitions
from chirpcore.runtime.files import PathLike


def input_files(inputs: Iterable[PathLike], leave_out: Path | None = None) -> list[str]:
    """Folders are walked, leaving out what is hidden, and all of a HATS catalogue but its partitions.

    A file named twice counts once.
    """
    files: dict[str, str] = {}
    for given in map(Path, inputs):
        if not given.exists():
            raise InputError(f"{given}: no such file or folder. Check the path.")
        found = [str(given)] if not given.is_dir() else list(_walk(given, leave_out))
        if not found:
            raise InputError(f"{given}: the folder has no files to search, or is a HATS margin or index.")
        for path in found:
            files.setdefault(os.path.realpath(path), path)
    if leave_out and os.path.realpath(leave_out) in files:
        raise InputError(f"{leave_out}: is also an input, and would be overwritten. Choose another output.")
    return sorted(files.values())


def _walk(folder: Path, leave_out: Path | None) -> Iterator[str]:
    excluded = os.path.realpath(leave_out) if leave_out else None
    for root, folders, names in os.walk(folder):
        if (rows := partitions(Path(root))) is not None:
            folders.clear()
            yield from rows
            continue
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (os.path.join(root, name) for name in names if not name.startswith("."))
        yield from (path for path in paths if os.path.realpath(path) != excluded)
