"""Rubin's forced photometry, from Fink: first the objects at a position, and then the nearest one's visits."""

from chirpcore.fetching.service import RADIUS_ARCSEC, Answer, Service, nearest, records_of
from chirpcore.reading.positions import Position

SERVER = "https://api.lsst.fink-portal.org"
_MOST_ROWS = 10_000  # that Fink gives, with no pages


def fetch(service: Service, position: Position) -> Answer:
    cone = {"ra": position[0], "dec": position[1], "radius": RADIUS_ARCSEC, "columns": "r:diaObjectId,r:ra,r:dec"}
    replies = {"rubin-objects.json": (content := service.ask("/api/v1/conesearch", json=cone))}
    found = nearest(records_of(content), position, "r:ra", "r:dec")
    if not (ids := list(dict.fromkeys(str(each["r:diaObjectId"]) for each in found if each["r:diaObjectId"]))):
        return Answer(replies, [])
    replies["rubin.json"] = service.ask("/api/v1/fp", json={"diaObjectId": ids[0]})
    count = len(records_of(replies["rubin.json"]))
    warnings = [f"Rubin has {len(ids)} objects there, and only the nearest, {ids[0]}, was fetched."] * (len(ids) > 1)
    warnings += [f"Fink gives at most {_MOST_ROWS:,} visits, so Rubin may have more."] * (count >= _MOST_ROWS)
    return Answer(replies, ["rubin.json"] * bool(count), " ".join(warnings))
