"""A user's table of objects. Only a column called `redshift` or `mass`, or one that the user names, becomes a prior."""

import math
import re
from collections.abc import Sequence

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.objects import ids_of
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import degrees_of
from chirpcore.reading.recognise import id_like
from chirpcore.reading.table import RawTable
from chirpcore.runtime.spreadsheets import from_cell
from chirpcore.storage.plain_tables import as_numbers_if_exact
from chirpcore.storage.search_table import OWN_COLUMNS

_RANGES = {
    "redshift": (0.0, 20.0, "a redshift"),
    "mass": (1e2, 1e13, "solar masses; name a logarithm as log_mass=COLUMN"),
    "log_mass": (2.0, 13.0, "log₁₀ of solar masses"),
}


def roles_of(table: RawTable, chosen: Sequence[str], options: ReadOptions) -> dict[str, int]:
    """The columns of the id, and of any redshift and mass."""
    places: dict[str, int] = {role: table.names.index(role) for role in ("redshift", "mass") if role in table.names}
    if "redshift" not in places and (place := table.find("redshift")) is not None:
        places["redshift"] = place
    for role, _, name in (each.partition("=") for each in chosen):
        if role not in ("id", *_RANGES) or not name:
            raise InputError(
                f"--metadata-column takes id=, redshift=, mass= or log_mass=, and then a column; not '{role}'."
            )
        places[role] = table.named(name)
    if "log_mass" in places:
        places.pop("mass", None)
    ids = (
        places.get("id"),
        options.id_column and table.place_of(options.id_column),
        table.find(*known.ID, "dbid"),
        *id_like(table.names, True),
    )
    if (index := next((each for each in ids if isinstance(each, int)), None)) is None:
        raise InputError(f"has no column of ids among {table.listing()}. Name it with --metadata-column id=COLUMN.")
    return places | {"id": index}


def metadata_columns(table: RawTable, roles: dict[str, int]) -> tuple[list[str], dict[str, Array]]:
    """The ids; and the other columns, with the position, the redshift and the mass under those names."""
    columns: dict[str, Array] = {}
    if (position := degrees_of(table)) is not None:
        columns["ra"], columns["dec"] = position
    for role in filter(roles.__contains__, _RANGES):
        values = _within(table, roles[role], *_RANGES[role])
        columns[role.removeprefix("log_")] = 10.0**values if role == "log_mass" else values
    for place, name in enumerate(table.names):
        is_used = place in roles.values() or re.fullmatch("(?i)ra|dec", name)
        if place != roles["id"] and not (is_used and name.lower() in columns):
            columns[f"metadata_{name}" if name in (*OWN_COLUMNS, *columns) else name] = as_numbers_if_exact(
                np.array(list(map(from_cell, table.text(place).tolist())), str)
            )
    if not columns:
        raise InputError("has nothing but ids. Add columns such as ra, dec, redshift and mass.")
    names, which = ids_of(table, roles["id"])
    return [names[each] for each in which.tolist()], columns


def _within(table: RawTable, index: int, low: float, high: float, meaning: str) -> Array:
    """Catalogues mark a missing value by zero, or by a negative number."""
    values = np.where((values := table.numbers(index)) > 0, values, math.nan)
    if len(wrong := values[(values < low) | (values > high)]):
        raise InputError(f"'{table.names[index]}' holds {wrong[0]:g}, but should be {meaning}.")
    return values
