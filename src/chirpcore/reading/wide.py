"""Find the pairs of columns in a table that has one for each band, as in V, Verr, R, Rerr."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from chirpcore.model.bands import WAVELENGTHS_NM
from chirpcore.reading import names as known
from chirpcore.reading.table import plain_name

_VALUES = ("", "band", *known.MAGNITUDE[:-1], *known.FLUX)
_ERRORS = frozenset((*known.errors_of(*_VALUES), *known.ANY_ERROR)) - {"dy"}
_TIME = re.compile(r"([mhb]{0,2}jd|time|obsjd|obsmjd)(start|mid|obs|utc|tdb)?")
_COORDINATES = ("y", "z", "c", "o")  # alone, such a name is no sign of a band


class BandColumns(NamedTuple):
    band: str
    brightness: int
    error: int | None
    time: int | None  # if the band has its own
    is_flux: bool
    is_bare: bool  # named only by its band, and so not known to hold magnitudes


@lru_cache(maxsize=64)
def band_columns(names: tuple[str, ...]) -> tuple[BandColumns, ...]:
    """Magnitudes come before fluxes. An error column that names no band belongs to the column on its left."""
    parts = [(index, *reading) for index, name in enumerate(names) for reading in _readings(name)]

    def partner(band: str, is_wanted: Callable[[str], object]) -> int | None:
        found = [
            (other != band, index) for index, other, rest in parts if other.lower() == band.lower() and is_wanted(rest)
        ]
        return min(found)[1] if found else None

    found, is_by_place = [], False
    for index, band, word in parts:
        if word not in _VALUES:
            continue
        is_flux, is_bare = word in known.FLUX, word in ("", "band")
        error = partner(
            band, {each for each in _ERRORS if ("flux" in each) == is_flux or each in known.ANY_ERROR}.__contains__
        )
        if error is None and index + 1 < len(names) and re.sub(r"\d+$", "", plain_name(names[index + 1])) in _ERRORS:
            error, is_by_place = index + 1, True
        label = min((each for each in WAVELENGTHS_NM if each.lower() == band.lower()), key=lambda each: each != band)
        if error is not None or not (is_bare and label.lower() in _COORDINATES):
            found.append(BandColumns(label, index, error, partner(band, _TIME.fullmatch), is_flux, is_bare))
    paired = [each for each in found if each.error is not None and not (each.is_bare and each.band in _COORDINATES)]
    if not paired or (is_by_place and any(each.error is None for each in found)):
        return ()
    return tuple(sorted(found, key=lambda each: (each.error is None, each.is_flux)))


@lru_cache(maxsize=64)
def unknown_siblings(names: tuple[str, ...]) -> tuple[str, ...]:
    """Columns that are named as a band's are, errors and all, but for no filter that is known."""
    found, siblings = band_columns(names), set[str]()
    taken = {names[index] for pair in found for index in (pair.brightness, pair.error) if index is not None}
    for pair in (pair for pair in found if pair.error is not None):
        value, error = names[pair.brightness], names[pair.error or 0]
        for own, of_error in product(*(list(re.finditer(pair.band, each, re.IGNORECASE)) for each in (value, error))):
            pattern = f"{re.escape(value[: own.start()])}([A-Za-z0-9]{{1,6}}){re.escape(value[own.end() :])}"
            for other in filter(None, (re.fullmatch(pattern, name) for name in names if name not in taken)):
                has_error = error[: of_error.start()] + other[1] + error[of_error.end() :] in names
                if has_error and (not pair.is_bare or len(other[1]) == 1) and other[1].lower() not in ("x", "t"):
                    siblings.add(other[0])
    return tuple(name for name in names if name in siblings)


def _readings(name: str) -> list[tuple[str, str]]:
    """Each way to take the name as a filter's, and a word that says what the column holds."""
    bare = re.sub(r"[(\[].*?[)\]]", "", name)
    if plain_name(bare) in (*_ERRORS, *_VALUES, *known.TIME):
        return []
    return [
        (match[0], rest)
        for band in {each.lower() for each in WAVELENGTHS_NM}
        for match in re.finditer(band, bare, re.IGNORECASE)
        if match[0] not in ("C", "O")  # ATLAS's filters are never in capitals
        if (rest := plain_name(bare[: match.start()] + bare[match.end() :])) in _VALUES
        or rest in _ERRORS
        or _TIME.fullmatch(rest)
    ]
