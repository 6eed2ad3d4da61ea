"""The exceptions that users are meant to see, and the codes of a search's rows."""

from enum import StrEnum


class Status(StrEnum):
    OK = "ok"
    IMPRECISE = "imprecise"
    TOO_FEW_POINTS = "too few points"
    TOO_WIDE = "the range is too wide"
    BAD_INPUT = "bad input"
    FAILED = "numerical failure"


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""

    status = Status.BAD_INPUT


class UnfinishedError(Exception):
    """Part of the work failed through no fault of the input, and can be tried again."""


class TooFewPointsError(InputError):
    """The lightcurve is too short to fit."""

    status = Status.TOO_FEW_POINTS


class RangeTooWideError(InputError):
    """The prior's range would take too long to search."""

    status = Status.TOO_WIDE
