"""The archives that are recognised. A new survey is one more entry in `SURVEYS`; the first match wins."""

from collections.abc import Callable

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.reading.surveys.archive import Archive, Channel, Flag, FluxScale
from chirpcore.reading.table import RawTable

MICROJANSKY_ZERO_POINT = 23.9
_GAIA_OFFSET = 55197.0  # Gaia counts from JD 2455197.5
_ZTF_HARMLESS_STATUS = {"", "0", "57", "62"}  # 57: no reference source nearby; 62: start date moved
_ZTF_BAD_CALIBRATION_BIT = 2**25
_ZTF_MATCH_ARCSEC = 1.0


def _one_of(*values: str) -> Callable[[RawTable, int], Array]:
    return lambda table, index: np.isin(np.char.upper(table.text(index)), values)


def _ztf_has_warning(table: RawTable, index: int) -> Array:
    codes = ({code.removesuffix(".0") for code in cell.split(",")} for cell in table.text(index))
    return np.array([not each <= _ZTF_HARMLESS_STATUS for each in codes], dtype=bool)


def _ztf_flux_scale(table: RawTable) -> FluxScale:
    """Each field, CCD quadrant and filter has its own reference image."""
    missing = np.full(len(table), np.nan)
    zero_point, reference_mag, distance = (
        missing if (index := table.find(name)) is None else table.numbers(index)
        for name in ("zpdiff", "nearestrefmag", "dnearestrefsrc")
    )
    reference = np.where(distance < _ZTF_MATCH_ARCSEC, 10.0 ** (0.4 * (MICROJANSKY_ZERO_POINT - reference_mag)), np.nan)
    parts = [table.text(index) for name in ("field", "ccdid", "qid") if (index := table.find(name)) is not None]
    image = np.array(["/".join(row) for row in zip(*parts, strict=True)] if parts else [""] * len(table))
    return FluxScale(10.0 ** (0.4 * (MICROJANSKY_ZERO_POINT - zero_point)), reference, image)


def _gaia_channel(band: str, time: str, stem: str) -> Channel:
    flags = (
        Flag(f"variabilityflag{band.lower()}reject", "rejected by Gaia's variability analysis"),
        Flag("rejectedbyphotometry", "rejected by Gaia's photometry"),
    )
    return Channel(
        time=(time,),
        mag=(f"{stem}mag",),
        flux=(f"{stem}flux",),
        flux_error=(f"{stem}fluxerror",),
        fixed_band=band,
        flags=flags,
    )


def _rubin(flux: str, is_difference: bool) -> Archive:
    flags = (Flag(f"{flux}flag", "Rubin flux flag"), Flag("pixelflagssaturatedcenter", "saturated"))
    channel = Channel(
        time=("midpointmjdtai", "expmidptmjd", "midpointtai", "mjd"),
        flux=(flux,),
        flux_error=(f"{flux}err",),
        band=("band", "filtername"),
        flags=flags,
    )
    return Archive(
        survey="Rubin",
        signature=(flux, f"{flux}err", "band"),
        channels=(channel,),
        id=("diaobjectid", "objectid", "id"),
        zero_point=31.4,  # nJy
        is_difference_flux=is_difference,
    )


