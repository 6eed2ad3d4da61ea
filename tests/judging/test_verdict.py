"""Every step from a result's numbers to its two verdicts."""

from dataclasses import replace

import pytest

from chirpcore.judging.verdict import Reason, decide
from chirpcore.searching.result import SearchResult

SPAN = 1000.0
CHIRPING = SearchResult(
    **dict.fromkeys(("ln_evidence_noise_error", "ln_bayes_factor_error", "ln_bayes_factor_chirp_error"), 0.1),
    **dict.fromkeys(("ln_evidence_noise", "frequency_derivative", "amplitude", "sigma", "tau", "time_to_merger"), 1.0),
    n_observations=100,
    reference_time=60000.0,
    period=50.0,
    shortest_period=1.0,
    longest_period=666.0,
    ln_bayes_factor=20.0,
    ln_bayes_factor_chirp=9.0,
    ln_bayes_factor_vs_rivals=8.0,
    explanation="binary",
)
DULL = {"explanation": "noise", "ln_bayes_factor_vs_rivals": None}
STEPS = [
    ({}, "STRONG", "Yes", "Yes"),
    ({"ln_bayes_factor_chirp": 4.0}, "STRONG", "Yes", "Possibly"),
    ({"ln_bayes_factor_vs_rivals": 3.0}, "STRONG", "Yes", "Possibly"),
    ({"ln_bayes_factor_chirp": 0.0}, "STRONG", "Yes", "Cannot tell"),
    ({"ln_bayes_factor_chirp": -2.0}, "STRONG", "Yes", "No"),
    ({"rivals": {"wander": {"binary_lead": 1.0}}}, "STRONG", "Yes", "Possibly"),
    ({"rivals": {"wander": {"binary_lead": -1.0}}}, "STRONG", "Yes", "Cannot tell"),
    (
        {"explanation": "flares", "ln_bayes_factor_vs_rivals": -9.0, "rivals": {"flares": {"decisive_lead": 10.0}}},
        *("RIVAL_LEADS", "Not established", "Cannot tell"),
    ),
    ({"ln_bayes_factor": 4.0}, "MODERATE", "Possibly", "Possibly"),
    ({"false_alarm_probability": 0.01}, "MODERATE", "Possibly", "Possibly"),
    ({"explanation": "ambiguous", "ln_bayes_factor_vs_rivals": 1.0}, "RIVAL_SURVIVES", "Possibly", "Possibly"),
    ({"explanation": "ambiguous", "alias_period": 7.0}, "TWO_PERIODS", "Possibly", "Possibly"),
    ({"warning_codes": ("few_nights",)}, "FRAGILE", "Not established", "Cannot tell"),
    ({"warning_codes": ("only_detections",)}, "ONLY_DETECTIONS", "Possibly", "Possibly"),
    ({"warning_codes": ("other_mass",)}, "STRONG", "Yes", "Yes"),
    (
        DULL | {"warning_codes": ("other_mass",), "ln_bayes_factor": -2.0},
        "OUTSIDE_RANGE",
        "Not established",
        "Cannot tell",
    ),
    ({"period": 400.0}, "FEW_CYCLES", "Not established", "Cannot tell"),
    ({"warning_codes": ("outside_range",), "ln_bayes_factor": -3.0}, "OUTSIDE_RANGE", "Not established", "Cannot tell"),
    (DULL | {"ln_bayes_factor": 2.0}, "HINT", "Not established", "No signal"),
    ({"false_alarm_probability": 0.1}, "HINT", "Not established", "No signal"),
    (DULL | {"ln_bayes_factor": 0.0}, "UNDECIDED", "No evidence", "No signal"),
    (DULL | {"ln_bayes_factor": -2.0, "shortest_period": 400.0}, "UNDECIDED", "No evidence", "No signal"),
    (DULL | {"ln_bayes_factor": -2.0}, "NOISE_WINS", "No", "No signal"),
    (DULL | {"explanation": "season", "ln_bayes_factor": 0.0}, "CALENDAR", "No", "No"),
    ({"explanation": "star", "ln_bayes_factor_vs_rivals": -1.0}, "RIVAL_LEADS", "Not established", "Cannot tell"),
    ({"explanation": "star", "ln_bayes_factor_vs_rivals": -9.0}, "RIVAL_WINS", "No", "No"),
    (
        {"explanation": "oscillation", "ln_bayes_factor_vs_rivals": -9.0, "period": 400.0},
        *("RIVAL_LEADS", "Not established", "Cannot tell"),
    ),
]


@pytest.mark.parametrize(("changes", "reason", "signal", "chirp"), STEPS, ids=lambda each: str(each)[:40])
def test_each_step(changes, reason, signal, chirp):
    decision = decide(replace(CHIRPING, **changes), SPAN)
    assert (decision.reason.name, decision.signal, decision.chirp) == (reason, signal, chirp)


def test_every_reason_has_a_step():
    assert {reason for _, reason, *_ in STEPS} == set(Reason.__members__)
