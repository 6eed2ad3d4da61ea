"""A disk cache for compiled code, safe to share between jobs and to damage.

Entries are written atomically and carry a checksum. Any trouble counts as a miss.
"""

import hashlib
import os
import platform
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from chirpcore.runtime.files import write_atomically

_DIGEST_BYTES = 32


def load(key: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / _file_name(key)).read_bytes()
            digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(content).digest() == digest:
                return content
    return None


def store(key: str, content: bytes) -> None:
    for folder in _folders():
        with suppress(OSError):
            write_atomically(folder / _file_name(key), hashlib.sha256(content).digest() + content)
            return


@cache
def source_digest(*patterns: str) -> str:
    """Fingerprint the package's files that match, so that an edit or an upgrade misses the cache."""
    package = Path(__file__).parents[1]
    matches = {pattern: list(package.glob(pattern)) for pattern in patterns}
    if unmatched := [pattern for pattern, paths in matches.items() if not paths]:
        raise FileNotFoundError(f"No source matches {', '.join(unmatched)}, so the cache could serve stale code.")
    paths = sorted(path for paths in matches.values() for path in paths)
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _file_name(key: str) -> str:
    return hashlib.sha256(f"{key} {sys.version} {_processor()}".encode()).hexdigest()[:40]


@cache
def _processor() -> str:
    """The nodes of one cluster differ, and machine code must not cross between them."""
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return f"{platform.machine()} {platform.node()}"


def _folders() -> list[Path]:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folders = [Path(os.environ.get("CHIRPCORE_CACHE") or Path(user_cache, "chirpcore"))]
    # The fallback for a read-only home. Entries are run as code, so nobody else may be able to write there.
    with suppress(OSError, AttributeError):
        fallback = Path(tempfile.gettempdir(), f"chirpcore-{os.getuid()}")
        fallback.mkdir(mode=0o700, exist_ok=True)
        status = fallback.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            folders.append(fallback)
    return folders
