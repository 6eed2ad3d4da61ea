"""The version of everything that chirpcore stores."""

from chirpcore.errors import InputError
from chirpcore.version import __version__

FORMAT = 4  # `migration` knows how the earlier ones differ


def require_known_format(found: int, source: object) -> None:
    if found > FORMAT:
        raise InputError(
            f"{source}: has format {found}, which is newer than chirpcore {__version__} can read "
            f"(up to {FORMAT}). Upgrade chirpcore."
        )
