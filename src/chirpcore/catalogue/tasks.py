"""The units of a search's work, as they are read from files."""

import json
import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from chirpcore.errors import InputError
from chirpcore.reading.downloads import Download
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in, stem, tables_in
from chirpcore.reading.table import RawTable
from chirpcore.storage.outputs import file_digest


class Task(NamedTuple):
    """One object, with a labelled table from each of its files. With no `name` it is a whole file, not yet read."""

    source: str
    digest: str  # of its files' content
    name: str | None = None
    tables: tuple[tuple[str, RawTable], ...] = ()
    fault: str = ""  # why the file cannot be read
    is_named_by_file: bool = False
    ids: tuple[str, ...] = ()  # in its files, if it was joined or renamed
    warnings: tuple[str, ...] = ()


def whole_file(source: str) -> Task:
    with suppress(OSError):
        paths = sorted(Path(source).iterdir()) if os.path.isdir(source) else [source]
        return Task(source, "".join(file_digest(each) for each in paths if not os.path.isdir(each)))
    return Task(source, "")


def objects_of(
    file: Task, options: ReadOptions, scratch: Path | None = None, only: Collection[str] | None = None
) -> Iterator[Task]:
    """Whatever a file raises, it gives a task that says so, and the search goes on."""
    try:
        if download := Download.open(file.source):
            yield file._replace(name=download.name, tables=tuple(tables_in(Path(file.source), download, options)))
            return
        for name, table in objects_in(file.source, options, scratch=scratch, only=only):
            own = stem(file.source) if name is None else name
            yield file._replace(name=own, tables=(("", table),), is_named_by_file=name is None)
    except InputError as error:
        yield file._replace(name=stem(file.source), fault=str(error))
    except OSError:  # of the scratch space, and so no fault of this file
        raise
    except Exception as error:
        yield file._replace(name=stem(file.source), fault=f"cannot be read ({type(error).__name__}: {error})")


def joined_source(paths: Collection[str]) -> str:
    """The `source` of a row that has several."""
    return json.dumps(sorted(paths))


def files_of(source: str) -> list[str]:
    return json.loads(source) if source.startswith('["') and not os.path.exists(source) else [source]
