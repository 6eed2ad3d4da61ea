"""The archives that are recognised. A new one is a file here that defines `ARCHIVES`; nothing else lists them."""

from importlib import import_module
from pkgutil import iter_modules

from chirpcore.reading.surveys.archive import Archive

# The first match wins, so a signature must not fit the tables of a file that comes later in the alphabet.
ARCHIVES: tuple[Archive, ...] = tuple(
    archive
    for name in sorted(module.name for module in iter_modules(__path__))
    for archive in getattr(import_module(f"{__name__}.{name}"), "ARCHIVES", ())
)
