"""Take off what a service adds to an archive's names: a crossmatch's suffixes, and the c of Fink's histories."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from chirpcore.reading import names as known
from chirpcore.reading.table import plain_name


@lru_cache(maxsize=64)
def usual_names(names: tuple[str, ...], nests: tuple[str, ...] = ()) -> tuple[str, ...]:
    """`nests` are those of the columns that hold observations."""
    if {"cjd", "cmagpsf"} <= set(names):
        return tuple(name[1:] if name[:1] == "c" and name[1:] not in names else name for name in names)
    suffixes = {name.rpartition("_")[2] for name in names if not name.startswith("_")}
    timed = [name for name in names if name in nests or plain_name(name.rpartition("_")[0]) in known.MJD + known.JD]
    is_crossmatch = len(suffixes) == 2 and ("_dist_arcsec" in names or all("_" in name for name in names))
    if not is_crossmatch or len(own := {name.rpartition("_")[2] for name in timed}) != 1:
        return names
    renamed = [_without(name, own) for name in names]
    return tuple(_if_of_the_object(name, suffixes - own, renamed) for name in renamed)


def _without(name: str, suffixes: Collection[str]) -> str:
    stem, _, suffix = name.rpartition("_")
    return stem if stem and suffix in suffixes else name


def _if_of_the_object(name: str, suffixes: Collection[str], taken: Sequence[str]) -> str:
    """Of the other catalogue's columns, only the object's name and position are of use."""
    stem = _without(name, suffixes)
    return stem if plain_name(stem) in (*known.USERS_ID, "ra", "dec") and stem not in taken else name
