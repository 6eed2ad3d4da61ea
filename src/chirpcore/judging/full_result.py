"""A search's result: vetted, judged, and with whatever the options add to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chirpcore.fitting.post_newtonian import weighted_inspirals, with_higher_orders
from chirpcore.hypotheses.base import Hypothesis, name_of
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.laws import Braking, Drift
from chirpcore.hypotheses.season import Season
from chirpcore.inference.weights import ln_sum, weighted_quantiles
from chirpcore.judging.caveats import FRAGILE, Caveat, Code
from chirpcore.judging.checks import overtone_warnings, reading_warnings, residual_warnings, scientific_warnings
from chirpcore.judging.comparison import compared_with_rivals
from chirpcore.judging.other_ranges import outside_warnings
from chirpcore.judging.readings import as_rows, readings_of
from chirpcore.judging.robustness import colour_warnings, narrow_support_warnings
from chirpcore.judging.verdict import Verdict, decide
from chirpcore.judging.vetting import Vetting, vetted
from chirpcore.model.model import Model
from chirpcore.model.options import FalseAlarmOptions
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, WEAK_LN_BAYES_FACTOR, Explanation, SearchResult
from chirpcore.searching.search import Search
from chirpcore.searching.significance.false_alarm import false_alarm

_INSPIRALS = 1000
_GREAT_LINE = 0.5  # times the scatter of the data


class Judgement(NamedTuple):
    result: SearchResult
    caveats: list[Caveat]
    vetting: Vetting | None


def judged(
    search: Search,
    alarm_options: FalseAlarmOptions | None = None,
    test_chirp: bool = False,
    progress: bool = False,
    rivals: Sequence[Hypothesis] = (),
    fitted: Mapping[Hypothesis, Evidence] = {},
) -> Judgement:
    """Rivals are weighed only if something beats the noise. The user's `rivals`, and those `fitted`, join them."""
    model, vetting = search.model, None
    caveats, drift = list(outside_warnings(search)), search.refined(Drift()) if test_chirp else None
    others = (each.ln_evidence - search.noise.ln_evidence for each in (drift, *fitted.values()) if each)
    if not caveats and max([search.ln_bayes_factor, *others]) >= NOTABLE_LN_BAYES_FACTOR:
        known = {name_of(hypothesis): evidence for hypothesis, evidence in fitted.items()}
        added = [*fitted, *(each for each in rivals if name_of(each) not in known)]
        vetting = vetted(compared_with_rivals(search, added, known), model.lightcurve.span)
    result = _with_vetting(search.result(), vetting, search) if vetting else search.result()
    if search.measured is not search:
        measured = search.measured.result()
        result = replace(result, amplitude=measured.amplitude, amplitude_upper_limit=measured.amplitude_upper_limit)
    if search.screened:
        caveats += residual_warnings(search)
    elif not result.rival_won:
        caveats += scientific_warnings(search)
    if vetting and not result.rival_won and result.ln_bayes_factor >= NOTABLE_LN_BAYES_FACTOR:
        caveats += [*narrow_support_warnings(search), *colour_warnings(search)]
    if vetting and result.ln_bayes_factor >= NOTABLE_LN_BAYES_FACTOR and not _has_lost(result, search):
        caveats += overtone_warnings(search)
    if any(each.code in FRAGILE for each in caveats):
        result = replace(result, explanation=str(Explanation.NOISE))
    if result.ln_bayes_factor < WEAK_LN_BAYES_FACTOR and not vetting:
        result = replace(result, **_of_the_calendar(model))
    if not result.rival_won:
        cycles = result.readings[0]["cycles_per_orbit"] if result.readings else model.prior.cycles_per_orbit or 1.0
        result = replace(result, cycles_per_orbit=cycles, orbital_period=cycles * result.period)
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
    return Judgement(replace(result, **verdicts), caveats, vetting)


