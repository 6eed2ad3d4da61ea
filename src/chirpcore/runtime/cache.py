"""A disk cache for compiled code, safe to share between one user's jobs and to damage.

Entries are written atomically and carry a checksum. Any trouble counts as a miss. They are run as code, so a folder is
used only if it is this user's, and nobody else can write there.
"""

import hashlib
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from chirpcore.runtime.files import write_atomically

_DIGEST_BYTES = 32
_KEPT_SECONDS = 90 * 86400
_ENTRY = re.compile("[0-9a-f]{40}")


def load(key: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (path := folder / _file_name(key)).read_bytes()
            digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(content).digest() == digest and _is_private(path):
                return content
    return None


def store(key: str, content: bytes) -> None:
    for folder in _folders():
        with suppress(OSError):
            write_atomically(folder / _file_name(key), hashlib.sha256(content).digest() + content, mode=0o600)
            _evict(folder)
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
    with suppress(OSError, subprocess.CalledProcessError):  # macOS
        return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True)
    return f"{platform.machine()} {platform.processor()}"


def _folders() -> Iterator[Path]:
    """The second is for a home that is read-only, or a chosen folder that is not private."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = Path(os.environ.get("CHIRPCORE_CACHE") or Path(user_cache, "chirpcore"))
    for folder in (chosen, Path(tempfile.gettempdir(), f"chirpcore-{os.getuid()}")):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_private(folder):
                yield folder


def _is_private(path: Path) -> bool:
    """Nobody else can write it, or point its name elsewhere."""
    return path.lstat().st_uid == path.stat().st_uid == os.getuid() and not path.stat().st_mode & 0o022


def _evict(folder: Path) -> None:
    """Entries of old code are never asked for again. One that is still wanted is soon compiled."""
    for path in folder.iterdir():
        if _ENTRY.fullmatch(path.name) and path.stat().st_mtime < time.time() - _KEPT_SECONDS:
            path.unlink(missing_ok=True)
