"""The hypotheses by name. A new one is a file in this folder; nothing lists them."""

from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from chirpcore.errors import InputError
from chirpcore.hypotheses.base import Hypothesis


def resolved(wanted: str | Hypothesis | type[Hypothesis]) -> Hypothesis:
    """From a name, a class or an instance."""
    if isinstance(wanted, str) and wanted in _built_in():
        return _built_in()[wanted]()
    if isinstance(wanted, type) and issubclass(wanted, Hypothesis):
        return wanted()
    if isinstance(wanted, Hypothesis):
        return wanted
    raise InputError(f"{wanted!r} is no hypothesis. Give one of {', '.join(_built_in())}, or a chirpcore.Hypothesis.")


@cache
def _built_in() -> dict[str, type[Hypothesis]]:
    modules = (import_module(f"{__package__}.{each.name}") for each in iter_modules([str(Path(__file__).parent)]))
    classes = (each for module in modules for each in vars(module).values() if isinstance(each, type))
    return {each.name: each for each in classes if issubclass(each, Hypothesis) and "name" in vars(each)}