def _with_vetting(result: SearchResult, vetting: Vetting, search: Search) -> SearchResult:
    """The period that is quoted becomes the winner's. A binary's merger is then dated as a fit would date it."""
    result = replace(
        result,
        explanation=str(vetting.explanation),
        ln_bayes_factor_vs_rivals=vetting.lead,
        rivals=vetting.rivals,
        alias_period=vetting.alias_period,
    )
    if result.explanation == Explanation.NOISE:
        return result
    best, readings = vetting.winner.best, []
    if vetting.winner is search.binary:
        readings = readings_of(search.binary)
        values = search.best.values | {"cycles_per_orbit": np.array([readings[0].cycles_per_orbit])}
        if search.model.options.harmonics > 1:
            values = with_higher_orders(values, np.full((2, 1), 0.5), search.model)
        best = {name: float(each[0]) for name, each in (values | Binary().derived(values, search.model)).items()}
    return replace(
        result,
        period=(period := best.get("period", result.period)),
        frequency_derivative=best.get("frequency_derivative"),
        time_to_merger=None if result.rival_won else best.get("time_to_merger"),
        readings=as_rows(readings, period, best.get("chirp_mass")),
    )


def _of_the_calendar(model: Model) -> dict[str, Any]:
    """If most of the variation is a line of the calendar's within the range searched, that is the explanation."""
    assert model.prior.period
    shortest, longest = model.prior.period
    for line in model.noise.calendar:
        if line.size_mag > _GREAT_LINE * model.scale and shortest < line.period_days < longest:
            steady = {"frequency_derivative": 0.0, "time_to_merger": None}
            return {"explanation": Season.name, "period": line.period_days, **steady}
    return {}


def _of_plain_noise(search: Search) -> dict[str, Any]:
    """Noise of many modes can imitate a signal, so a random walk's values are given too."""
    if not (plain := search.under_a_walk):
        return {}
    return {"ln_evidence_noise_drw": plain.noise.ln_evidence, "ln_bayes_factor_drw": plain.ln_bayes_factor}


def _of_other_laws(search: Search, drift: Evidence) -> dict[str, Any]:
    """The braking index is fitted only if there is a signal, and a lengthening period does not fit it far better."""
    binary, laws, derivative = search.binary, {Drift.name: drift}, drift.best["frequency_derivative"]
    fields: dict[str, Any] = {"drift_period": drift.period, "drift_frequency_derivative": derivative}
    rising, falling = sorted([drift.ln_evidence, -math.inf], reverse=derivative > 0)
    least = max(search.noise.ln_evidence + NOTABLE_LN_BAYES_FACTOR, falling - NOTABLE_LN_BAYES_FACTOR)
    if max(binary.ln_evidence, rising) >= least:
        laws[Braking.name] = braking = search.refined(Braking())
        quantiles = weighted_quantiles(braking.draws.values["braking_index"], braking.draws.weights, [0.05, 0.5, 0.95])
        fields |= zip(("braking_index_q05", "braking_index", "braking_index_q95"), quantiles.tolist(), strict=True)
    of_waves = binary.ln_evidence
    if search.model.options.harmonics > 1:  # near a merger, the post-Newtonian terms look like a higher braking index
        case, rng = binary.cases[0], random_stream(search.seed, Stream.SAMPLER)
        ln_weights = weighted_inspirals(case.problem, case.picks(_INSPIRALS), rng)[1]
        of_waves += float(np.logaddexp(0.0, ln_sum(ln_weights) - math.log(_INSPIRALS))) - math.log(2.0)
    for name, law in laws.items():
        fields[f"ln_bayes_factor_vs_{name}"] = of_waves - law.ln_evidence
        fields[f"ln_bayes_factor_vs_{name}_error"] = math.hypot(binary.error, law.error)
    return fields


def _has_lost(result: SearchResult, search: Search) -> bool:
    return decide(result, search.model.lightcurve.span).signal is Verdict.NO
