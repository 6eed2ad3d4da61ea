"""What a sampler provides."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from chirpcore.model.arrays import Array

Tick = Callable[[int], object]  # told of each batch of finished iterations, summed over the chains


class Chains(NamedTuple):
    points: Array  # in standard coordinates, of shape (parameter, chain, draw)
    diverged: Array  # (chain, draw)

    def joined(self, other: "Chains") -> "Chains":
        return Chains(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))


class Sampler(Protocol):
    def warm_up(self, count: int, tick: Tick) -> None: ...

    def draw(self, count: int, tick: Tick) -> Chains:
        """Continue every chain by `count` draws."""
