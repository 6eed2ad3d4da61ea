"""Join the tables of one object into a lightcurve, and apply the cleaning that was asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.bands import NO_LEVEL
from chirpcore.model.cleaning import binned_nightly, without_outliers
from chirpcore.model.lightcurve import Lightcurve, merge
from chirpcore.model.model import scatter_about_means
from chirpcore.reading.fluxes import NOMINAL_SCATTER
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.photometry import Photometry, photometry_of
from chirpcore.reading.positions import ARCSEC, OTHER_SOURCE, separation
from chirpcore.reading.recognise import recognise
from chirpcore.reading.series import Piece, as_tables
from chirpcore.reading.table import DOWNLOAD, POSITION, RawTable


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Put the name of the source in front of any complaint."""
    try:
        yield
    except InputError as error:
        raise (type(error)(f"{source}: {error}") if source else error) from error.__cause__


def assemble(
    tables: Sequence[tuple[str, RawTable]],
    options: ReadOptions,
    name: str,
    is_one_of_many: bool = False,
    is_sequel: bool = False,
) -> Lightcurve:
    """Each table comes with its label. With several, a table of no known survey is a group under that label.

    Of many objects, one may lack the bands that were asked for.
    """
    for column in options.optional_columns:
        if all(recognise(table, options)[0].place_of(column) is None for _, table in tables):
            recognise(tables[0][1], options)[0].named(column)
    if len(tables) > 1:
        _require_one_source(tables, options)
        tables = as_tables([_piece(label, table, options) for label, table in tables])
    parts, bands, has_dates = [], set(), dict[str, bool]()
    for (label, _), (part, its_bands, is_dated) in zip(tables, _photometries(tables, options, is_sequel), strict=True):
        if len(tables) > 1:
            part.notes, part.warnings = (
                tuple(f"{label}: {line}" for line in lines) for lines in (part.notes, part.warnings)
            )
        parts.append(part)
        bands |= its_bands
        has_dates |= {label: is_dated} if len(part) else {}
    if options.band and not bands & set(options.band) and not is_one_of_many:
        found = f"The bands are {', '.join(sorted(bands))}." if bands else "No column names a band; see --band-column."
        raise InputError(f"no row is in band {' or '.join(options.band)}. {found}")
    if len(set(has_dates.values())) > 1:
        raise InputError(
            f"the times of {min(has_dates, key=has_dates.__getitem__)} are not MJD or JD, so they cannot be matched to "
            "the others. Put their zero in the column's name, as in 'JD-2450000'."
        )
    lightcurve = merge(_on_one_scale(parts), name) if len(parts) > 1 else parts[0]
    lightcurve.name = name
    if DOWNLOAD in tables[0][1].meta:
        lightcurve.position, lightcurve.redshift, warnings = tables[0][1].meta[DOWNLOAD]
        lightcurve.warnings += tuple(warnings)
        lightcurve.notes += (f"Its redshift is {lightcurve.redshift}, as `get` recorded.",) * bool(lightcurve.redshift)
    if absent := [band for band in options.band or () if band not in bands]:
        lightcurve.warnings += (f"No row is in band {' or '.join(absent)}.",)
    return cleaned(lightcurve, options)


def cleaned(lightcurve: Lightcurve, options: ReadOptions) -> Lightcurve:
    if options.clip and len(lightcurve):
        lightcurve = without_outliers(lightcurve, options.clip)
    return binned_nightly(lightcurve) if options.bin_nightly and len(lightcurve) else lightcurve


def _photometries(tables: Sequence[tuple[str, RawTable]], options: ReadOptions, is_sequel: bool) -> list[Photometry]:
    """A table of differences is read again, if the others have totals that could give it a level."""

    def read(label: str, table: RawTable, totals: Lightcurve | None = None) -> Photometry:
        with blaming(label := label if len(tables) > 1 else ""):
            return photometry_of(table, options, label, totals, is_sequel)

    found = [read(*each) for each in tables]
    lack_levels = [not part.in_magnitudes or NO_LEVEL in "".join(part.groups) for part, *_ in found]
    if all(lack_levels) or not any(lack_levels):
        return found
    totals = merge([part for (part, *_), lacks in zip(found, lack_levels, strict=True) if not lacks], "")
    return [
        read(*table, totals) if lacks else each for table, each, lacks in zip(tables, found, lack_levels, strict=True)
    ]


def _piece(label: str, table: RawTable, options: ReadOptions) -> Piece:
    with blaming(label):
        piece = Piece(label, table, options)
        piece.points  # noqa: B018, so that a fault in them is blamed on this file
    return piece


def _require_one_source(tables: Sequence[tuple[str, RawTable]], options: ReadOptions) -> None:
    placed = [(label, table.meta[POSITION]) for label, table in tables if POSITION in table.meta]
    for label, position in [] if options.is_one_object else placed[1:]:
        if (apart := separation(position, placed[0][1])) > OTHER_SOURCE:
            raise InputError(
                f"{placed[0][0]} and {label} are {apart / ARCSEC:.3g} arcsec apart, so they are different sources. "
                "Fit them apart, or join them anyway with --id-column none."
            )


def _on_one_scale(parts: Sequence[Lightcurve]) -> list[Lightcurve]:
    """Fluxes with no zero level are made to vary as much as the magnitudes do. The fit then finds each group's gain."""
    scatters = [scatter_about_means(part) for part in parts if part.in_magnitudes and len(part) > len(part.groups)]
    factor = max(float(np.median(scatters)) / NOMINAL_SCATTER, 0.1) if scatters else 1.0

    def scaled(part: Lightcurve) -> Lightcurve:
        magnitude = part.magnitude.mean() + factor * (part.magnitude - part.magnitude.mean())
        return Lightcurve(part.time, magnitude, factor * part.error, part.band, limits=part.limits, **part.description)

    return [part if part.in_magnitudes or not len(part) else scaled(part) for part in parts]
