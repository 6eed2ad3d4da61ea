"""ASAS-SN, from its web pages and its Sky Patrol client."""

from chirpcore.model.arrays import Array
from chirpcore.reading.surveys.archive import (
    MILLIJANSKY,
    UPPER_LIMIT,
    Archive,
    Flag,
    Measure,
    none_of,
)
from chirpcore.reading.table import RawTable


def _is_limit(table: RawTable, index: int) -> Array:
    """The client marks one only by its error. A failed exposure has 99.99 for its magnitude too."""
    return (table.numbers(index) > 99) & (table.numbers_of("mag") < 99)


_ERRORS = ("magerr", "magerror")
ARCHIVES = (
    Archive(
        survey="ASAS-SN",
        signature=("limit", "fwhm", "mag", "|".join(_ERRORS)),
        measures=(
            Measure(
                column=("mag",), error=_ERRORS, flags=tuple(Flag(name, UPPER_LIMIT, _is_limit) for name in _ERRORS)
            ),
            Measure(column=("flux",), error=("fluxerr", "fluxerror"), is_flux=True, zero_point=MILLIJANSKY),
        ),
        time=("hjd", "jd", "mjd"),
        band=("filter", "photfilter"),
        id=("asassnid",),
        flags=(Flag("quality", "ASAS-SN bad image", none_of("G")),),
    ),
)
