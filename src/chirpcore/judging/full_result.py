"""A search's result, judged, and with whatever the options add to it."""

from dataclasses import replace
from typing import Any

from chirpcore.judging.checks import scientific_warnings
from chirpcore.judging.verdict import short_verdicts
from chirpcore.model.model import build_model
from chirpcore.model.options import FalseAlarmOptions
from chirpcore.searching.result import SearchResult
from chirpcore.searching.search import Search
from chirpcore.searching.significance.chirp_laws import ChirpTest
from chirpcore.searching.significance.false_alarm import false_alarm


def search_result(
    search: Search, alarm_options: FalseAlarmOptions | None, test_chirp: bool, progress: bool = False
) -> SearchResult:
    model = search.model
    extras: dict[str, Any] = {}
    if model.noise.has_many_modes:
        plain = Search(build_model(model.lightcurve, model.prior, replace(model.options, noise="drw")), search.seed)
        extras |= {
            "ln_evidence_noise_drw": plain.noise_sample.ln_evidence,
            "ln_bayes_factor_drw": plain.ln_bayes_factor,
        }
    if test_chirp:
        test = ChirpTest(search)
        extras |= test.drift_fields() | test.braking_fields()
    if alarm_options:
        extras |= false_alarm(search, alarm_options, progress).as_fields()
    result, warnings = replace(search.result(), **extras), scientific_warnings(search)
    if not result.is_precise:
        warnings.insert(
            0, f"The Bayes factors are imprecise: their numerical error is at least {result._worst_error:.2f}."
        )
    return replace(result, warnings=tuple(warnings), **short_verdicts(result, model.lightcurve.span))
