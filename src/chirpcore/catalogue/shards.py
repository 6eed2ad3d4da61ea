"""Split a catalogue into shards that separate jobs can search."""

import json
import os
import pickle
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from chirpcore.catalogue.work import Task, Unreadable
from chirpcore.errors import InputError
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in
from chirpcore.runtime.files import atomic_path, write_atomically


def write_shards(files: Sequence[str], options: ReadOptions, listings: Sequence[str], stores: Sequence[str]) -> None:
    """Each shard is a listing of whole files with their times of change, and a store of single objects.

    With a file or more for every shard, nothing is copied. Otherwise the objects are dealt out in turn.
    """
    count = len(listings)
    whole_files = files if len(files) >= count else []
    with ExitStack() as stack:
        streams = [stack.enter_context(stack.enter_context(atomic_path(path)).open("wb")) for path in stores]
        dealt = 0
        for source in [] if whole_files else files:
            try:
                for raw in objects_in(source, options, scratch=Path(stores[0]).parent):
                    pickle.dump(Task(source, raw), streams[dealt % count])
                    dealt += 1
            except InputError as error:
                pickle.dump(Unreadable(source, str(error)), streams[0])
    for index, path in enumerate(listings):
        write_atomically(path, json.dumps({name: os.stat(name).st_mtime_ns for name in whole_files[index::count]}))
