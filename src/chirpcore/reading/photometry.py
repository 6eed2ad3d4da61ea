"""Turn one object's rows into a lightcurve, counting every row that is left out."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.reading import names as known
from chirpcore.reading.measures import Log, MeasureReader
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import IGNORED, Columns, choose_columns, id_column, recognise
from chirpcore.reading.surveys.archive import Archive
from chirpcore.reading.table import FAULT, LIST, POSITION, RawTable, plain_name
from chirpcore.reading.unused_columns import Points, documented_split, require_harmless


class Photometry(NamedTuple):
    lightcurve: Lightcurve
    bands: set[str]  # that the table has
    has_dates: bool  # or else its times count from an unknown zero


def photometry_of(
    table: RawTable, options: ReadOptions, label: str = "", totals: Lightcurve | None = None, is_sequel: bool = False
) -> Photometry:
    """`label` tells the table from the object's others, and their `totals` may give its differences a level."""
    if FAULT in table.meta:
        raise InputError(table.meta[FAULT])
    table, archive = recognise(table, options)
    notes = [f"Recognised as {archive.survey}." if archive.survey else "", *table.notes]
    chosen = choose_columns(table, archive, options)
    while True:
        log = Log(Counter(table.malformed), list(notes), list(table.warnings))
        spare = _spare_columns(table, archive, chosen, options)
        readers = [MeasureReader(table, archive, columns, options, log, totals) for columns in chosen]
        parts = [reader.points(label, spare) for reader in readers]
        spare = [index for index in spare if index not in log.limit_columns]
        groups = [
            each for reader, part in zip(readers, parts, strict=True) if spare for each in _by_group(reader.kept, part)
        ]
        if not groups or not (split := documented_split(table, archive, spare, groups)):
            break
        options = replace(options, group_column=(*(options.group_column or ()), split))
    if groups:
        require_harmless(table, archive, spare, groups, log.has_bare_fluxes)
    time, magnitude, error, group, limits = map(np.concatenate, zip(*parts, strict=True))
    lightcurve = Lightcurve(
        time,
        magnitude,
        error,
        group,
        limits=limits,
        in_magnitudes=log.in_magnitudes,
        position=table.meta.get(POSITION),
        is_sequel=is_sequel,
        dropped=log.dropped,
        notes=filter(None, log.notes),
        warnings=filter(None, log.warnings),
    )
    return Photometry(lightcurve, log.bands_seen, log.has_dates)


def _spare_columns(table: RawTable, archive: Archive, chosen: list[Columns], options: ReadOptions) -> list[int]:
    used = {index for columns in chosen for index in columns[:-1]} | {*map(table.place_of, options.optional_columns)}
    used |= {id_column(table, archive, options), None if archive.survey else table.find(*known.SURVEY)}
    flags = (*archive.flags, *(flag for columns in chosen for flag in columns.measure.flags))
    taken = {*chain(*known.POSITIONS), *(flag.column for flag in flags), *archive.band, *archive.harmless}
    taken |= {"isdiffpos", plain_name(LIST)}
    taken |= {name for part in archive.signature for name in part.split("|")}
    taken |= {*known.ID, *archive.partial_id} if options.is_one_object else set()
    return [
        index
        for index, name in enumerate(table.plain_names)
        if index not in used and name not in taken and not name.startswith(IGNORED)
    ]


def _by_group(kept: Array, part: tuple[Array, ...]) -> Iterator[Points]:
    time, magnitude, error, group, limits = part
    order, rows = np.lexsort((magnitude, time)), np.flatnonzero(kept)
    for label in np.unique(group):
        if len(own := order[(group[order] == label) & (limits[order] == 0)]):
            yield Points(rows[own], magnitude[own], error[own])
