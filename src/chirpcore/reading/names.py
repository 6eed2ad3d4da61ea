"""What people call their columns, as plain names and in order of preference."""

from itertools import product

_ERROR_WORDS = ("err", "error", "errors", "unc", "uncertainty", "sigma", "sig", "e", "std")

MJD = (
    "mjd",
    "mjdobs",
    "obsmjd",
    "mjdutc",
    "timemjd",
    "mjdtime",
    "mjddays",
    "expmjd",
    "midpointmjdtai",
    "midpointtai",
    "hmjd",
    "bmjd",
    "mhjd",
    "modifiedjuliandate",
)
JD = (
    "jd",
    "jdobs",
    "obsjd",
    "jdutc",
    "timejd",
    "juliandate",
    "julianday",
    "hjd",
    "hjdutc",
    "bjd",
    "bjdtdb",
    "btjd",
    "bkjd",
)
DAYS = ("time", "times", "t", "timedays", "obstime", "epoch", "day", "days")
DATE = ("datetime", "timestamp", "dateobs", "obsdate", "date", "utdate", "isot", "iso", "utc")
YEAR = ("year", "decimalyear")
TIME = (*MJD, *JD, *DAYS, *DATE, *YEAR)
ANY_TIME = (*TIME, "gtransittime", "gobstimes")  # by which a header or a nested table is known

MAGNITUDE = ("mag", "magnitude", "mags", "magnitudes", "psfmag", "magpsf", "m")
FLUX = ("flux", "fluxes", "psfflux", "fluxcal", "fnu", "fluxdensity")
ANY_ERROR = (*_ERROR_WORDS, "yerr", "dy")
BAND = (
    "band",
    "filter",
    "filtercode",
    "passband",
    "bandpass",
    "filt",
    "flt",
    "filtername",
    "photfilter",
    "fid",
    "filterid",
    "bandid",
)
SURVEY = ("survey", "telescope", "instrument")
ID = ("id", "objectid", "objid", "sourceid", "diaobjectid", "targetid", "object", "objectname", "name", "target")
USERS_ID = ("id", "objectid", "targetid", "object", "objectname", "name", "target")  # that no archive uses otherwise
POSITIONS = (("ra", "dec"), ("objra", "objdec"), ("coordra", "coorddec"), ("radeg", "decdeg"), ("raj2000", "dej2000"))
LIMIT_FLAG = ("upperlimit", "isupperlimit", "islimit", "limitflag", "uplim", "fainterthan")
UNKNOWN_FLAG = ("flag", "flags", "quality", "qualityflag")


def errors_of(*names: str) -> tuple[str, ...]:
    """The usual names for the errors of these columns."""
    after = (name + word for name, word in product(names, _ERROR_WORDS))
    return (*after, *(word + name for name, word in product(names, ("d", *_ERROR_WORDS))))
