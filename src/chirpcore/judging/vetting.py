"""From a comparison to an explanation: which hypothesis won, by how much, and at which period."""

import math
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from chirpcore.hypotheses.base import title_of
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.evidence import Evidence, is_same_period
from chirpcore.hypotheses.noise import Noise
from chirpcore.judging.comparison import Comparison
from chirpcore.searching.result import CLEAR_LEAD, NOTABLE_LN_BAYES_FACTOR, Explanation

_ORDERS = (1.0, 2.0, 3.0, 1 / 2, 1 / 3)  # a pulse at any of these multiples of a period can be the same signal


class Standing(StrEnum):
    RULED_OUT = "ruled out"
    SURVIVING = "surviving"
    WINNING = "winning"


class Vetting(NamedTuple):
    explanation: str  # an `Explanation`, or the name of a rival
    lead: float  # ln B of the binary against its best rival
    rivals: dict[str, dict[str, Any]]
    title: str  # the winner's
    winner: Evidence
    alias_period: float | None


def vetted(comparison: Comparison, span_days: float) -> Vetting:
    kinds = {name: each for name, each in comparison.hypotheses.items() if name != Noise.name}
    binary = max((comparison[name] for name, each in kinds.items() if each.is_binary), key=float)
    is_apart = binary.period and binary.ln_evidence > comparison[Binary.name].ln_evidence + CLEAR_LEAD
    quoted = binary if is_apart else comparison[Binary.name]  # another kind of binary gives the period only if it wins
    period = quoted.best["period"]
    alias_period = _other_period(quoted, period, span_days)
    leads = {name: binary.ln_evidence - comparison[name].ln_evidence for name in kinds if not kinds[name].is_binary}

    def counts(name: str) -> bool:
        is_a_limit = kinds[name].holds_the_binary and _is_related(comparison[name].period, period, span_days)
        return not is_a_limit or leads[name] < -CLEAR_LEAD

    closest = min(filter(counts, leads), key=leads.__getitem__)
    lead, has_lost = leads[closest], leads[closest] < 0.0
    rivals = {
        name: {
            "title": title_of(kinds[name]),
            "ln_evidence": comparison[name].ln_evidence,
            "error": comparison[name].error,
            "period": comparison[name].period,
            "binary_lead": each,
            "decisive_lead": comparison[name].cases[0].problem.case.decisive_lead,
            "standing": str(_standing(each, has_lost and name == closest)),
        }
        for name, each in leads.items()
    }
    if has_lost:
        winner = comparison[closest]
        is_a_signal = winner.ln_evidence - comparison[Noise.name].ln_evidence >= NOTABLE_LN_BAYES_FACTOR - CLEAR_LEAD
        return Vetting(
            closest if is_a_signal else Explanation.NOISE,
            lead,
            rivals,
            title_of(kinds[closest]),
            winner,
            None,
        )
    if lead < CLEAR_LEAD and not _is_related(other := comparison[closest].period, period, span_days):
        alias_period = alias_period or other
    explanation = Explanation.AMBIGUOUS if alias_period or lead < CLEAR_LEAD else Explanation.BINARY
    title = next(title_of(each) for name, each in kinds.items() if comparison[name] is quoted)
    return Vetting(explanation, lead, rivals, title, quoted, alias_period)


def _standing(lead: float, has_won: bool) -> Standing:
    return Standing.WINNING if has_won else Standing.SURVIVING if lead < CLEAR_LEAD else Standing.RULED_OUT


def _other_period(binary: Evidence, period: float, span_days: float) -> float | None:
    """One that is unrelated to `period`, and about as probable."""
    (values, weights), modes = binary.draws, binary.draws.period_modes(span_days)
    close = (each for each in modes if weights[each].sum() > weights[modes[0]].sum() * math.exp(-CLEAR_LEAD))
    others = (float(np.average(values["period"][each], weights=weights[each])) for each in close)
    return next((each for each in others if not _is_related(each, period, span_days)), None)


def _is_related(period: float | None, other: float, span_days: float) -> bool:
    return period is None or any(is_same_period(period * order, other, span_days) for order in _ORDERS)