SURVEYS = (
    Archive(
        survey="ZTF",
        signature=("catflags", "mag", "magerr"),
        channels=(
            Channel(
                time=("mjd", "hjd", "hmjd"),
                mag=("mag",),
                mag_error=("magerr",),
                band=("filtercode", "filter", "band", "filterid"),
                flags=(Flag("catflags", "ZTF catflags"),),
            ),
        ),
        id=("id", "objectid"),  # not oid: one quasar has one for each field and filter
        band_prefixes=("ZTF_", "z"),
        may_mix_sources=True,
    ),
    Archive(
        survey="ZTF forced",
        signature=("forcediffimflux", "forcediffimfluxunc", "zpdiff"),
        channels=(
            Channel(
                time=("jd",),
                flux=("forcediffimflux",),
                flux_error=("forcediffimfluxunc",),
                band=("filter",),
                flags=(
                    Flag("procstatus", "ZTF procstatus", _ztf_has_warning),
                    Flag(
                        "infobitssci",
                        "ZTF bad calibration",
                        lambda table, i: table.numbers(i) >= _ZTF_BAD_CALIBRATION_BIT,
                    ),
                ),
            ),
        ),
        zero_point=MICROJANSKY_ZERO_POINT,
        is_difference_flux=True,
        flux_scale=_ztf_flux_scale,
        band_prefixes=("ZTF_",),
    ),
    Archive(
        survey="CRTS",
        signature=("mjd", "mag", "magerr", "blend"),
        channels=(
            Channel(time=("mjd",), mag=("mag",), mag_error=("magerr",), flags=(Flag("blend", "CRTS blend flag"),)),
        ),
        id=("inputid",),  # not MasterID: one quasar has one for each telescope and field
        may_mix_sources=True,
    ),
    Archive(
        survey="ASAS-SN",
        signature=("limit", "fwhm", "mag", "magerr"),
        channels=(
            Channel(
                time=("hjd", "jd"),
                mag=("mag",),
                mag_error=("magerr",),
                flux=("flux",),
                flux_error=("fluxerr",),
                band=("filter", "photfilter"),
                flags=(Flag("quality", "ASAS-SN bad image", _one_of("B")),),
            ),
        ),
        id=("asassnid",),
        zero_point=16.4,  # mJy
    ),
    Archive(
        survey="ATLAS",
        signature=("mjd", "ujy", "dujy"),
        channels=(
            Channel(
                time=("mjd",),
                flux=("ujy",),
                flux_error=("dujy",),
                band=("f",),
                flags=(Flag("err", "ATLAS error flag"),),
            ),
        ),
        zero_point=MICROJANSKY_ZERO_POINT,
        note="ATLAS fluxes are taken as totals. For difference images, give --reference-mag.",
    ),
    Archive(
        survey="Gaia",
        signature=("gtransittime", "gtransitflux"),
        channels=(
            _gaia_channel("G", "gtransittime", "gtransit"),
            _gaia_channel("BP", "bpobstime", "bp"),
            _gaia_channel("RP", "rpobstime", "rp"),
        ),
        id=("sourceid",),
        time_offset=_GAIA_OFFSET,
    ),
    Archive(
        survey="Gaia",
        signature=("transitid", "time", "band", "flux", "fluxerror"),
        channels=(
            Channel(
                time=("time",),
                mag=("mag",),
                flux=("flux",),
                flux_error=("fluxerror",),
                band=("band",),
                flags=(
                    Flag("rejectedbyphotometry", "rejected by Gaia's photometry"),
                    Flag("rejectedbyvariability", "rejected by Gaia's variability analysis"),
                ),
            ),
        ),
        id=("sourceid",),
        time_offset=_GAIA_OFFSET,
    ),
    Archive(
        survey="Gaia",
        signature=("gobstimes", "gval", "gvalerr"),
        channels=tuple(
            Channel(time=(f"{b}obstimes",), mag=(f"{b}val",), mag_error=(f"{b}valerr",), fixed_band=b.upper())
            for b in ("g", "bp", "rp")
        ),
        id=("sourceid",),
        time_offset=_GAIA_OFFSET,
    ),
    Archive(
        survey="SDSS",
        signature=tuple(f"{column}{band}" for band in "ugriz" for column in ("mjd", "mag", "magerr")),
        channels=tuple(
            Channel(time=(f"mjd{band}",), mag=(f"mag{band}",), mag_error=(f"magerr{band}",), fixed_band=band)
            for band in "ugriz"
        ),
        id=("dbid", "id"),
    ),
    Archive(
        survey="AAVSO",
        signature=("jd", "magnitude", "uncertainty", "band", "observercode"),
        channels=(
            Channel(
                time=("jd",),
                mag=("magnitude",),
                mag_error=("uncertainty",),
                band=("band",),
                flags=(Flag("validationflag", "AAVSO discrepant", _one_of("T", "D", "Y", "N")),),
            ),
        ),
    ),
    _rubin("scienceflux", False),
    _rubin("psfflux", False),
    _rubin("psfdiffflux", True),
    Archive(
        survey="Kepler/TESS",
        signature=("time", "sapflux", "pdcsapflux"),
        channels=(
            Channel(
                time=("time",),
                flux=("pdcsapflux",),
                flux_error=("pdcsapfluxerr",),
                flags=(Flag("sapquality", "quality flag"), Flag("quality", "quality flag")),
            ),
        ),
        note="PDCSAP_FLUX has lost slow trends, a quasar's own included. --flux-column SAP_FLUX keeps them.",
    ),
)
