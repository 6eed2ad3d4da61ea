"""A warning is a code, which programs read, and a sentence, which people do."""

from enum import StrEnum, auto
from typing import NamedTuple


class Code(StrEnum):
    IMPRECISE = auto()
    FEW_CYCLES = auto()
    ALIAS = auto()
    PRIOR_EDGE = auto()
    RESIDUALS = auto()
    UNSCALED_FILTERS = auto()
    FEW_NIGHTS = auto()
    ONE_GROUP = auto()
    UNTESTED_GROUP = auto()
    COLOUR = auto()
    OUTSIDE_RANGE = auto()
    OVERTONE = auto()
    OTHER_MASS = auto()
    ONLY_DETECTIONS = auto()
    READING = auto()


FRAGILE = frozenset({Code.FEW_NIGHTS, Code.ONE_GROUP, Code.COLOUR})  # these count in the verdict


class Caveat(NamedTuple):
    code: Code
    text: str
