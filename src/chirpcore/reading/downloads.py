"""The folder that `chirpcore get` fills for one target: the archives' replies, and a record of what they are."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.runtime.files import PathLike, write_atomically

ARCHIVE_NAMES = ("ztf", "ps1", "rubin", "simbad")
RECORD_FILE = "chirpcore-target.json"


@dataclass
class Download:
    name: str
    position: tuple[float, float] | None = None
    redshift: float | None = None
    lightcurves: dict[str, list[str]] = field(default_factory=dict)  # the files of each archive that has answered
    warnings: dict[str, str] = field(default_factory=dict)  # by archive

    @classmethod
    def open(cls, folder: PathLike) -> "Download | None":
        """None if it is no such folder."""
        if not (path := Path(folder, RECORD_FILE)).is_file():
            return None
        try:
            return cls(**json.loads(path.read_text()))
        except (ValueError, TypeError) as error:
            raise InputError(f"{path}: is damaged ({error}). Remove it, and run `chirpcore get` again.") from error

    def save(self, folder: PathLike) -> None:
        write_atomically(Path(folder, RECORD_FILE), json.dumps(asdict(self), indent=1) + "\n")
