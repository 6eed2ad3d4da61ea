"""What a user can say about how to read a file."""

import codecs
import math
from collections.abc import Sequence
from dataclasses import dataclass

from chirpcore.errors import InputError

CHOOSE_COLUMNS = "Name the columns with --time-column, --mag-column (or --flux-column) and --error-column."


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
    time_offset: float | None = None
    reference_mag: float | None = None
    encoding: str | None = None
    bin_nightly: bool = False
    clip: float | None = None

    def __post_init__(self) -> None:
        if self.band is not None:
            object.__setattr__(self, "band", (self.band,) if isinstance(self.band, str) else tuple(self.band))
        if self.mag_column and self.flux_column:
            raise InputError("Give --mag-column or --flux-column, not both.")
        if self.clip is not None and not 1 <= self.clip < math.inf:
            raise InputError(f"--clip is a number of sigma, at least 1, not {self.clip:g}. 5 is usual.")
        if not all(math.isfinite(value or 0.0) for value in (self.time_offset, self.reference_mag)):
            raise InputError("--time-offset and --reference-mag must be finite numbers.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError as error:
            raise InputError(f"--encoding {self.encoding} is not known. Try utf-8, cp1252 or utf-16.") from error
