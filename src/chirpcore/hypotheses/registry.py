"""The hypotheses by name. A new one is a file in this folder; nothing lists them."""

import runpy
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from chirpcore.errors import InputError
from chirpcore.hypotheses.base import Hypothesis

Wanted = str | Hypothesis | type[Hypothesis]


def resolved(wanted: Wanted) -> Hypothesis:
    """From what a user gives: a name, FILE.py:CLASS, a class or an instance. It runs that file, so never give it a
    name that a stored result holds.
    """
    if isinstance(wanted, str) and wanted in built_in():
        return built_in()[wanted]()
    if isinstance(wanted, str) and ".py:" in wanted:
        path, _, name = wanted.rpartition(":")
        return _from_file(Path(path), name)
    if isinstance(wanted, type) and issubclass(wanted, Hypothesis):
        return wanted()
    if isinstance(wanted, Hypothesis):
        return wanted
    raise InputError(
        f"{wanted!r} is no hypothesis. Give one of {', '.join(built_in())}, FILE.py:CLASS, or a chirpcore.Hypothesis."
    )


def all_resolved(wanted: Wanted | Iterable[Wanted] | None) -> list[Hypothesis]:
    return [resolved(each) for each in ([wanted] if isinstance(wanted, str | Hypothesis | type) else wanted or ())]


def is_built_in(hypothesis: Hypothesis) -> bool:
    return type(hypothesis) in built_in().values()


def defined_as(name: str, base: type[Hypothesis] = Hypothesis) -> Iterator[type[Hypothesis]]:
    """The user's classes of this name that are defined already, the newest first."""
    for each in reversed(base.__subclasses__()):
        yield from defined_as(name, each)
        if getattr(each, "name", each.__name__) == name and each not in built_in().values():
            yield each


@cache
def built_in() -> dict[str, type[Hypothesis]]:
    modules = (import_module(f"{__package__}.{each.name}") for each in iter_modules([str(Path(__file__).parent)]))
    classes = (each for module in modules for each in vars(module).values() if isinstance(each, type))
    return {each.name: each for each in classes if issubclass(each, Hypothesis) and "name" in vars(each)}


def _from_file(path: Path, name: str) -> Hypothesis:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give a hypothesis of your own as FILE.py:CLASS.")
    try:
        found = _names_in(path.resolve(), path.stat().st_mtime_ns).get(name)
        found = found() if isinstance(found, type) and issubclass(found, Hypothesis) else found
    except Exception as error:
        raise InputError(f"{path}: running it failed ({type(error).__name__}: {error}).") from error
    if not isinstance(found, Hypothesis):
        raise InputError(f"{path}: has no chirpcore.Hypothesis called {name!r}.")
    return found


@cache
def _names_in(path: Path, changed: int) -> dict[str, object]:
    return runpy.run_path(str(path))
