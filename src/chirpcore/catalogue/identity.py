"""What tells one file's object from another's: its id, its position, its survey, and its file's name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from chirpcore.catalogue.tasks import Task
from chirpcore.model.bands import WAVELENGTHS_NM, is_high_energy
from chirpcore.reading import names as known
from chirpcore.reading.objects import stated_id
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import vector_of
from chirpcore.reading.recognise import id_column, recognise
from chirpcore.reading.series import unnumbered
from chirpcore.reading.sources import stem
from chirpcore.reading.table import FAULT, POSITION

_SURVEYS = {
    **{each: each for each in "ztf rubin crts linear atlas gaia sdss ptf des hsc macho ogle wise".split()},  # noqa: SIM905
    **{"lsst": "rubin", "ps": "pan-starrs", "pan": "pan-starrs", "panstarrs": "pan-starrs", "asassn": "asas-sn"},
}
_SAYS_NOTHING = {"", "lc", "lightcurve", "phot", "photometry", "data", "band", "filter", "mag", *_SURVEYS}


class Identity(NamedTuple):
    source: str
    name: str  # within that source
    shown: str  # the id that its row would have
    key: str | None  # pieces of one key are one object, unless their positions differ
    survey: str | None  # None if it is never joined to another survey
    is_by_position: bool = False  # within its own survey, which gives it no single id
    x: float | None = None
    y: float | None = None
    z: float | None = None


class _Seen(NamedTuple):
    identity: Identity
    survey: str  # as far as the table says
    is_named_by_file: bool


def identities(tasks: Iterable[Task], options: ReadOptions, band_files: Mapping[str, str]) -> list[Identity]:
    """Of the objects of one source. Numbers from 1 are only that source's own, unless the user names their column."""
    seen = [
        _seen(each, options)
        for each in tasks
        if not each.fault and len(each.tables) == 1 and FAULT not in each.tables[0][1].meta
    ]
    numbers = sorted(int(each.identity.name) if each.identity.name.isdecimal() else -1 for each in seen)
    are_counted = not options.id_column and numbers[:1] in ([0], [1]) and numbers[-1] <= 2 * len(numbers)
    found = []
    for identity, survey, is_named_by_file in seen:
        path = Path(identity.source)
        if is_named_by_file and identity.source in band_files and identity.x is None:
            identity = identity._replace(
                shown=band_files[identity.source], key=f"{path.parent}/{band_files[identity.source]}"
            )
        elif identity.x is None and (is_named_by_file or are_counted):
            identity = identity._replace(key=None)
        named = [
            _SURVEYS[word]
            for word in re.findall("[a-z]+", f"{path.parent.name} {path.name}".lower())
            if word in _SURVEYS
        ]
        survey = survey or (named[-1] if named else unnumbered(str(path)) if len(seen) > 1 else str(path.parent))
        found.append(identity._replace(survey=None if is_high_energy(survey) else survey))
    return found


def band_files_among(files: Sequence[str]) -> dict[str, str]:
    """Files in one folder whose names differ only by a filter are one object's. Returns that object's name for each."""
    families = defaultdict[tuple[Path, str], dict[str, str]](dict)
    for source in files:
        if parts := re.fullmatch(r"(?:(.*)[-_. ])?([A-Za-z]\w{0,3})", stem(source)):
            families[Path(source).parent, parts[1] or ""][source] = parts[2]
    return {
        source: folder.resolve().name if rest.lower() in _SAYS_NOTHING else rest
        for (folder, rest), ends in families.items()
        if all(each in WAVELENGTHS_NM for each in ends.values()) and (len(ends) > 1 or not rest)
        for source in ends
    }


def _seen(task: Task, options: ReadOptions) -> _Seen:
    (table, archive), name = recognise(task.tables[0][1], options), str(task.name)
    column = None if archive.survey else table.find(*known.SURVEY)
    survey = archive.survey.partition(" ")[0] if column is None else "+".join(table.distinct(column)[0])
    survey = _SURVEYS.get(survey.lower().rstrip("12"), survey.lower())
    identity = Identity(task.source, name, name, name, None)
    if POSITION in table.meta:
        index = id_column(table, archive, options)
        is_by_position = bool(archive.survey) and (index is None or table.plain_names[index] in archive.partial_id)
        key = None if is_by_position else stated_id(name)
        identity = Identity(
            task.source, name, name, key, None, is_by_position, *vector_of(table.meta[POSITION]).tolist()
        )
    return _Seen(identity, survey, task.is_named_by_file)
