"""The AAVSO International Database, from its description of the download format."""

from chirpcore.reading.surveys.archive import (
    Archive,
    Flag,
    Measure,
    one_of,
)

ARCHIVES = (
    Archive(
        survey="AAVSO",
        signature=("jd", "magnitude", "uncertainty", "band", "observercode"),
        measures=(Measure(column=("magnitude",), error=("uncertainty",)),),
        time=("jd",),
        band=("band",),
        flags=(
            Flag("validationflag", "AAVSO discrepant", one_of("T", "D", "Y", "N")),
            # These are relative to a comparison star, or are no magnitudes at all.
            Flag("measurementmethod", "AAVSO differential or step", one_of("DIFF", "DIF", "STEP")),
        ),
    ),
)
