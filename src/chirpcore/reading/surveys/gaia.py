"""Gaia's epoch photometry: wide, long, or as lists. From the documentation of DR3, section 20.7.1.

DR4's draft data model names the G band's columns as it does the others'.
"""

from chirpcore.reading.surveys.archive import (
    Archive,
    Flag,
    Measure,
)

_OFFSET = 55197.0  # Gaia counts from JD 2455197.5
_PHOTOMETRY, _VARIABILITY = "rejected by Gaia's photometry", "rejected by Gaia's variability analysis"
_REJECTED = Flag("rejectedbyphotometry", _PHOTOMETRY)
_WIDE = {
    "G": ("gtransit", "gtransittime", 25.6874),
    "BP": ("bp", "bpobstime", 25.3385),
    "RP": ("rp", "rpobstime", 24.7479),
}
_DR4 = _WIDE | {"G": ("g", "gobstime", _WIDE["G"][2])}


def _wide_measures(band: str, stem: str, time: str, zero_point: float) -> tuple[Measure, Measure]:
    flags = (
        Flag(f"variabilityflag{band.lower()}reject", _VARIABILITY),
        Flag(f"photometryflag{band.lower()}reject", _PHOTOMETRY),
    )
    flux, error = f"{stem}flux", (f"{stem}fluxerror",)
    return (
        Measure(column=(f"{stem}mag",), error=error, error_is_of=flux, band=band, time=(time,), flags=flags),
        Measure(column=(flux,), error=error, is_flux=True, zero_point=zero_point, band=band, time=(time,), flags=flags),
    )


ARCHIVES = (
    Archive(
        survey="Gaia",
        signature=("gobstime", "gflux", "gfluxerror"),
        measures=tuple(each for band, columns in _DR4.items() for each in _wide_measures(band, *columns)),
        id=("sourceid",),
        time_offset=_OFFSET,
        flags=(_REJECTED,),
    ),
    Archive(
        survey="Gaia",
        signature=("gtransittime|bpobstime|rpobstime", "gtransitflux|bpflux|rpflux"),
        measures=tuple(measure for band, columns in _WIDE.items() for measure in _wide_measures(band, *columns)),
        id=("sourceid",),
        time_offset=_OFFSET,
        flags=(_REJECTED,),
    ),
    Archive(
        survey="Gaia",
        signature=("transitid", "time", "band", "flux", "fluxerror"),
        measures=(
            Measure(column=("mag",), error=("fluxerror",), error_is_of="flux"),
            Measure(column=("flux",), error=("fluxerror",), is_flux=True),
        ),
        time=("time",),
        band=("band",),
        id=("sourceid",),
        time_offset=_OFFSET,
        flags=(_REJECTED, Flag("rejectedbyvariability", _VARIABILITY)),
    ),
    Archive(
        survey="Gaia",
        signature=("gobstimes", "gval", "gvalerr"),
        measures=tuple(
            Measure(column=(f"{band}val",), error=(f"{band}valerr",), band=band.upper(), time=(f"{band}obstimes",))
            for band in ("g", "bp", "rp")
        ),
        id=("sourceid",),
        time_offset=_OFFSET,
    ),
)
