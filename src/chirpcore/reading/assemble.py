"""Join the tables of one object into a lightcurve, and apply the cleaning that was asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.cleaning import binned_nightly, without_outliers
from chirpcore.model.lightcurve import Lightcurve, merge
from chirpcore.reading.mixtures import OTHER_SOURCE_ARCSEC, arcsec_from_centre, directions
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.photometry import to_lightcurve
from chirpcore.reading.recognise import recognise
from chirpcore.reading.table import RawTable, concatenated, in_order_of
from chirpcore.reading.times import PLAUSIBLE_MJD


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Put the name of the source in front of any complaint."""
    try:
        yield
    except InputError as error:
        raise (type(error)(f"{source}: {error}") if source else error) from error.__cause__


def assemble(
    tables: Sequence[tuple[str, RawTable]], options: ReadOptions, name: str, is_one_of_many: bool = False
) -> Lightcurve:
    """Each table comes with its label. With several, a table of no known survey is a group under that label.

    Of many objects, one may lack the bands that were asked for.
    """
    tables = _joined_by_archive(tables, options)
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
    if options.band and not bands & set(options.band) and not is_one_of_many:
        found = f"The bands are {', '.join(sorted(bands))}." if bands else "No column names a band; see --band-column."
        raise InputError(f"no row is in band {' or '.join(options.band)}. {found}")
    is_mjd = {
        label: part.reference_time > PLAUSIBLE_MJD[0]
        for (label, _), part in zip(tables, parts, strict=True)
        if len(part)
    }
    if len(set(is_mjd.values())) > 1:
        raise InputError(
            f"the times of {min(is_mjd, key=is_mjd.__getitem__)} are not MJD or JD, so they cannot be matched to "
            "the others. Put their zero in the column's name, as in 'JD-2450000'."
        )
    lightcurve = merge(parts, name) if len(parts) > 1 else parts[0]
    lightcurve.name = name
    if len(tables) > 1:
        centres = [
            np.median(each, axis=1) for _, table in tables if (each := directions(recognise(table, options)[0])).size
        ]
        if len(centres) > 1 and (apart := arcsec_from_centre(np.transpose(centres)).max()) > OTHER_SOURCE_ARCSEC:
            lightcurve.warnings += (
                f"The files' positions are {apart:.3g} arcsec apart, so they may be different sources.",
            )
    if absent := [band for band in options.band or () if band not in bands]:
        lightcurve.warnings += (f"No row is in band {' or '.join(absent)}.",)
    return cleaned(lightcurve, options)


def cleaned(lightcurve: Lightcurve, options: ReadOptions) -> Lightcurve:
    if options.clip and len(lightcurve):
        lightcurve = without_outliers(lightcurve, options.clip)
    return binned_nightly(lightcurve) if options.bin_nightly and len(lightcurve) else lightcurve


def _joined_by_archive(tables: Sequence[tuple[str, RawTable]], options: ReadOptions) -> list[tuple[str, RawTable]]:
    """Pieces of one archive's table are read as that table, since fluxes are scaled by what all their rows show."""
    joined: list[tuple[str, RawTable]] = []
    for label, table in tables:
        for place, (first_label, first) in enumerate(joined):
            with blaming(label):
                same = in_order_of(first, table) if recognise(table, options)[1].survey else None
            if same is not None:
                joined[place] = f"{first_label.removesuffix(' and others')} and others", concatenated([first, same])
                break
        else:
            joined.append((label, table))
    return joined
