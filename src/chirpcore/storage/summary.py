"""What `summary.json` says of a fit. It withholds what only a binary has, unless a binary is established."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from chirpcore.fitting.posterior import is_in_magnitudes
from chirpcore.forecasting import source
from chirpcore.forecasting.maxima import next_flares, next_maxima
from chirpcore.hypotheses.binary import cycles_per_orbit
from chirpcore.judging.answers import chirp_answer, signal_answer
from chirpcore.judging.caveats import Code
from chirpcore.judging.option_answers import hypothesis_answer, law_answer, mass_answer, noise_answer, orbit_answers
from chirpcore.judging.readings import Reading, as_rows
from chirpcore.judging.verdict import ChirpVerdict, decide
from chirpcore.model.bands import NO_LEVEL
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.searching.result import CHIRP_TEST_FIELDS, DHO_FIELDS, SearchResult
from chirpcore.searching.significance.upper_limits import CREDIBILITY
from chirpcore.storage.formats import FORMAT

if TYPE_CHECKING:
    from chirpcore.storage.fit_result import FitResult

EVIDENCE_KEYS = ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp")
FALSE_ALARM_KEYS = ("false_alarm_probability", "false_alarm_probability_error", "false_alarm_trials")
_VETTING_KEYS = ("explanation", "ln_bayes_factor_vs_rivals", "rivals", "alias_period")
_OF_A_BINARY = ("chirp_mass", "total_mass", "time_to_merger", "time_left", "mass_ratio", "higher_orders")
_OF_THE_PERIOD = ("redshift", "gravitational_wave_frequency")
_MAXIMA_FORECAST = 5


def summary_of(fit: "FitResult") -> dict[str, Any]:
    lightcurve, result, last_time = fit.lightcurve, fit.evidence, fit.lightcurve.time[-1]
    decision = result and decide(_as_judged(fit, result), lightcurve.span)
    is_established = not decision or decision.is_established
    may_quote = is_established or fit._quotes_everything
    has_chirp = not decision or decision.chirp in (ChirpVerdict.YES, ChirpVerdict.POSSIBLY)
    has_mass = fit._quotes_everything or (may_quote and (has_chirp or "orbit" in fit.settings))
    may_predict = may_quote and _is_an_inspiral(fit)
    summary: dict[str, Any] = {
        "format": FORMAT,
        "version": fit.version,
        "name": lightcurve.name,
        "n_observations": len(lightcurve),
        "n_limits": int(lightcurve.is_limit.sum()),
        "in_magnitudes": lightcurve.in_magnitudes,
        "n_dropped": sum(lightcurve.dropped.values()),
        "dropped": lightcurve.dropped,
        "down_weighted": _down_weighted(fit),
        "calendar": [line._asdict() for line in fit._model.noise.calendar],
        "groups": list(lightcurve.groups),
        "notes": list(lightcurve.notes),
        "reference_time": lightcurve.reference_time,
        **{key: getattr(result, key, None) for key in _evidence_keys(fit)},
        "amplitude_upper_limit": _amplitude_upper_limit(fit) if lightcurve.in_magnitudes else None,
        "verdict": _answers(fit, _as_judged(fit, result)) if result else None,
        "binary_verdict": decision and str(decision.signal),
        "chirp_verdict": decision and str(decision.chirp),
        "warning_codes": list(result.warning_codes) if result else [],
        "is_established": is_established,
        "is_mass_measured": has_mass,
        **_reading(fit, may_quote, has_mass),
        "converged": fit.converged,
        "n_draws": fit._posterior.diverged.shape[1],
        "diverged_fraction": float(fit._posterior.diverged.mean()),
        "warnings": list(fit.warnings),
        "parameters": {
            name: each
            for name, each in fit._posterior.parameters.items()
            if (may_quote or name not in _OF_A_BINARY) and not _lacks_level(name, lightcurve)
        },
        **(source.timing(fit._predictive) if may_predict else dict.fromkeys(source.TIMING_KEYS)),
        "position": lightcurve.position and list(lightcurve.position),
        "source": _source(fit, has_mass) if may_quote else None,
        "next_maxima": next_maxima(fit._predictive, last_time, _MAXIMA_FORECAST) if may_predict else [],
        "prior": asdict(fit.prior),
        "settings": fit.settings,
    }
    if fit._findings and "orbit" in fit.settings:
        summary["orbit"] = {key: each for key, each in fit._findings.items() if may_quote or key != "advance"}
        summary["next_flares"] = next_flares(fit._predictive, last_time, _MAXIMA_FORECAST) if may_predict else []
    elif fit._findings:
        summary["hypothesis"] = fit._findings
    return summary


def _is_an_inspiral(fit: "FitResult") -> bool:
    return fit._is_built_in and fit._predictive.inspiral is not None


def _reading(fit: "FitResult", may_quote: bool, has_mass: bool) -> dict[str, Any]:
    """The search's readings, at the fit's own period and mass. With none, there is only the one that it assumed."""
    samples, cycles = fit._posterior.samples, float(np.median(cycles_per_orbit(fit._draws)))
    if not (may_quote and samples.keys() >= {"period", "chirp_mass"}):
        return {"orbital_period": None, "cycles_per_orbit": None, "readings": []}
    weighed = fit.evidence.readings if fit.evidence and not fit._findings else []
    readings = [Reading(each["cycles_per_orbit"], each["probability"]) for each in weighed] or [Reading(cycles, 1.0)]
    mode = fit._predictive.main_mode if _is_an_inspiral(fit) else slice(None)
    period, mass = (float(np.median(samples[name].ravel()[mode])) for name in ("period", "chirp_mass"))
    rows = as_rows(readings, period, mass if has_mass else None)
    return {"orbital_period": cycles * period, "cycles_per_orbit": cycles, "readings": rows}


def _amplitude_upper_limit(fit: "FitResult") -> float:
    searched = fit.evidence and fit.evidence.amplitude_upper_limit
    return searched or float(np.quantile(fit._posterior.samples["amplitude"], CREDIBILITY))


def _evidence_keys(fit: "FitResult") -> list[str]:
    keys, result = [*EVIDENCE_KEYS, *(f"{key}_error" for key in EVIDENCE_KEYS), *_VETTING_KEYS], fit.evidence
    if result and result.false_alarm_probability is not None:
        keys += FALSE_ALARM_KEYS
    if result and result.ln_evidence_noise_drw is not None:
        keys += [key for key in DHO_FIELDS if key not in fit._posterior.samples]
    if result and result.ln_bayes_factor_vs_drift is not None:
        keys += CHIRP_TEST_FIELDS
    return keys


def _as_judged(fit: "FitResult", result: SearchResult) -> SearchResult:
    """An orbit speaks for the binary if it fits better, since harmonics miss narrow flares."""
    if fit._findings and "orbit" in fit.settings and fit._findings["ln_bayes_factor"] > result.ln_bayes_factor:
        return replace(result, ln_bayes_factor=fit._findings["ln_bayes_factor"], period=fit._predictive.main_period)
    return result


def _answers(fit: "FitResult", result: SearchResult) -> dict[str, str]:
    """To "is it a binary?" and "is it chirping?", and to what else the options ask."""
    decision, is_orbit = decide(result, fit.lightcurve.span), "orbit" in fit.settings
    period = fit._predictive.main_period if _is_an_inspiral(fit) else result.period
    answers = {
        "signal": signal_answer(result, decision, fit._model, period, bool(fit.warnings)),
        "chirp": chirp_answer(result, decision, not is_orbit),
    }
    if result.ln_evidence_noise_drw is not None:
        answers["noise"] = noise_answer(result)
    if result.ln_bayes_factor_vs_drift is not None:
        answers["law"] = law_answer(result, decision.is_established)
    if (mass := fit.settings.get("mass")) and "chirp_mass" in fit._posterior.samples:
        chirp_masses = fit._posterior.samples["chirp_mass"] / (1.0 + fit.settings["redshift"])
        has_signal = decision.is_established or Code.OTHER_MASS in result.warning_codes
        answers["mass"] = mass_answer(result, has_signal, chirp_masses, mass)
    if fit._findings and is_orbit:
        answers |= orbit_answers(fit._findings, decision.is_established, "eccentricity" in fit._posterior.samples)
    elif fit._findings:
        answers["hypothesis"] = hypothesis_answer(fit._findings, result)
    return answers


def _down_weighted(fit: "FitResult") -> list[dict[str, Any]]:
    if fit._model.added_error is None:
        return []
    columns = {name: getattr(fit.lightcurve, name) for name in ("time", "band", "magnitude", "error")}
    columns["added_error"] = fit._model.added_error
    return [
        {name: values[row].item() for name, values in columns.items()} for row in np.flatnonzero(fit._model.added_error)
    ]


def _source(fit: "FitResult", has_mass: bool) -> dict[str, Any] | None:
    """Another hypothesis has only what follows from its period and chirp mass."""
    redshift, samples = fit.settings["redshift"], fit._posterior.samples
    if redshift is None or not samples.keys() >= {"period", "chirp_mass"}:
        return None
    waves = source.waves(1.0 / (cycles_per_orbit(fit._draws) * samples["period"]), samples["chirp_mass"], redshift)
    found = waves | source.sheet(fit._predictive, redshift) if _is_an_inspiral(fit) else waves
    return {key: each if has_mass or key in _OF_THE_PERIOD else None for key, each in found.items()}


def _lacks_level(name: str, lightcurve: Lightcurve) -> bool:
    """Whether this parameter would be in magnitudes, but is of fluxes with no zero level."""
    group = name.rpartition("_")[2]
    is_marked = group.isdigit() and NO_LEVEL in "".join(lightcurve.groups[int(group) :][:1])
    return is_in_magnitudes(name) and (is_marked or not lightcurve.in_magnitudes)
