"""A name's position, and the redshift of a name or a position, from SIMBAD's TAP service."""

from typing import NamedTuple

from chirpcore.fetching.service import RADIUS_ARCSEC, Answer, Service, nearest, records_of
from chirpcore.reading.positions import Position

SERVER = "https://simbad.cds.unistra.fr"
_LEAST_REDSHIFT = 0.002  # SIMBAD gives a star's velocity as a redshift too
_COLUMNS = "SELECT main_id, ra, dec, rvz_redshift FROM basic"


class Entry(NamedTuple):
    answer: Answer
    position: Position | None = None
    redshift: float | None = None


def look_up(service: Service, name: str, position: Position | None) -> Entry:
    """By the position, if it is known."""
    if position:
        circle = f"CIRCLE('ICRS', {position[0]:.7f}, {position[1]:.7f}, {RADIUS_ARCSEC / 3600:.7f})"
        query = f"{_COLUMNS} WHERE CONTAINS(POINT('ICRS', ra, dec), {circle}) = 1"
    else:
        quoted = name.replace("'", "''")
        query = f"{_COLUMNS} JOIN ident ON oid = oidref WHERE id = '{quoted}'"
    request = {"REQUEST": "doQuery", "LANG": "ADQL", "FORMAT": "json", "QUERY": query}
    answer = Answer({"simbad.json": (content := service.ask("/simbad/sim-tap/sync", params=request))}, [])
    placed = [each for each in records_of(content) if each["ra"] is not None]
    for each in nearest(placed, position, "ra", "dec") if position else placed:
        redshift = float(each["rvz_redshift"] or 0.0)
        return Entry(answer, (float(each["ra"]), float(each["dec"])), redshift if redshift > _LEAST_REDSHIFT else None)
    return Entry(answer)
