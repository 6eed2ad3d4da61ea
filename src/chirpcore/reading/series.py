"""Decide which of an object's files are pieces of one table, and which only repeat another's data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import NIGHT_GAP_DAYS
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.recognise import choose_columns, recognise
from chirpcore.reading.table import COMMENTS, DOWNLOAD, FILE, NESTED, POSITION, RawTable, united
from chirpcore.reading.times import read_times

_SAME_DAYS = 0.01  # which allows for rounding, and for the light's travel time
_SAME_SHARE = 0.1  # of an error bar: two measurements agree this well only one time in twenty
_FEWEST_REPEATS = 5
_PART = re.compile(
    r"(?i)(?<![a-z])((part|shard|chunk|page|batch|npix|night|visit|season|s)[-_= .]?\d|(19|20)\d\d(?!\d)|^\d+$)"
)


@dataclass
class Piece:
    """One file's rows of an object."""

    label: str
    table: RawTable
    options: ReadOptions

    def __post_init__(self) -> None:
        self.table, self.archive = recognise(self.table, self.options)
        self.columns = choose_columns(self.table, self.archive, self.options)

    @cached_property
    def layout(self) -> tuple[object, ...]:
        """Equal for tables that can be read as one."""
        table = self.table
        used = [index for each in self.columns for index in each[:-1] if index is not None]
        meta = {key: value for key, value in table.meta.items() if key not in (COMMENTS, DOWNLOAD, NESTED, POSITION)}
        return (
            self.archive.survey,
            [(table.plain_names[index], table.unit(index)) for index in used],
            table.decimal_mark,
            meta,
        )

    @cached_property
    def points(self) -> Array:
        """Time, brightness and error as the file has them, and the row: shape (4, point), in order of time."""
        table, columns, options = self.table, self.columns[0], self.options
        offset = self.archive.time_offset if options.time_offset is None else options.time_offset
        time = read_times(table, columns.time, offset, options.time_unit or self.archive.time_unit).mjd
        error = np.zeros(len(table)) if columns.error is None else np.nan_to_num(table.numbers(columns.error))
        points = np.array([time, table.numbers(columns.brightness), error, np.arange(len(table))])
        points = points[:, np.isfinite(points).all(axis=0) & ~table.is_limit(columns.brightness)]
        return points[:, np.argsort(points[0])]

    @cached_property
    def bands(self) -> set[str]:
        index = self.columns[0].band
        return {self.columns[0].measure.band} if index is None else set(self.table.distinct(index)[0])

    def overlaps(self, other: "Piece") -> bool:
        ours, theirs = self.points[0], other.points[0]
        return bool(len(ours) and len(theirs) and ours[0] <= theirs[-1] and theirs[0] <= ours[-1])


def as_tables(pieces: Sequence[Piece]) -> list[tuple[str, RawTable]]:
    """Each series of pieces as one table, with its label. Rows that an earlier piece has are left out."""
    ordered, found = sorted(pieces, key=lambda piece: -len(piece.table)), list[list[Piece]]()
    for place, piece in enumerate(ordered):
        rivals = [other for other in ordered[:place] if other.overlaps(piece) and other.bands & piece.bands]
        original = _without_repeats(piece, rivals) if rivals and not piece.archive.is_a_copy else None
        for series in (each for each in found if each[0].layout == piece.layout):
            if any(each is original for each in series) or _share_offsets(piece, series[0]):
                series.append(piece)
                break
        else:
            found.append([piece])
    return sorted(map(_as_table, found), key=lambda each: each[0])


def _share_offsets(piece: Piece, other: Piece) -> bool:
    """Only if they are known to be of one instrument and band, or are named as the parts of one table."""
    if piece.options.one_instrument or (piece.archive.survey and (piece.bands != {""} or not piece.archive.band)):
        return True
    return unnumbered(piece.label) == unnumbered(other.label) and bool(_PART.search(Path(piece.label).name))


