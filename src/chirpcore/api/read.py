"""`chirpcore.read`."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from chirpcore.errors import InputError
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.reading.assemble import assemble, blaming
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import is_path, objects_in, stem
from chirpcore.reading.table import spaced_evenly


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
    time_offset: float | None = None,
    reference_mag: float | None = None,
    encoding: str | None = None,
    bin_nightly: bool = False,
    clip: float | None = None,
) -> Lightcurve:
    """Read one object from files or tables.

    Parameters
    ----------
    *sources : path, astropy or Arrow table, data frame, or mapping of columns
        All of one object.
    id : str or int, optional
        Which object to take from a table of many.
    band : str or list of str, optional
        The bands to keep.
    time_column, mag_column, flux_column, error_column, band_column, id_column : str, optional
        A column's name, or its number from 1, where a guess would be ambiguous. 'none' says that there are no ids,
        or no errors.
    time_offset : float, optional
        Days, added to the times to give MJD.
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
    options = ReadOptions(
        band=band,
        time_column=time_column,
        mag_column=mag_column,
        flux_column=flux_column,
        error_column=error_column,
        band_column=band_column,
        id_column=id_column,
        time_offset=time_offset,
        reference_mag=reference_mag,
        encoding=encoding,
        bin_nightly=bin_nightly,
        clip=clip,
    )
    if len(sources) == 1 and isinstance(sources[0], list | tuple) and all(map(is_path, sources[0])):
        sources = tuple(sources[0])
    return read_object(sources, options, None if id is None else str(id))


def read_object(sources: Sequence[Any], options: ReadOptions, wanted_id: str | None) -> Lightcurve:
    if not sources:
        raise InputError("Give at least one file or table to read.")
    wanted = None if wanted_id is None else {spaced_evenly(wanted_id)}
    tables, ids, lacking = [], [], []
    for source, label in zip(sources, _labels(sources), strict=True):
        with blaming(str(source) if is_path(source) else ""):
            objects = list(islice(objects_in(source, options, expect_one=True, only=wanted), 2))
            if not objects:
                lacking.append(label)
                continue
            if len(objects) > 1:
                raise InputError(
                    f"holds more than one object ('{objects[0].id}', '{objects[1].id}', …). Choose one with --id, "
                    "search them all with `chirpcore search`, or join them with --id-column none."
                )
        tables.append((label, objects[0].table))
        ids.append(objects[0].id)
    stems = list(dict.fromkeys(stem(source) for source in sources if is_path(source)))
    with blaming(str(sources[0]) if len(sources) == 1 and is_path(sources[0]) else ""):
        if wanted and not any(ids) and (lacking or wanted_id not in stems):
            remedy = "`chirpcore inspect` lists some" if lacking else "No column holds ids; name one with --id-column"
            raise InputError(f"has no object with id '{wanted_id}'. {remedy}.")
        lightcurve = assemble(tables, options, next(filter(None, ids), " + ".join(stems)))
    if lacking:
        lightcurve.warnings += (f"No row of {', '.join(lacking)} has the id '{wanted_id}'.",)
    if len(named := dict.fromkeys(filter(None, ids))) > 1:
        lightcurve.warnings += (f"The files' ids differ ({', '.join(named)}), and they were read as one object.",)
    return lightcurve


def as_lightcurve(source: Any) -> Lightcurve:
    if isinstance(source, Lightcurve):
        return source
    is_arrays = isinstance(source, list | tuple) and len(source) in (3, 4) and not any(map(is_path, source))
    return Lightcurve(*source) if is_arrays else read(source)


def _labels(sources: Sequence[Any]) -> list[str]:
    """The files' stems, or their paths where different files share one."""
    places = {Path(source).resolve(): stem(source) for source in sources if is_path(source)}
    return [
        f"table {number}"
        if not is_path(source)
        else stem(source)
        if list(places.values()).count(stem(source)) == 1
        else str(source)
        for number, source in enumerate(sources, 1)
    ]
