"""Find the pairs of columns in a table that has one for each band, as in V, Verr, R, Rerr."""

import re
from functools import lru_cache
from typing import NamedTuple

from chirpcore.model.bands import WAVELENGTHS_NM
from chirpcore.reading import names as known
from chirpcore.reading.table import plain_name

_VALUES = ("", "band", *known.MAGNITUDE[:-1], *known.FLUX)
_ERRORS = frozenset((*known.errors_of(*_VALUES), *known.ANY_ERROR)) - {"dy"}
_TIMES = (*known.MJD, *known.JD, "time")
_COORDINATES = ("y", "z", "c", "o")  # alone, such a name is no sign of a band


class BandColumns(NamedTuple):
    band: str
    brightness: int
    error: int
    time: int | None  # if the band has its own
    is_flux: bool
    is_bare: bool  # named only by its band, and so not known to hold magnitudes


@lru_cache(maxsize=64)
def band_columns(names: tuple[str, ...]) -> tuple[BandColumns, ...]:
    """Magnitudes come before fluxes. An error column that names no band belongs to the column on its left."""
    parts = [(index, *reading) for index, name in enumerate(names) for reading in _readings(name)]

    def partner(band: str, words: list[str]) -> int | None:
        found = [
            (other != band, index) for index, other, rest in parts if other.lower() == band.lower() and rest in words
        ]
        return min(found)[1] if found else None

    found = []
    for index, band, word in parts:
        if word in _VALUES:
            is_flux = word in known.FLUX
            own = [each for each in _ERRORS if ("flux" in each) == is_flux or each in known.ANY_ERROR]
            error = partner(band, own)
            if (
                error is None
                and index + 1 < len(names)
                and re.sub(r"\d+$", "", plain_name(names[index + 1])) in _ERRORS
            ):
                error = index + 1
            if error is not None:
                label = (
                    band
                    if band in WAVELENGTHS_NM
                    else next(each for each in WAVELENGTHS_NM if each.lower() == band.lower())
                )
                found.append(
                    BandColumns(label, index, error, partner(band, list(_TIMES)), is_flux, word in ("", "band"))
                )
    if all(each.is_bare and each.band in _COORDINATES for each in found):
        return ()
    return tuple(sorted(found, key=lambda each: each.is_flux))


def _readings(name: str) -> list[tuple[str, str]]:
    """Each way to take the name as a filter's, and a word that says what the column holds."""
    bare = re.sub(r"[(\[].*?[)\]]", "", name)
    if plain_name(bare) in (*_ERRORS, *_VALUES, *known.TIME):
        return []
    return [
        (match[0], rest)
        for band in {each.lower() for each in WAVELENGTHS_NM}
        for match in re.finditer(band, bare, re.IGNORECASE)
        if (rest := plain_name(bare[: match.start()] + bare[match.end() :])) in (*_VALUES, *_TIMES) or rest in _ERRORS
    ]