def are_different_objects(first: Piece, second: Piece) -> bool:
    """One object is not seen twice at once in one band, with two results. Mocks and neighbours are."""
    is_one_band = first.bands == second.bands and (
        first.bands != {""} or unnumbered(first.label) == unnumbered(second.label)
    )
    if not first.overlaps(second) or not is_one_band or first.archive.is_a_copy:
        return False
    is_at_once, is_same = _matches(first.points, second.points, 1e-5)
    return bool(is_at_once.sum() > 0.5 * min(len(is_at_once), first.points.shape[1]) > 2 * is_same.sum())


def unnumbered(label: str) -> str:
    return re.sub(r"\d+", "", re.sub(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", "", label))


def _without_repeats(piece: Piece, others: Sequence[Piece]) -> Piece | None:
    """Drop the rows that another piece has too, and return that piece."""
    original = None
    for other in others:
        is_at_once, is_same = _matches(other.points, piece.points, _SAME_DAYS)
        if is_same.sum() >= max(0.8 * is_at_once.sum(), min(_FEWEST_REPEATS, len(is_same)), 1):
            rest = piece.table.rows(np.setdiff1d(np.arange(len(piece.table)), piece.points[3, is_same]))
            repeats = Counter({"also in another file": int(is_same.sum())})
            piece.table, original = replace(rest, malformed=piece.table.malformed + repeats), other
            del piece.points
        elif _is_binned_copy(other.points, piece.points):
            raise InputError(
                f"{piece.label} repeats {other.label}: its points are averages of that file's, so the same data "
                "would count twice. Leave one of them out."
            )
    return original


def _matches(known: Array, new: Array, days: float) -> tuple[Array, Array]:
    """For each new point: whether a known one is at its time, and whether one there has its value."""
    start, stop = (np.searchsorted(known[0], new[0] + each, side) for each, side in ((-days, "left"), (days, "right")))  # type: ignore[call-overload]
    is_same = np.zeros(new.shape[1], bool)
    for step in range(min(int((stop - start).max(initial=0)), 64)):
        value = known[1].take(start + step, mode="clip")
        is_same |= (start + step < stop) & (np.abs(value - new[1]) <= _SAME_SHARE * np.abs(new[2]))
    return stop > start, is_same


def _is_binned_copy(known: Array, new: Array) -> bool:
    """Each new point is far closer to the mean of the known points nearest to it than two measurements would be."""
    if new.shape[1] < 2 * _FEWEST_REPEATS:
        return False
    nearest = np.searchsorted(0.5 * (new[0, 1:] + new[0, :-1]), known[0])
    counts, weights = np.bincount(nearest, minlength=new.shape[1]), np.maximum(known[2], 1e-30) ** -2.0
    has_several = counts > 1
    for weight in (weights, np.ones_like(weights)):
        total = np.maximum(np.bincount(nearest, weight, new.shape[1]), 1e-300)
        time, value, error = (np.bincount(nearest, weight * each, new.shape[1]) / total for each in known[:3])
        is_near = np.abs(time - new[0]) < np.maximum(NIGHT_GAP_DAYS, 0.1 * np.median(np.diff(new[0])))
        is_mean = is_near & (np.abs(value - new[1]) < _SAME_SHARE * error / np.sqrt(np.maximum(counts, 1)))
        if has_several.sum() >= _FEWEST_REPEATS and is_mean[has_several].mean() > 0.5:
            return True
    return False


def _as_table(series: Sequence[Piece]) -> tuple[str, RawTable]:
    if len(series) == 1:
        return series[0].label, series[0].table
    series = sorted(series, key=lambda piece: piece.label)
    table = united([piece.table for piece in series])
    if not series[0].archive.survey:
        files = np.array([piece.label for piece in series], object)
        table = table.with_column(FILE, files.repeat([len(piece.table) for piece in series]))
    label = series[0].label.rstrip("0123456789_-. ") or series[0].label
    return label, replace(
        table, notes=(*table.notes, f"Its rows were joined from {len(series)} files, which share their offsets.")
    )
