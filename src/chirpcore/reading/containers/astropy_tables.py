"""FITS, VOTable, ECSV and IPAC files, and the journals' machine-readable tables."""

import io
import warnings

from chirpcore.errors import InputError
from chirpcore.reading import names as known
from chirpcore.reading.containers.memory import KEPT_KEYWORDS, from_memory
from chirpcore.reading.table import RawTable, plain_name


def read_with_astropy(content: bytes, kind: str, encoding: str) -> RawTable:
    from astropy.io import fits, votable
    from astropy.table import Table

    if kind == "IPAC":
        _require_aligned(content.decode(encoding, "replace").splitlines())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of units and attributes that are not quite standard
            warnings.filterwarnings("error", ".*truncated")
            if kind == "FITS":
                with fits.open(io.BytesIO(content), lazy_load_hdus=False) as hdus:
                    tables = [Table.read(hdu) for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
                    for table in tables:
                        table.meta = {
                            key: hdus[0].header[key] for key in KEPT_KEYWORDS if key in hdus[0].header
                        } | table.meta
            elif kind == "VOTable":
                document = votable.parse(io.BytesIO(content))
                tables = [table.to_table(use_names_over_ids=True) for table in document.iter_tables()]
                for system in [
                    *document.time_systems,
                    *(each for resource in document.resources for each in resource.time_systems),
                ]:
                    origin = {"MJD-origin": 2400000.5, "JD-origin": 0.0}.get(system.timeorigin, system.timeorigin)
                    for table in tables if origin else []:
                        table.meta.setdefault("JDREF", float(origin))
            else:
                tables = [Table.read(content.decode(encoding, "replace").splitlines(), format=f"ascii.{kind.lower()}")]
    except Exception as error:  # astropy raises many kinds
        cause = str(error).strip().partition("\n")[0][:160]
        raise InputError(f"is a truncated or damaged {kind} file ({cause}). Download it again.") from error
    timed = [table for table in tables if set(map(plain_name, table.colnames)) & set(known.ANY_TIME)]
    if not tables or len(timed) > 1:
        raise InputError(f"holds {len(timed)} tables of observations. Save one lightcurve table in each file.")
    return from_memory((timed or tables)[0])


def _require_aligned(lines: list[str]) -> None:
    """A value must lie between the header's bars, or else it would be cut."""
    bars = [place for place, each in enumerate(next((line for line in lines if line[:1] == "|"), "")) if each == "|"]
    for number, line in enumerate(lines, 1):
        if line[:1] not in "|\\" and any(line[bar : bar + 1].strip() for bar in bars):
            raise InputError(
                f"is an IPAC table whose rows are out of line with its header, from line {number}. Align them."
            )
