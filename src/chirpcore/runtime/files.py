"""Write files so that a killed job or a full disk leaves nothing that looks finished."""

import hashlib
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chirpcore.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a hidden name beside `path`, which becomes `path` if the block succeeds."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    partial = final.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield partial
        with partial.open("rb+") as stream:
            os.fsync(stream.fileno())
        partial.replace(final)
    except OSError as error:
        if error.errno and error.filename in (None, partial, str(partial)):  # a name would hide a plain message
            error.filename = str(final)
        raise
    finally:
        partial.unlink(missing_ok=True)


def write_atomically(path: PathLike, content: str | bytes, mode: int = 0o666) -> None:
    with atomic_path(path) as partial:
        partial.touch(mode)
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def file_name(name: str) -> str:
    """For an object's own file or folder, on any system. A digest keeps apart the names that it would confuse."""
    return f"{re.sub(r'[^A-Za-z0-9+-]+', '_', name).strip('_-')[:60]}_{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def require_writable_folder(folder: PathLike) -> None:
    """Fail now, and not after the work is done."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{folder}: cannot write there ({cause}). Choose another output path.") from error
