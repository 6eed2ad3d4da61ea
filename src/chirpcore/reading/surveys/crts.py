"""The Catalina Real-Time Transient Survey."""

from chirpcore.reading.surveys.archive import (
    Archive,
    Flag,
    Measure,
)

ARCHIVES = (
    Archive(
        survey="CRTS",
        signature=("mjd", "mag", "magerr", "blend"),
        measures=(Measure(column=("mag",), error=("magerr",)),),
        id=("inputid",),
        partial_id=("masterid",),
        flags=(Flag("blend", "CRTS blend flag"),),
    ),
)
