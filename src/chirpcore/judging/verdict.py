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
    WEAK_LN_BAYES_FACTOR,
    Explanation,
    SearchResult,
)

# Above each false-alarm probability, the evidence counts as that ln B at most.
_CAPS = ((0.2, 0.0), (0.02, WEAK_LN_BAYES_FACTOR), (0.002, NOTABLE_LN_BAYES_FACTOR))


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
    CALENDAR = auto()
    OUTSIDE_RANGE = auto()
    NOISE_WINS = auto()
    UNDECIDED = auto()
    HINT = auto()
    FEW_CYCLES = auto()
    FRAGILE = auto()
    TWO_PERIODS = auto()
    ONLY_DETECTIONS = auto()
    RIVAL_SURVIVES = auto()
    MODERATE = auto()
    STRONG = auto()


_VERDICTS = {
    **dict.fromkeys((Reason.RIVAL_WINS, Reason.CALENDAR, Reason.NOISE_WINS), Verdict.NO),
    Reason.UNDECIDED: Verdict.NO_EVIDENCE,
    **dict.fromkeys((Reason.RIVAL_LEADS, Reason.OUTSIDE_RANGE), Verdict.NOT_ESTABLISHED),
    **dict.fromkeys((Reason.HINT, Reason.FEW_CYCLES, Reason.FRAGILE), Verdict.NOT_ESTABLISHED),
    **dict.fromkeys(
        (Reason.TWO_PERIODS, Reason.ONLY_DETECTIONS, Reason.RIVAL_SURVIVES, Reason.MODERATE), Verdict.POSSIBLY
    ),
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
    strength = result.ln_bayes_factor
    if (probability := result.false_alarm_probability) is not None:  # no stronger than both measures allow
        strength = min(strength, next((cap for level, cap in _CAPS if probability > level), strength))
    reason = _reason(result, strength, span_days / result.period)
    if Code.OTHER_MASS in result.warning_codes and _VERDICTS[reason] not in (Verdict.YES, Verdict.POSSIBLY):
        reason = Reason.OUTSIDE_RANGE  # the price of overruling the mass may be all that holds it back
    return Decision(reason, _chirp(result, strength, reason))


def _reason(result: SearchResult, strength: float, cycles: float) -> Reason:
    if Code.OUTSIDE_RANGE in result.warning_codes:
        return Reason.OUTSIDE_RANGE
    if result.rival_won and (lead := result.ln_bayes_factor_vs_rivals) is not None:
        winner = result.rivals.get(result.explanation, {})
        has_cycles = cycles >= FEWEST_CYCLES or not winner.get("period", True)
        is_sure = lead < -winner.get("decisive_lead", CLEAR_LEAD) and has_cycles
        return Reason.RIVAL_WINS if is_sure else Reason.RIVAL_LEADS
    most_cycles = cycles * result.period / (result.shortest_period or 1e-9)
    steps = (
        (result.rival_won, Reason.CALENDAR),
        (strength < -WEAK_LN_BAYES_FACTOR and most_cycles < FEWEST_CYCLES, Reason.UNDECIDED),
        (strength < -WEAK_LN_BAYES_FACTOR, Reason.NOISE_WINS),
        (strength < WEAK_LN_BAYES_FACTOR, Reason.UNDECIDED),
        (strength < NOTABLE_LN_BAYES_FACTOR, Reason.HINT),
        (cycles < FEWEST_CYCLES, Reason.FEW_CYCLES),
        (not FRAGILE.isdisjoint(result.warning_codes), Reason.FRAGILE),
        (result.explanation == Explanation.NOISE, Reason.HINT),
        (result.alias_period is not None, Reason.TWO_PERIODS),
        (Code.ONLY_DETECTIONS in result.warning_codes, Reason.ONLY_DETECTIONS),
        (result.explanation == Explanation.AMBIGUOUS, Reason.RIVAL_SURVIVES),
        (strength < STRONG_LN_BAYES_FACTOR, Reason.MODERATE),
    )
    return next((reason for holds, reason in steps if holds), Reason.STRONG)


def _chirp(result: SearchResult, strength: float, reason: Reason) -> ChirpVerdict:
    """It is never surer than the signal. A clock that wanders can pass for a chirp, so it must be beaten too."""
    if reason in (Reason.OUTSIDE_RANGE, Reason.RIVAL_LEADS):
        return ChirpVerdict.CANNOT_TELL
    if reason in (Reason.RIVAL_WINS, Reason.CALENDAR):
        return ChirpVerdict.NO
    if strength < NOTABLE_LN_BAYES_FACTOR or reason is Reason.HINT:
        return ChirpVerdict.NO_SIGNAL
    lead = math.inf if result.ln_bayes_factor_vs_rivals is None else result.ln_bayes_factor_vs_rivals
    least = min((each["binary_lead"] for each in result.rivals.values()), default=math.inf)  # with the nested ones
    if (
        min(result.ln_bayes_factor_chirp, lead) >= STRONG_LN_BAYES_FACTOR
        and least >= CLEAR_LEAD
        and reason is Reason.STRONG
    ):
        return ChirpVerdict.YES
    is_established = _VERDICTS[reason] is not Verdict.NOT_ESTABLISHED
    if result.ln_bayes_factor_chirp >= NOTABLE_LN_BAYES_FACTOR and least > 0.0 and is_established:
        return ChirpVerdict.POSSIBLY
    return ChirpVerdict.CANNOT_TELL if result.ln_bayes_factor_chirp > -WEAK_LN_BAYES_FACTOR else ChirpVerdict.NO
