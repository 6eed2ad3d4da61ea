"""Split a catalogue into shards that separate jobs can search."""

import json
import os
import pickle
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path

from chirpcore.catalogue.joining import joining
from chirpcore.catalogue.tasks import Task, objects_of, whole_file
from chirpcore.reading.objects import stored_items
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.files import atomic_path, write_atomically


def write_shards(
    files: Sequence[str], options: ReadOptions, listings: Sequence[str], stores: Sequence[str], workers: int = 1
) -> None:
    """Each shard is a listing of whole files with their times of change, and a store of single objects.

    With a file or more for every shard, only those that share an object are copied. Objects are dealt out in turn.
    """
    count, scratch = len(listings), Path(stores[0]).parent
    with ExitStack() as stack:
        streams = [stack.enter_context(stack.enter_context(atomic_path(path)).open("wb")) for path in stores]
        apart, joined = stack.enter_context(joining(files, options, scratch, workers))
        listed, split = (apart, []) if len(apart) >= count else ([], apart)
        alone = (task for source in split for task in objects_of(whole_file(source), options, scratch))
        for dealt, task in enumerate(chain(alone, joined)):
            pickle.dump(task, streams[dealt % count])
    for index, path in enumerate(listings):
        write_atomically(
            path,
            json.dumps({name: os.path.exists(name) and os.stat(name).st_mtime_ns for name in listed[index::count]}),
        )


def count_objects(listings: Sequence[str], stores: Sequence[str], options: ReadOptions, most: int) -> int:
    """In all the shards, as far as `most`."""
    stored = (task for path in stores for task in stored_items(Path(path)))
    files = (source for path in listings for source in json.loads(Path(path).read_text()))
    tasks = chain(stored, (task for source in files for task in objects_of(Task(source, ""), options)))
    return sum(1 for _ in islice((task for task in tasks if not task.fault), most))
