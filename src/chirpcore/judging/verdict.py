"""The verdicts, decided from a result's numbers and codes. `answers` puts them into words."""

import math
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from chirpcore.judging.caveats import FRAGILE, Code
from chirpcore.searching.result import (
    CLEAR_LEAD,
    FEWEST_CYCLES,
    NOTABLE_LN_BAYES_FACTOR,
    STRONG_LN_BAYES_FACTOR,
    Explanation,
    SearchResult,
)

_WEAK = 1.0  # with the notable and the strong, the steps of Kass & Raftery (1995), in ln B
_CAPS = ((0.2, 0.0), (0.02, _WEAK), (0.002, NOTABLE_LN_BAYES_FACTOR))  # above this probability, as that ln B at most


class Verdict(StrEnum):
    """Is it a binary? The most promising first."""

    YES = "Yes"
    POSSIBLY = "Possibly"
    NOT_ESTABLISHED = "Not established"
    NO_EVIDENCE = "No evidence"
    NO = "No"


class ChirpVerdict(StrEnum):
    YES = "Yes"
    POSSIBLY = "Possibly"
    CANNOT_TELL = "Cannot tell"
    NO = "No"
    NO_SIGNAL = "No signal"


class Reason(Enum):
    RIVAL_WINS = auto()
    RIVAL_LEADS = auto()
    SECOND_SIGNAL = auto()
    NOISE_WINS = auto()
    UNDECIDED = auto()
    HINT = auto()
    FEW_CYCLES = auto()
    FRAGILE = auto()
    TWO_PERIODS = auto()
    RIVAL_SURVIVES = auto()
    MODERATE = auto()
    STRONG = auto()


_VERDICTS = {
    **dict.fromkeys((Reason.RIVAL_WINS, Reason.NOISE_WINS), Verdict.NO),
    Reason.UNDECIDED: Verdict.NO_EVIDENCE,
    **dict.fromkeys((Reason.RIVAL_LEADS, Reason.SECOND_SIGNAL), Verdict.NOT_ESTABLISHED),
    **dict.fromkeys((Reason.HINT, Reason.FEW_CYCLES, Reason.FRAGILE), Verdict.NOT_ESTABLISHED),
    **dict.fromkeys((Reason.TWO_PERIODS, Reason.RIVAL_SURVIVES, Reason.MODERATE), Verdict.POSSIBLY),
    Reason.STRONG: Verdict.YES,
}


class Decision(NamedTuple):
    reason: Reason
    chirp: ChirpVerdict

    @property
    def signal(self) -> Verdict:
        return _VERDICTS[self.reason]

    @property
    def is_established(self) -> bool:
        return self.signal in (Verdict.YES, Verdict.POSSIBLY)

    def as_fields(self) -> dict[str, str]:
        return {"verdict": str(self.signal), "chirp_verdict": str(self.chirp)}


def decide(result: SearchResult, span_days: float) -> Decision:
    """A result from before rivals were weighed has no explanation, and is judged against noise alone."""
    strength = result.ln_bayes_factor
    if (probability := result.false_alarm_probability) is not None:  # no stronger than both measures allow
        strength = min(strength, next((cap for level, cap in _CAPS if probability > level), strength))
    reason = _reason(result, strength, span_days / result.period)
    return Decision(reason, _chirp(result, strength, reason))


def _reason(result: SearchResult, strength: float, cycles: float) -> Reason:
    if Code.SECOND_SIGNAL in result.warning_codes:
        return Reason.SECOND_SIGNAL
    if result.rival_won:
        return Reason.RIVAL_WINS if (result.ln_bayes_factor_vs_rivals or 0.0) < -CLEAR_LEAD else Reason.RIVAL_LEADS
    steps = (
        (strength < -_WEAK, Reason.NOISE_WINS),
        (strength < _WEAK, Reason.UNDECIDED),
        (strength < NOTABLE_LN_BAYES_FACTOR, Reason.HINT),
        (cycles < FEWEST_CYCLES, Reason.FEW_CYCLES),
        (not FRAGILE.isdisjoint(result.warning_codes), Reason.FRAGILE),
        (result.explanation == Explanation.NOISE, Reason.HINT),
        (result.alias_period is not None, Reason.TWO_PERIODS),
        (result.explanation == Explanation.AMBIGUOUS, Reason.RIVAL_SURVIVES),
        (strength < STRONG_LN_BAYES_FACTOR, Reason.MODERATE),
    )
    return next((reason for holds, reason in steps if holds), Reason.STRONG)


def _chirp(result: SearchResult, strength: float, reason: Reason) -> ChirpVerdict:
    """It is never surer than the signal. A phase that wanders can pass for a chirp, so Yes needs a strong lead too."""
    if result.rival_won:
        return ChirpVerdict.CANNOT_TELL if reason is Reason.SECOND_SIGNAL else ChirpVerdict.NO
    if strength < NOTABLE_LN_BAYES_FACTOR or reason is Reason.HINT:
        return ChirpVerdict.NO_SIGNAL
    lead = math.inf if result.ln_bayes_factor_vs_rivals is None else result.ln_bayes_factor_vs_rivals
    if min(result.ln_bayes_factor_chirp, lead) >= STRONG_LN_BAYES_FACTOR and reason is Reason.STRONG:
        return ChirpVerdict.YES
    if result.ln_bayes_factor_chirp >= NOTABLE_LN_BAYES_FACTOR and _VERDICTS[reason] is not Verdict.NOT_ESTABLISHED:
        return ChirpVerdict.POSSIBLY
    return ChirpVerdict.CANNOT_TELL if result.ln_bayes_factor_chirp > -_WEAK else ChirpVerdict.NO
