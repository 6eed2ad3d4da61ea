"""Seeds that depend on what a job is, and never on when or where it runs."""

import hashlib
from enum import IntEnum
from numbers import Integral
from typing import TYPE_CHECKING

from chirpcore.errors import InputError

if TYPE_CHECKING:
    import numpy as np


class Stream(IntEnum):
    """Each use of one seed has random numbers of its own. Results depend on these values, so they never change."""

    SAMPLER = 3
    SIMULATED_TRIALS = 4
    NULL_TRIALS = 5
    SCREEN = 7
    LIMITS = 9
    ORBIT = 10
    HYPOTHESES = 12
    FORECAST = 14
    MOCK = 15


def random_stream(seed: int, stream: Stream, *identity: int) -> "np.random.Generator":
    import numpy as np  # not before a command has limited the threads

    return np.random.default_rng([seed, stream, *identity])


def derive_seed(seed: int, *identity: object) -> int:
    text = "/".join(map(str, (check_seed(seed), *identity)))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1


def check_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or not 0 <= seed < 2**63:
        raise InputError(f"The seed must be a whole number from 0 to 2^63 - 1, not {seed!r}.")
    return int(seed)
