"""Pan-STARRS DR2's detections, from MAST's catalogue service."""

from chirpcore.fetching.service import RADIUS_ARCSEC, Answer, Service, ServiceError, records_of
from chirpcore.reading.positions import Position

SERVER = "https://catalogs.mast.stsci.edu"
_PAGE_SIZE, _MOST_PAGES = 1000, 100


def fetch(service: Service, position: Position) -> Answer:
    """A server may shorten its pages, so they are read until one brings nothing new."""
    cone = {"ra": position[0], "dec": position[1], "radius": RADIUS_ARCSEC / 3600, "pagesize": _PAGE_SIZE}
    pages: dict[str, bytes] = {}
    for page in range(1, _MOST_PAGES):
        content = service.ask("/api/v0.1/panstarrs/dr2/detection.json", params=cone | {"page": page})
        if not records_of(content) or content in pages.values():
            return Answer(pages or {"ps1-page1.json": content}, list(pages))
        pages[f"ps1-page{page}.json"] = content
    raise ServiceError(f"its reply has over {_MOST_PAGES} pages")
