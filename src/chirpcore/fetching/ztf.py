"""ZTF's latest data release, from IRSA's lightcurve service. It has no pages, and may take minutes to answer."""

from chirpcore.fetching.service import RADIUS_ARCSEC, Answer, Service, ServiceError, excerpt
from chirpcore.reading.positions import Position

SERVER = "https://irsa.ipac.caltech.edu"


def fetch(service: Service, position: Position) -> Answer:
    """Flagged rows are kept, so that the reader can count them. An error comes as XML, even with a status of 200."""
    circle = f"CIRCLE {position[0]:.7f} {position[1]:.7f} {RADIUS_ARCSEC / 3600:.7f}"
    content = service.ask("/cgi-bin/ZTF/nph_light_curves", params={"POS": circle, "FORMAT": "CSV"})
    lines = content.strip().splitlines()
    if not lines or b"no rows returned" in content[:4096].lower():
        return Answer({"ztf.csv": content}, [])
    if b"magerr" not in lines[0] or content.lstrip().startswith(b"<"):
        raise ServiceError(f"it answered: {excerpt(content)}")
    return Answer({"ztf.csv": content}, ["ztf.csv"] * (len(lines) > 1))
