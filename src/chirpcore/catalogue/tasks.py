"""What reading a catalogue yields, and a shard stores."""

from typing import NamedTuple

from chirpcore.reading.objects import RawObject


class Task(NamedTuple):
    """An object that has been read from `source`; or, with none, the whole file."""

    source: str
    raw: RawObject | None = None


class Unreadable(NamedTuple):
    source: str
    cause: str
