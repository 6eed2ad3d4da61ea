"""List the files of a catalogue."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.reading.containers.hats import partitions
from chirpcore.reading.downloads import RECORD_FILE
from chirpcore.runtime.files import PathLike


def input_files(inputs: Iterable[PathLike], leave_out: Path | None = None) -> list[str]:
    """Folders are walked, through links too, leaving out what is hidden and all of a HATS catalogue but its partitions.

    A folder that `get` filled for one target counts as one file, and a file with two names counts once.
    `leave_out` is an earlier result, which may lie in one of the folders.
    """
    files: dict[object, str] = {}
    excluded = leave_out and _identity(leave_out)
    for given in map(Path, inputs):
        if not given.exists():
            raise InputError(f"{given}: no such file or folder. Check the path.")
        found = [str(given)] if not given.is_dir() else [each for each in _walk(given) if _identity(each) != excluded]
        if not found:
            raise InputError(f"{given}: the folder has no files to search, or is a HATS margin or index.")
        for path in found:
            files.setdefault(_identity(path), path)
    return sorted(files.values())


def _identity(path: PathLike) -> object:
    try:
        status = os.stat(path)
    except OSError:  # a broken link, whose row will say so
        return str(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def _walk(folder: Path) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Mend that, or name the other inputs.")

    seen = set()
    for root, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if _identity(root) in seen:
            folders.clear()
            continue
        seen.add(_identity(root))
        if (rows := [root] if RECORD_FILE in names else partitions(Path(root))) is not None:
            folders.clear()
            yield from rows
            continue
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(root, name) for name in sorted(names) if not name.startswith("."))
