"""Pan-STARRS DR2 detections, from MAST."""

from chirpcore.reading.surveys.archive import (
    JANSKY,
    Archive,
    Flag,
    Measure,
    below,
)

_LEAST_UNMASKED = 0.9  # of the PSF; our choice
_FLUX = Measure(column=("psfflux",), error=("psffluxerr",), is_flux=True, zero_point=JANSKY)
ARCHIVES = (
    Archive(
        survey="Pan-STARRS",
        signature=("obstime", "psfflux", "psffluxerr", "filterid|detectid|psfqfperfect"),
        measures=(_FLUX,),
        time=("obstime",),
        band=("filterid", "filter", "band"),
        band_names={str(number): band for number, band in enumerate("grizy", 1)},
        id=("objid",),
        flags=(Flag("psfqfperfect", "Pan-STARRS masked pixels", below(_LEAST_UNMASKED)),),
        unlisted=_FLUX,
    ),
)
