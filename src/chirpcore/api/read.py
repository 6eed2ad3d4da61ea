"""`chirpcore.read`."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Any

from chirpcore.errors import InputError
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.reading.assemble import assemble, blaming
from chirpcore.reading.downloads import Download
from chirpcore.reading.objects import as_blend
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import is_path, labels_of, objects_in, stem, tables_in
from chirpcore.reading.table import FAULT, POSITION, spaced_evenly


def read(
    *sources: Any,
    id: str | int | None = None,
    band: str | Sequence[str] | None = None,
    time_column: str | None = None,
    mag_column: str | None = None,
    flux_column: str | None = None,
    error_column: str | None = None,
    band_column: str | None = None,
    id_column: str | None = None,
    group_column: str | Sequence[str] | None = None,
    limit_column: str | None = None,
    ignore_column: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    one_instrument: bool = False,
    time_unit: str | None = None,
    time_offset: float | None = None,
    zero_point: float | str | None = None,
    total_flux: bool = False,
    reference_mag: float | None = None,
    encoding: str | None = None,
    bin_nightly: bool = False,
    clip: float | None = None,
) -> Lightcurve:
    """Read one object from files or tables.

    Parameters
    ----------
    *sources : path, astropy or Arrow table, data frame, or mapping of columns
        All of one object. A folder that `get` filled is one too.
    id : str or int, optional
        Which object to take from a table of many.
    band : str or list of str, optional
        The bands to keep.
    time_column, mag_column, flux_column, error_column, band_column, id_column : str, optional
        A column's name, or its number from 1, where a guess would be ambiguous. 'none' says that there are no ids,
        or no errors.
    group_column : str or list of str, optional
        Columns, such as the camera, whose values each get an offset of their own.
    limit_column : str, optional
        A column that is set where a row is an upper limit.
    ignore_column : str or list of str, optional
        Columns to treat as absent.
    keep : str or list of str, optional
        Keeps only the rows with these values of a column, as in 'quality=A,B'.
    one_instrument : bool
        Says that files of the same columns are of one instrument, so that they share their offsets.
    time_unit : str, optional
        Of times that are not in days, such as 's', 'ks' or 'yr'.
    time_offset : float, optional
        Days, added to the times to give MJD.
    zero_point : float or str, optional
        The magnitude of a unit flux, or the column that has it for each row.
    total_flux : bool
        Says that fluxes which could be differences are totals.
    reference_mag : float, optional
        The AB magnitude that difference fluxes are relative to.
    encoding : str, optional
        Of text files that are not UTF-8 and do not say so.
    bin_nightly : bool
        Averages each night of each survey and band.
    clip : float, optional
        Drops outliers past this many standard deviations, before any binning.

    Returns
    -------
    Lightcurve
    """
    given = locals()
    options = ReadOptions(**{field.name: given[field.name] for field in fields(ReadOptions) if field.name in given})
    if len(sources) == 1 and isinstance(sources[0], list | tuple) and all(map(is_path, sources[0])):
        sources = tuple(sources[0])
    return read_object(sources, options, None if id is None else str(id))


def read_object(
    sources: Sequence[Any], options: ReadOptions, wanted_id: str | None, is_sequel: bool = False
) -> Lightcurve:
    """In a sequel, which continues another lightcurve, a band may have only limits."""
    if not sources:
        raise InputError("Give at least one file or table to read.")
    if len(sources) == 1 and is_path(sources[0]) and (download := Download.open(sources[0])):
        with blaming(str(sources[0])):
            return assemble(tables_in(Path(sources[0]), download, options), options, download.name, is_sequel=is_sequel)
    wanted = None if wanted_id is None else {spaced_evenly(wanted_id)}
    tables, ids, lacking = [], [], []
    for source, label in zip(sources, labels_of(sources), strict=True):
        with blaming(str(source) if is_path(source) else ""):
            objects = list(islice(objects_in(source, options, expect_one=True, only=wanted), 2))
            if not objects:
                lacking.append(label)
                continue
            if len(objects) > 1 and not wanted:
                blend = as_blend(objects[0].table, objects_in(source, options), options)
                objects = [blend] if blend else objects
            if fault := next((each.table.meta[FAULT] for each in objects if FAULT in each.table.meta), None):
                raise InputError(fault)
            if len(objects) > 1:
                raise InputError(
                    f"holds more than one object ('{objects[0].id}', '{objects[1].id}', …). Choose one with --id, "
                    "search them all with `chirpcore search`, or join them with --id-column none."
                )
        tables.append((label, objects[0].table))
        ids.append(objects[0].id)
    named = list(dict.fromkeys(filter(None, ids)))
    is_placed = all(POSITION in table.meta for _, table in tables)  # and so checked by position
    if len(named) > 1 and not is_placed and len({table.names for _, table in tables}) == 1:
        raise InputError(
            f"The files hold different objects ('{named[0]}', '{named[1]}', …). Choose one with --id, search them all "
            "with `chirpcore search`, or join them with --id-column none."
        )
    stems = list(dict.fromkeys(stem(source) for source in sources if is_path(source)))
    with blaming(str(sources[0]) if len(sources) == 1 and is_path(sources[0]) else ""):
        if wanted and not any(ids) and (lacking or wanted_id not in stems):
            remedy = "`chirpcore inspect` lists some" if lacking else "No column holds ids; name one with --id-column"
            raise InputError(f"has no object with id '{wanted_id}'. {remedy}.")
        lightcurve = assemble(
            tables, options, next(iter(named), " + ".join(stems[:3] + ["…"] * (len(stems) > 3))), is_sequel=is_sequel
        )
    lightcurve.id = named[0] if len(named) == 1 else None
    if lacking:
        lightcurve.warnings += (f"No row of {', '.join(lacking)} has the id '{wanted_id}'.",)
    if len(named) > 1 and not is_placed:
        lightcurve.warnings += (f"The files' ids differ ({', '.join(named)}), and they were read as one object.",)
    return lightcurve


def as_lightcurve(source: Any, is_sequel: bool = False) -> Lightcurve:
    if isinstance(source, Lightcurve):
        return source
    is_arrays = isinstance(source, list | tuple) and len(source) in (3, 4) and not any(map(is_path, source))
    if is_arrays:
        return Lightcurve(*source)
    are_paths = isinstance(source, list | tuple) and all(map(is_path, source))
    return read_object(source if are_paths else [source], ReadOptions(), None, is_sequel)
