"""One archive's server, asked politely: one request at a time, with pauses and a few retries."""

import json
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError
from urllib3.util import Retry

from chirpcore.reading.positions import ARCSEC, Position, separation
from chirpcore.version import __version__

RADIUS_ARCSEC = 1.5
_PAUSE_SECONDS, _MOST_BYTES = 0.2, 2**28  # SIMBAD allows six requests a second
_RETRY = Retry(
    2,
    read=0,
    status_forcelist=(429, 500, 502, 503, 504),
    allowed_methods=None,
    backoff_factor=1.0,
    raise_on_status=False,
    retry_after_max=120,
)


class ServiceError(Exception):
    """The archive gave no usable answer, and may on another day."""


class Answer(NamedTuple):
    replies: dict[str, bytes]  # as they came, by the name of their file
    lightcurves: list[str]  # those of them that hold observations
    warning: str = ""


@dataclass
class Service:
    base: str
    timeout_seconds: float
    _session: requests.Session = field(default_factory=requests.Session)
    _last_asked: float = 0.0

    def __post_init__(self) -> None:
        self._session.mount(self.base, HTTPAdapter(max_retries=_RETRY))
        self._session.headers["User-Agent"] = f"chirpcore/{__version__}"

    def ask(self, path: str, **request: Any) -> bytes:
        """With `params` it is a GET, and with `json` a POST. A mirror's address may include the start of the path."""
        base, parts = self.base.rstrip("/"), path.split("/")
        shared = max(count for count in range(len(parts) + 1) if base.endswith("/".join(parts[:count])))
        url, content = "/".join([base, *parts[max(shared, 1) :]]), bytearray()
        time.sleep(max(0.0, self._last_asked + _PAUSE_SECONDS - time.monotonic()))
        self._last_asked, method = time.monotonic(), "POST" if "json" in request else "GET"
        try:
            with self._session.request(method, url, timeout=self.timeout_seconds, stream=True, **request) as reply:
                deadline = time.monotonic() + self.timeout_seconds
                while piece := reply.raw.read1(2**16, decode_content=True):
                    content += piece
                    if time.monotonic() > deadline or len(content) > _MOST_BYTES:
                        raise ServiceError("its reply was too slow, or too long")
        except (requests.RequestException, HTTPError) as error:
            raise ServiceError(
                f"it could not be reached, was too slow, or broke off ({type(error).__name__})"
            ) from error
        if not reply.ok:
            raise ServiceError(f"it answered {reply.status_code}: {excerpt(bytes(content))}")
        return bytes(content)

    def close(self) -> None:
        self._session.close()


def excerpt(content: bytes) -> str:
    return " ".join(content.decode(errors="replace").split())[:300]


def records_of(content: bytes) -> list[dict[str, Any]]:
    """From a JSON list of records, or from rows under `data` whose columns are listed beside them."""
    try:
        document = json.loads(content)
        if isinstance(document, list):
            return list(map(dict, document))
        names = [each["name"] for each in document.get("metadata") or document.get("info") or ()]
        return [row if isinstance(row, dict) else dict(zip(names, row, strict=True)) for row in document["data"]]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ServiceError(f"its reply is not the table that was asked for: {excerpt(content)}") from error


def nearest(records: Iterable[dict[str, Any]], position: Position, ra: str, dec: str) -> list[dict[str, Any]]:
    """Those within the radius, the nearest first."""
    apart = [(separation((float(each[ra]), float(each[dec])), position), each) for each in records]
    return [each for distance, each in sorted(apart, key=lambda pair: pair[0]) if distance <= RADIUS_ARCSEC * ARCSEC]
