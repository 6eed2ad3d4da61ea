"""The version of everything that chirpcore stores."""

from chirpcore.errors import InputError
from chirpcore.version import __version__

FORMAT = 3  # 2 added the noise model `quasar`, down-weighted points and verdicts; 3 adds the rivals and the codes


def require_known_format(found: int, source: object) -> None:
    if found > FORMAT:
        raise InputError(
            f"{source}: has format {found}, which is newer than chirpcore {__version__} can read "
            f"(up to {FORMAT}). Upgrade chirpcore."
        )
