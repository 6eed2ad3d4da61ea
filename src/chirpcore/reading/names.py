"""What people call their columns, as plain names and in order of preference."""

import re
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
ANY_TIME = (*TIME, "met", "gtransittime", "gobstime", "gobstimes")  # by which a header or a nested table is known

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
    "bandname",
    "magband",
    "fil",
)
SURVEY = ("survey", "telescope", "instrument")
ID = ("id", "objectid", "objid", "sourceid", "diaobjectid", "targetid", "object", "objectname", "name", "target")
USERS_ID = ("id", "objectid", "targetid", "object", "objectname", "name", "target")  # that no archive uses otherwise
POSITIONS = (
    *(("ra", "dec"), ("objra", "objdec"), ("coordra", "coorddec"), ("radeg", "decdeg"), ("radeg", "dedeg")),
    *(("raj2000", "dej2000"), ("raj2000", "decj2000"), ("ra", "decl"), ("ramean", "decmean"), ("meanra", "meandec")),
    *(("alphaj2000", "deltaj2000"), ("rightascension", "declination")),
)

# Words within a name, which say what a column of another name may be for.
OBJECT_WORDS = frozenset(
    ("oid", "obj", "object", "source", "src", "target", "qso", "quasar", "agn", "blazar", "star", "snid", "designation")
)
IDENTIFIER_WORDS = frozenset(("id", "name", "no", "num", "number", "index", "key", "label"))
INSTRUMENT_WORDS = frozenset(
    (
        *(*BAND, *SURVEY, "tel", "inst", "instr", "cam", "camera", "site", "observatory", "observer", "ccd"),
        *("chip", "detector", "aperture", "facility", "dataset"),
    )
)
IMAGE_WORDS = frozenset(("image", "img", "lens", "component", "comp"))
FLAG_WORDS = frozenset(("flag", "flags", "flagged", "flg", "bad", "mask", "masked", "quality", "qual", "reject", "dq"))
GOOD_WORDS = frozenset(("good", "ok", "valid", "use", "usable", "keep", "clean"))
LIMIT = re.compile(
    r"(is|mag|flux)?(ul|up(per)?lim(it)?|limit|censored|nondet(ection|ect)?|fainterthan)(flag|mag|flux)?"
)
MAYBE_LIMIT = re.compile(r"(is|mag|flux)?(lim|upper|detection|detect)(flag)?|detflag")
DETECTION = re.compile(r"(is|was)?detected|isdetection")
LIMIT_LEVEL = re.compile(r".*(lim|depth).*|m(ag)?[35](sig(ma)?)?")
ZERO_POINT = re.compile(r"(?!.*(err|unc|rms|sys|sig))(.*(zp|zerop|magzero).*)")
DIFFERENCE = re.compile(r".*(diff|delta|resid|subtr|excess).*|dflux")


def errors_of(*names: str) -> tuple[str, ...]:
    """The usual names for the errors of these columns."""
    after = (name + word for name, word in product(names, _ERROR_WORDS))
    return (*after, *(word + name for name, word in product(names, ("d", *_ERROR_WORDS))))
