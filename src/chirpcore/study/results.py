"""Where a run keeps the files of its mocks and fits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

MOCK_FILES = ("lightcurve.csv", "truth.json")
FIT_FILES = ("posterior.h5", "summary.json", "usage.json")


@dataclass(frozen=True)
class Results:
    folder: str

    @classmethod
    def holding(cls, settings_path: str) -> Self:
        return cls(str(Path(settings_path).parents[1]))

    def path(self, inside: str) -> str:
        return f"{self.folder}/{inside}"

    def settings(self, stage: str) -> str:
        return f"{self.folder}/settings/{stage}.json"

    def log(self, name: str) -> str:
        return f"{self.folder}/logs/{name}.log"

    def receipt(self, batch: int | str) -> str:
        return f"{self.folder}/batches/{batch}.txt"

    def mocks(self, names: Iterable[str], files: Sequence[str] = MOCK_FILES) -> list[str]:
        return [f"{self.folder}/mocks/{name}/{file}" for name in names for file in files]

    def fits(self, names: Iterable[str], files: Sequence[str] = FIT_FILES) -> list[str]:
        return [f"{self.folder}/fits/{name}/{file}" for name in names for file in files]

    def failed_logs(self, names: Iterable[str]) -> dict[str, str]:
        """Of each mock that was begun, said something, and has no fit."""
        return {
            name: log
            for name in names
            for log in (self.log(f"simulate/{name}"), self.log(f"infer/{name}"))
            if Path(log).exists() and Path(log).stat().st_size and not all(map(_exists, self.fits([name])))
        }


def _exists(path: str) -> bool:
    return Path(path).exists()
