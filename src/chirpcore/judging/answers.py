"""The verdicts in plain words."""

from collections.abc import Mapping
from typing import Any

from chirpcore.hypotheses.flares import RepeatingFlares
from chirpcore.hypotheses.wander import Wander
from chirpcore.judging.verdict import ChirpVerdict, Decision, Reason
from chirpcore.model.model import Model
from chirpcore.searching.result import CLEAR_LEAD, FEWEST_CYCLES, NOTABLE_LN_BAYES_FACTOR, SearchResult, quoted_lead
from chirpcore.searching.significance.counting import FalseAlarm

_CLOSE_CALLS = (Reason.RIVAL_LEADS, Reason.RIVAL_SURVIVES)
_TO_TELL_FLARES = (
    "The lightcurve cannot tell such flares from an eccentric binary's bursts. Ultraviolet photometry through a flare "
    "would: a disruption is a blackbody of 20,000 to 40,000 K that is hottest at its peak, and a binary keeps a "
    "quasar's spectrum."
)


def signal_answer(
    result: SearchResult, decision: Decision, model: Model, period_days: float, has_warnings: bool
) -> str:
    """`period_days` is the one to quote for a binary."""
    value, noise, period = _value(result), model.noise.title, f"a period near {period_days:.4g} d"
    lead, closest = result.ln_bayes_factor_vs_rivals or 0.0, _closest_rival(result)
    favour, cycles = f"The data favour {period} over {noise} {value}", model.lightcurve.span / result.period
    match decision.reason:
        case Reason.RIVAL_WINS | Reason.RIVAL_LEADS:
            where = f", near {closest['period']:.4g} d," if closest["period"] else ""
            how = "better than" if lead < -CLEAR_LEAD else "at least as well as"
            value = f"(ln B {quoted_lead(-lead, '= ')})"
            why = f"{_sentence(closest['title'])}{where} explains the data {how} a binary {value}."
            if cycles < FEWEST_CYCLES and closest["period"]:
                why += f" But the data cover only {cycles:z.1f} cycles, which are too few to tell."
        case Reason.OUTSIDE_RANGE:
            why = "There is a signal outside the periods or the masses that were searched; see the warnings."
        case Reason.CALENDAR:
            why = (
                f"The light varies every {result.period:.5g} d, with the year, the month or the day, so that is taken "
                f"for an error of the observatory's. No binary shows beneath it {value}. {coverage(model)}"
            )
        case Reason.NOISE_WINS:
            why = f"Quasar noise alone explains the data better {value}. {coverage(model)}"
        case Reason.UNDECIDED:
            why = f"The data do not choose between a periodic signal and quasar noise {value}. {coverage(model)}"
        case Reason.HINT:
            why = f"There is a hint of {period}, of a size that noise can give {value}."
        case Reason.FEW_CYCLES:
            why = f"{favour}, but they cover only {cycles:z.1f} cycles, which is weak evidence."
        case Reason.FRAGILE:
            why = f"{favour}, but only a part of them does so; see the warnings."
        case Reason.TWO_PERIODS:
            why = (
                f"There is a signal {value}, but the times of the observations leave its period ambiguous: "
                f"{result.period:.5g} d and {result.alias_period:.5g} d fit about equally well."
            )
        case Reason.ONLY_DETECTIONS:
            why = f"{favour}, but they are only alerts, which can show half of the true period."
        case Reason.RIVAL_SURVIVES:
            why = f"{favour}, but {closest['title']} fits nearly as well (ln B = {lead:z.1f})."
        case Reason.MODERATE | Reason.STRONG:
            how = "strongly" if decision.reason is Reason.STRONG else "moderately"
            why = f"The data {how} favour a binary with {period} over {noise} {value}"
            why += (
                f", and over its best rival (ln B {quoted_lead(lead, '= ')})."
                if result.rivals
                else ". No rival was weighed."
            )
            why += " Read the warnings before believing it." * (has_warnings and decision.reason is Reason.STRONG)
    if result.rivals.get(RepeatingFlares.name) is closest and decision.reason in _CLOSE_CALLS:
        why += f" {_TO_TELL_FLARES}"
    return f"{decision.signal}. {why}"


def chirp_answer(result: SearchResult, decision: Decision, mass_rests_on_it: bool = True) -> str:
    """An orbit can show its mass without a chirp."""
    value = f"(ln B = {result.ln_bayes_factor_chirp:z.1f} against a steady period)"
    if decision.reason is Reason.OUTSIDE_RANGE:
        return f"{decision.chirp}, until the range is widened."
    if decision.reason is Reason.CALENDAR:
        return f"{decision.chirp}. The signal keeps the calendar's period."
    if decision.reason in (Reason.RIVAL_WINS, Reason.RIVAL_LEADS):
        return f"{decision.chirp}. The best explanation is {_closest_rival(result)['title']}, which is no inspiral."
    if (wander := result.rivals.get(Wander.name)) and result.ln_bayes_factor_chirp >= NOTABLE_LN_BAYES_FACTOR:
        value = f"{value[:-1]}, and {quoted_lead(wander['binary_lead'])} against a clock that wanders)"
    why, of_mass = {
        ChirpVerdict.NO_SIGNAL: (f". Without one there is no chirp to measure {value}.", ""),
        ChirpVerdict.YES: (f". Its period shortens {value}.", ""),
        ChirpVerdict.POSSIBLY: (f". The data favour a shortening period {value}, if the signal is real.", ""),
        ChirpVerdict.CANNOT_TELL: (f" {value}.", " The chirp mass and the time to merger mostly reflect the prior."),
        ChirpVerdict.NO: (f". A steady period fits better {value}.", " So the chirp mass is only an upper limit."),
    }[decision.chirp]
    return f"{decision.chirp}{why}{of_mass * (mass_rests_on_it and decision.is_established)}"


def coverage(model: Model) -> str:
    assert model.prior.period
    (shortest, longest), (least, most) = model.prior.period, model.prior.years_left
    mass = f", for a total mass near {model.prior.mass:.2g} M☉" if model.prior.mass else ""
    return (
        f"That covers periods from {shortest:.4g} to {longest:.4g} d, "
        f"and mergers from {least:.3g} to {most:,.0f} yr after the data{mass}."
    )


def _closest_rival(result: SearchResult) -> Mapping[str, Any]:
    return next(
        (each for each in result.rivals.values() if each["binary_lead"] == result.ln_bayes_factor_vs_rivals), {}
    )


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _value(result: SearchResult) -> str:
    value = f"ln B = {result.ln_bayes_factor:z.1f}"
    if (probability := result.false_alarm_probability) is not None:
        alarm = FalseAlarm(probability, result.false_alarm_probability_error or 0.0, result.false_alarm_trials or 0)
        limit = f"at most about {probability:.2g}, the floor of {alarm.trials} trials"
        value += f"; false-alarm probability {limit if alarm.is_at_floor else f'{probability:.2g} ± {alarm.error:.1g}'}"
    return f"({value})"
