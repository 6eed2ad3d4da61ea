"""A search's result: vetted, judged, and with whatever the options add to it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from chirpcore.hypotheses.base import Hypothesis, name_of
from chirpcore.hypotheses.braking import Braking
from chirpcore.hypotheses.drift import Drift
from chirpcore.hypotheses.evidence import Evidence, is_same_period
from chirpcore.hypotheses.season import Season
from chirpcore.inference.weights import weighted_quantiles
from chirpcore.judging.caveats import FRAGILE, Caveat, Code
from chirpcore.judging.checks import reading_warnings, residual_warnings, scientific_warnings
from chirpcore.judging.comparison import RIVALS, compared
from chirpcore.judging.overtones import overtone_warnings
from chirpcore.judging.robustness import colour_warnings, narrow_support_warnings, second_signal_warnings
from chirpcore.judging.verdict import decide
from chirpcore.judging.vetting import Vetting, vetted
from chirpcore.model.model import build_model
from chirpcore.model.options import FalseAlarmOptions
from chirpcore.searching.pulses import pulse_search
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, Explanation, SearchResult
from chirpcore.searching.search import Search
from chirpcore.searching.significance.false_alarm import false_alarm


class Judgement(NamedTuple):
    result: SearchResult
    caveats: list[Caveat]
    vetting: Vetting | None
    search: Search  # that the result is of


def judged(
    search: Search,
    alarm_options: FalseAlarmOptions | None = None,
    test_chirp: bool = False,
    progress: bool = False,
    fitted: Mapping[Hypothesis, Evidence] = {},
) -> Judgement:
    """Rivals are weighed only if something beats the noise. Hypotheses that have been `fitted` join them."""
    caveats, vetting = [], None
    if not fitted and (pulse := pulse_search(search)):
        text = (
            f"The signal is far from a sinusoid, which gives ln B = {search.ln_bayes_factor:z.1f}. "
            f"These values are for a pulse of {pulse.model.shape.count} harmonics."
        )
        search, caveats = pulse, [Caveat(Code.PULSE, text)]
    model, noise = search.model, search.noise_sample.ln_evidence
    result, drift = search.result(), Drift().evidence(search) if test_chirp else None
    highest = max([result.ln_bayes_factor, *(each.ln_evidence - noise for each in (drift, *fitted.values()) if each)])
    if highest >= NOTABLE_LN_BAYES_FACTOR:
        known = {name_of(hypothesis): evidence for hypothesis, evidence in fitted.items()}
        hypotheses = [*(each for each in RIVALS if each.name not in known), *fitted]
        vetting = vetted(compared(search, hypotheses, known), result.period, model.lightcurve.span)
        result = _with_vetting(result, vetting, model.lightcurve.span)
        if vetting.explanation == Season.name:
            caveats += second_signal_warnings(search, vetting.winner)
    if search.screened:
        caveats += residual_warnings(search)
    elif not result.rival_won:
        caveats += scientific_warnings(search, result.period)
    if not result.rival_won and result.ln_bayes_factor >= NOTABLE_LN_BAYES_FACTOR:
        caveats += [*narrow_support_warnings(search), *colour_warnings(search), *overtone_warnings(model, search.best)]
    if any(each.code in FRAGILE for each in caveats):
        result = replace(result, explanation=str(Explanation.NOISE))
    result = replace(result, **_of_plain_noise(search), **(_of_other_laws(search, drift) if drift else {}))
    if alarm_options:
        result = replace(result, **false_alarm(search, alarm_options, progress).as_fields())
    if not result.is_precise:
        text = f"The Bayes factors are imprecise: their numerical error is at least {result.worst_error:.2f}."
        caveats.insert(0, Caveat(Code.IMPRECISE, text))
    caveats += reading_warnings(model)
    if not model.lightcurve.in_magnitudes:
        result = replace(result, amplitude=None, sigma=None, amplitude_upper_limit=None)
    result = replace(
        result,
        warnings=tuple(each.text for each in caveats),
        warning_codes=tuple(str(each.code) for each in caveats),
    )
    verdicts: dict[str, Any] = decide(result, model.lightcurve.span).as_fields()
    return Judgement(replace(result, **verdicts), caveats, vetting, search)


def _with_vetting(result: SearchResult, vetting: Vetting, span_days: float) -> SearchResult:
    """The period that is quoted becomes the winner's."""
    result = replace(
        result,
        explanation=str(vetting.explanation),
        ln_bayes_factor_vs_rivals=vetting.lead,
        rivals=vetting.rivals,
        alias_period=vetting.alias_period,
    )
    period, derivative = vetting.best.get("period", result.period), vetting.best.get("frequency_derivative", 0.0)
    if result.rival_won:
        return replace(result, period=period, frequency_derivative=derivative, time_to_merger=None)
    if result.explanation == Explanation.NOISE or is_same_period(period, result.period, span_days):
        return result
    return replace(
        result, period=period, frequency_derivative=derivative, time_to_merger=vetting.best.get("time_to_merger")
    )


def _of_plain_noise(search: Search) -> dict[str, Any]:
    """Noise of many modes can imitate a signal, so a random walk's values are given too."""
    model = search.model
    if not model.noise.has_many_modes:
        return {}
    plain = Search(build_model(model.lightcurve, model.prior, replace(model.options, noise="drw")), search.seed)
    return {"ln_evidence_noise_drw": plain.noise_sample.ln_evidence, "ln_bayes_factor_drw": plain.ln_bayes_factor}


def _of_other_laws(search: Search, drift: Evidence) -> dict[str, Any]:
    """The braking index is fitted only if there is a signal, and a lengthening period does not fit it far better."""
    chirp, laws = search.chirp, {Drift.name: drift}
    fields: dict[str, Any] = {
        "drift_period": drift.period,
        "drift_frequency_derivative": drift.best["frequency_derivative"],
    }
    rising, falling = sorted([drift.ln_evidence, -math.inf], reverse=drift.best["frequency_derivative"] > 0)
    if max(chirp.ln_evidence, rising) >= max(
        search.noise_sample.ln_evidence + NOTABLE_LN_BAYES_FACTOR, falling - NOTABLE_LN_BAYES_FACTOR
    ):
        laws[Braking.name] = braking = Braking().evidence(search)
        assert braking.draws
        quantiles = weighted_quantiles(braking.draws.values["braking_index"], braking.draws.weights, [0.05, 0.5, 0.95])
        fields |= zip(("braking_index_q05", "braking_index", "braking_index_q95"), quantiles.tolist(), strict=True)
    for name, law in laws.items():
        fields[f"ln_bayes_factor_vs_{name}"] = chirp.ln_evidence - law.ln_evidence
        fields[f"ln_bayes_factor_vs_{name}_error"] = math.hypot(chirp.error, law.error)
    return fields
