"""What a user can say about how to read a file."""

import codecs
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypedDict

from chirpcore.errors import InputError

CHOOSE_COLUMNS = "Name the columns with --time-column, --mag-column (or --flux-column) and --error-column."


class ReadKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, for editors and type checkers."""

    band: Sequence[str] | None
    time_column: str | None
    mag_column: str | None
    flux_column: str | None
    error_column: str | None
    band_column: str | None
    id_column: str | None
    group_column: Sequence[str] | None
    limit_column: str | None
    ignore_column: Sequence[str] | None
    keep: Sequence[str] | None
    one_instrument: bool
    time_unit: str | None
    time_offset: float | None
    zero_point: float | str | None
    total_flux: bool
    reference_mag: float | None
    encoding: str | None
    bin_nightly: bool
    clip: float | None
    match_radius: float | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`chirpcore.read` documents these."""

    band: Sequence[str] | None = None
    time_column: str | None = None
    mag_column: str | None = None
    flux_column: str | None = None
    error_column: str | None = None
    band_column: str | None = None
    id_column: str | None = None
    group_column: Sequence[str] | None = None
    limit_column: str | None = None
    ignore_column: Sequence[str] | None = None
    keep: Sequence[str] | None = None
    one_instrument: bool = False
    time_unit: str | None = None
    time_offset: float | None = None
    zero_point: float | str | None = None
    total_flux: bool = False
    reference_mag: float | None = None
    encoding: str | None = None
    bin_nightly: bool = False
    clip: float | None = None
    match_radius: float | None = None  # in arcsec, for a search

    def __post_init__(self) -> None:
        for name in ("band", "group_column", "ignore_column", "keep"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        if wrong := [each for each in self.keep or () if "=" not in each]:
            raise InputError(f"--keep takes a column and its good values, as in quality=A,B, and not '{wrong[0]}'.")
        with suppress(TypeError, ValueError):
            object.__setattr__(self, "zero_point", float(self.zero_point))  # type: ignore[arg-type]
        if self.total_flux and self.reference_mag is not None:
            raise InputError("Give --total-flux or --reference-mag, not both.")
        if self.mag_column and self.flux_column:
            raise InputError("Give --mag-column or --flux-column, not both.")
        if not 0 <= (self.match_radius or 0.0) <= 5:
            raise InputError(f"--match-radius is from 0 to 5 arcsec, not {self.match_radius:g}.")
        if self.clip is not None and not 1 <= self.clip < math.inf:
            raise InputError(f"--clip is a number of sigma, at least 1, not {self.clip:g}. 5 is usual.")
        if not all(math.isfinite(value or 0.0) for value in (self.time_offset, self.reference_mag, self.unit_mag)):
            raise InputError("--time-offset, --zero-point and --reference-mag must be finite numbers.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError as error:
            raise InputError(f"--encoding {self.encoding} is not known. Try utf-8, cp1252 or utf-16.") from error

    @property
    def unit_mag(self) -> float | None:
        """The zero point, if it is one number."""
        return None if isinstance(self.zero_point, str) else self.zero_point

    @property
    def is_one_object(self) -> bool:
        return (self.id_column or "").lower() == "none"

    @property
    def kept_values(self) -> list[tuple[str, list[str]]]:
        return [(name, values.split(",")) for name, _, values in (each.partition("=") for each in self.keep or ())]

    @property
    def optional_columns(self) -> list[str]:
        """Those that apply to whichever of an object's files have them."""
        single = [each for each in (self.limit_column, self.zero_point) if isinstance(each, str)]
        return [*single, *(self.group_column or ()), *(name for name, _ in self.kept_values)]
