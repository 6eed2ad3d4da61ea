"""Join the tables of one object into a lightcurve, and apply the cleaning that was asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.cleaning import binned_nightly, without_outliers
from chirpcore.model.lightcurve import Lightcurve, merge
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.photometry import to_lightcurve
from chirpcore.reading.table import RawTable
from chirpcore.reading.times import PLAUSIBLE_MJD


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Put the name of the source in front of any complaint."""
    try:
        yield
    except InputError as error:
        raise (type(error)(f"{source}: {error}") if source else error) from error.__cause__


def assemble(tables: Sequence[tuple[str, RawTable]], options: ReadOptions, name: str) -> Lightcurve:
    """Each table comes with its label. With several, a table of no known survey is a group under that label."""
    parts, bands = [], set()
    for label, table in tables:
        with blaming(label if len(tables) > 1 else ""):
            part, its_bands = to_lightcurve(table, options, label if len(tables) > 1 else "")
        if len(tables) > 1:
            part.notes, part.warnings = (
                tuple(f"{label}: {line}" for line in lines) for lines in (part.notes, part.warnings)
            )
        parts.append(part)
        bands |= its_bands
    if options.band and not bands & set(options.band):
        found = f"The bands are {', '.join(sorted(bands))}." if bands else "No column names a band; see --band-column."
        raise InputError(f"no row is in band {' or '.join(options.band)}. {found}")
    is_mjd = {
        label: np.median(part.time) > PLAUSIBLE_MJD[0]
        for (label, _), part in zip(tables, parts, strict=True)
        if len(part)
    }
    if len(set(is_mjd.values())) > 1:
        raise InputError(
            f"the times of {min(is_mjd, key=is_mjd.__getitem__)} are not MJD or JD, so they cannot be matched to "
            "the others. Put their zero in the column's name, as in 'JD-2450000'."
        )
    lightcurve = merge(parts, name)
    if absent := [band for band in options.band or () if band not in bands]:
        lightcurve.warnings += (f"No row is in band {' or '.join(absent)}.",)
    if options.clip and len(lightcurve):
        lightcurve = without_outliers(lightcurve, options.clip)
    return binned_nightly(lightcurve) if options.bin_nightly and len(lightcurve) else lightcurve
