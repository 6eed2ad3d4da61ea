"""The evidence in plain words."""

import re
from typing import Any

from chirpcore.judging.rivals import law_answer, lengthening, mass_answer, noise_answer
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.searching.result import FEWEST_CYCLES, NOTABLE_LN_BAYES_FACTOR, SearchResult
from chirpcore.searching.significance.counting import FalseAlarm

VERDICTS = ("Yes", "Possibly", "Not established", "No evidence", "No")  # on a signal, the most promising first
# The steps of Kass & Raftery (1995), in ln B.
_WEAK, _STRONG = 1.0, 5.0
_CAPS = ((0.2, 0.0), (0.02, _WEAK), (0.002, NOTABLE_LN_BAYES_FACTOR))  # above this probability, as that ln B at most


def verdict(
    evidence: SearchResult,
    model: Model,
    period_days: float,
    chirp_masses: Array,
    warnings: tuple[str, ...],
    mass: float | None,
    redshift: float | None,
) -> dict[str, str]:
    """Answers to "is there a signal?" and "is it chirping?", and to what else the options ask."""
    answers, has_signal = _answers(evidence, model.lightcurve.span, period_days, model.noise.title, bool(warnings))
    if evidence.ln_evidence_noise_drw is not None:
        answers["noise"] = noise_answer(evidence)
    if evidence.ln_bayes_factor_vs_drift is not None:
        answers["law"] = law_answer(evidence, has_signal)
    if mass and redshift:
        answers["mass"] = mass_answer(evidence, has_signal, chirp_masses / (1.0 + redshift), mass)
    return answers


def short_verdicts(evidence: SearchResult, span_days: float) -> dict[str, Any]:
    """The words with which those two answers begin."""
    answers, _ = _answers(evidence, span_days, evidence.period, "", False)
    signal, chirp = (re.split(r"[.,]| \(", answers[key], maxsplit=1)[0] for key in ("signal", "chirp"))
    return {"verdict": signal, "chirp_verdict": chirp}


def _answers(
    evidence: SearchResult, span_days: float, period_days: float, noise: str, has_warnings: bool
) -> tuple[dict[str, str], bool]:
    """With whether a signal is established. `period_days` is the one to quote."""
    ln_bayes, probability = evidence.ln_bayes_factor, evidence.false_alarm_probability
    cycles, contradiction = span_days / evidence.period, lengthening(evidence)
    if contradiction:  # the signal to speak of is then the drift
        period_days = evidence.drift_period or period_days
        ln_bayes, cycles = ln_bayes - (evidence.ln_bayes_factor_vs_drift or 0.0), span_days / period_days
    value, strength = f"ln B = {ln_bayes:.1f}", ln_bayes
    if probability is not None:
        alarm = FalseAlarm(probability, evidence.false_alarm_probability_error or 0.0, evidence.false_alarm_trials or 0)
        limit = f"at most about {probability:.2g}, the floor of {alarm.trials} trials"
        value += f"; false-alarm probability {limit if alarm.is_at_floor else f'{probability:.2g} ± {alarm.error:.1g}'}"
        # A signal is called no stronger than both measures allow.
        strength = min(ln_bayes, next((cap for level, cap in _CAPS if probability > level), ln_bayes))
    answers = {
        "signal": _signal(strength, f"({value})", f"a period near {period_days:.4g} d", cycles, noise, has_warnings),
        "chirp": contradiction or _chirp(strength, evidence.ln_bayes_factor_chirp),
    }
    return answers, strength >= NOTABLE_LN_BAYES_FACTOR


def _signal(ln_bayes: float, value: str, period: str, cycles: float, noise: str, has_warnings: bool) -> str:
    if ln_bayes < -_WEAK:
        return f"No. Quasar noise alone explains the data better {value}."
    if ln_bayes < _WEAK:
        return f"No evidence. The data do not choose between a periodic signal and quasar noise {value}."
    if ln_bayes < NOTABLE_LN_BAYES_FACTOR:
        return f"Not established. There is a hint of {period}, of a size that noise can give {value}."
    if cycles < FEWEST_CYCLES:
        return (
            f"Not established. The data favour {period} over {noise} {value}, "
            f"but they cover only {cycles:.1f} cycles, which is weak evidence."
        )
    if ln_bayes < _STRONG:
        return f"Possibly. The data moderately favour {period} over {noise} {value}."
    caveat = " Read the warnings before believing it." if has_warnings else ""
    return f"Yes, if the noise is {noise}: the data strongly favour {period} {value}.{caveat}"


def _chirp(signal: float, chirp: float) -> str:
    value = f"(ln B = {chirp:.1f} against a steady period)"
    if signal < NOTABLE_LN_BAYES_FACTOR:
        return f"No signal. Without one there is no chirp to measure {value}. Do not quote a mass or merger time."
    if chirp >= _STRONG:
        return f"Yes, if the signal is real: its period shortens {value}."
    if chirp >= NOTABLE_LN_BAYES_FACTOR:
        return f"Possibly. The data moderately favour a shortening period {value}."
    if chirp > -_WEAK:
        return f"Cannot tell {value}. The chirp mass and the time to merger mostly reflect the prior."
    return f"No. A steady period fits better {value}, so the chirp mass is only an upper limit."
