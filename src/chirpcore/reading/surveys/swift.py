"""Swift UVOT's photometry, as `uvotsource` and `uvotmaghist` write it.

Their TIME counts from a trigger, and may be 0, so the mission's elapsed time is read.
"""

from chirpcore.reading.surveys.archive import Archive, Flag, Measure

_MJD_OF_MET_ZERO = 51910.00074287037
ARCHIVES = (
    Archive(
        survey="UVOT",
        signature=("met", "tstart", "mag|abmag", "filter"),
        measures=tuple(Measure(column=(name,), error=(f"{name}err",)) for name in ("mag", "abmag")),
        time=("met",),
        time_offset=_MJD_OF_MET_ZERO,
        time_unit="s",
        band=("filter",),
        flags=(Flag("saturated", "saturated"),),
    ),
)
