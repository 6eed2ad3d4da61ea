"""The census on disk."""

from typing import Any

import numpy as np

from chirpcore.population.census import Census
from chirpcore.runtime.files import PathLike, atomic_path


def save_census(path: PathLike, census: Census) -> None:
    arrays: dict[str, Any] = census._asdict()
    with atomic_path(path) as partial, partial.open("wb") as stream:
        np.savez(stream, **arrays)


def load_census(path: PathLike) -> Census:
    with np.load(path) as stored:
        return Census(**stored)
