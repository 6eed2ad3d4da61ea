"""The SDSS Stripe 82 lightcurves of MacLeod et al. (2012)."""

from chirpcore.reading.surveys.archive import (
    Archive,
    Measure,
)

ARCHIVES = (
    Archive(
        survey="SDSS",
        signature=tuple(f"{column}{band}" for band in "ugriz" for column in ("mjd", "mag", "magerr")),
        measures=tuple(
            Measure(column=(f"mag{band}",), error=(f"magerr{band}",), band=band, time=(f"mjd{band}",))
            for band in "ugriz"
        ),
        id=("dbid",),
    ),
)
