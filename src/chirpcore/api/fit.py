"""`chirpcore.fit`."""

from dataclasses import asdict, replace
from typing import Any, Literal

from chirpcore.api.read import as_lightcurve
from chirpcore.errors import InputError
from chirpcore.fitting.run import sample_posterior
from chirpcore.fitting.schedule import SamplerName, Schedule
from chirpcore.hypotheses.base import Hypothesis, name_of, title_of
from chirpcore.hypotheses.chirp import Chirp
from chirpcore.hypotheses.evidence import Curve, Evidence, is_same_period
from chirpcore.hypotheses.orbit import Orbit
from chirpcore.hypotheses.registry import resolved
from chirpcore.judging.caveats import Code
from chirpcore.judging.checks import reading_warnings, scientific_warnings
from chirpcore.judging.full_result import Judgement, judged
from chirpcore.model.model import build_model
from chirpcore.model.options import (
    DEFAULT_TRIALS,
    AmplitudeMode,
    ErrorMode,
    FalseAlarmMethod,
    ModelOptions,
    false_alarm_options,
)
from chirpcore.model.prior import Prior, require_blind
from chirpcore.orbit.naming import with_higher_orders
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.result import Explanation
from chirpcore.searching.search import Search
from chirpcore.storage.fit_result import FitResult

_PULSE_HARMONICS = 4
_TOLERABLE_ERROR = 1.0  # of a tempered ln B


def fit(
    lightcurve: Any,
    prior: Prior | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = 1,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    hypothesis: str | Hypothesis | None = None,
    leading_order: bool = False,
    test_chirp: bool = False,
    orbit: Literal["circular", "eccentric"] | None = None,
    sampler: SamplerName = "guided",
    seed: int = 0,
    redshift: float | None = None,
    mass: float | None = None,
    false_alarm: FalseAlarmMethod | None = None,
    trials: int = DEFAULT_TRIALS,
    chains: int = 4,
    warmup: int | None = None,
    draws: int | None = None,
    max_draws: int | None = None,
    progress: bool = False,
) -> FitResult:
    """Sample the posterior of a chirp in quasar noise, and weigh it against its rivals.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        One object.
    prior, errors, noise, harmonics, doppler, amplitudes, test_chirp, seed, false_alarm, trials
        As in `search`.
    leading_order : bool
        Leaves out the post-Newtonian terms and the mass ratio, as the paper does. Its prior implies this.
    hypothesis : str or Hypothesis, optional
        Fits this in place of the chirp, such as 'gas', 'star' or one of your own. It also joins the comparison.
        `draws` then counts walkers, as for an orbit.
    orbit : str, optional
        'circular' or 'eccentric' fits a physical orbit, whose light is boosted and lensed. Its search has four
        harmonics, unless you ask for two or more. `draws` then counts walkers. `max_draws` / `draws` limits
        how long they run, and how slowly they start again if they do not converge.
    sampler : str
        'guided', or 'comb', which is the paper's HMC-Gibbs. They have the same posterior, and the first is quicker.
    redshift : float, optional
        Adds the source-frame mass, the separation and the gravitational waves to the summary.
    mass : float, optional
        A total mass known otherwise, in solar masses, as in `Prior`. The chirp's mass is also tested against it.
    chains : int
        At least two.
    warmup, draws, max_draws : int, optional
        For each chain. A fit that has not converged doubles its draws, up to `max_draws`.
    progress : bool
        Shows a progress bar.

    Returns
    -------
    FitResult
    """
    source: dict[str, Any] = {"redshift": redshift, "mass": mass}
    prior = replace(prior or Prior(), **{name: value for name, value in source.items() if value is not None})
    options, chosen = (
        ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes),
        _chosen(hypothesis, orbit),
    )
    if chosen and (sampler != "guided" or warmup is not None):
        raise InputError("An orbit or another hypothesis is sampled by tempering, so leave out --sampler and --warmup.")
    if isinstance(chosen, Orbit) and options.harmonics == 1:
        options = replace(options, harmonics=_PULSE_HARMONICS)
    schedule, alarm_options = (
        Schedule.of(sampler, chains, warmup, draws, max_draws),
        false_alarm_options(false_alarm, trials),
    )
    asked = {
        "false_alarm": false_alarm,
        "test_chirp": test_chirp,
        "mass": prior.mass,
        "orbit": orbit,
        "hypothesis": chosen,
    }
    for name in filter(asked.get, asked):
        require_blind(prior, name)

    lightcurve = as_lightcurve(lightcurve)
    if isinstance(chosen, Orbit) and not lightcurve.in_magnitudes:
        raise InputError("An orbit's mass rests on its amplitude, which these fluxes lack. Give --reference-mag.")
    search = Search(build_model(lightcurve, prior, options), seed)
    posterior, fitted, judgement = None, dict[Hypothesis, Evidence](), None
    if chosen:
        posterior, fitted[chosen] = chosen.posterior(search, schedule, progress)
    if search.model.prior.period:
        judgement = judged(search, alarm_options, test_chirp, progress, fitted)
        search = judgement.search
        if not chosen and _is_at_another_period(search, judgement):
            search = _pulse_near(judgement.result.period, search)
    model, leading_order = search.model, bool(leading_order or prior.comb_frequency)
    if posterior and isinstance(chosen, Orbit) and not leading_order:
        rng = random_stream(seed, Stream.ORBIT, 2)
        posterior = replace(posterior, samples=with_higher_orders(posterior.samples, model.n_groups, rng))
    posterior = posterior or sample_posterior(search, schedule, seed, progress, leading_order)

    caveats = (
        judgement.caveats if judgement else [*scientific_warnings(search, search.best_period), *reading_warnings(model)]
    )
    has_overtones = isinstance(chosen, Orbit) and chosen.is_eccentric
    warnings = [
        *posterior.warnings(),
        *(each.text for each in caveats if not (has_overtones and each.code is Code.OVERTONE)),
    ]
    if chosen and (error := fitted[chosen].error) > _TOLERABLE_ERROR:
        warnings.append(
            f"The ln B of {title_of(chosen)} is uncertain by {error:.1f}, so a mode may be missing. Raise --draws."
        )
    return FitResult(
        lightcurve=model.lightcurve,
        prior=model.prior,
        settings={
            **asdict(model.options),
            "leading_order": leading_order,
            "test_chirp": bool(test_chirp),
            "seed": int(seed),
            "redshift": prior.redshift,
            "mass": prior.mass,
            "false_alarm": false_alarm,
            **({"daily_errors": True} if model.has_daily_errors else {}),
            **asdict(schedule),
            **(_settings_of(chosen) if chosen else {}),
        },
        evidence=judgement.result if judgement else None,
        warnings=tuple(warnings),
        _posterior=posterior,
        _findings=_findings(chosen, fitted[chosen], search, posterior.is_drifting) if chosen else None,
        _curves=_curves(judgement, fitted) if judgement else {},
        _added_error=model.added_error,
        _limit_sites=model.limit_sites,
    )


def _chosen(hypothesis: str | Hypothesis | None, orbit: str | None) -> Hypothesis | None:
    """None for the chirp."""
    if orbit not in (None, "circular", "eccentric"):
        raise InputError(f"orbit must be 'circular' or 'eccentric', not {orbit!r}.")
    if orbit and hypothesis:
        raise InputError("An orbit is a hypothesis, so give either --orbit or --hypothesis.")
    chosen = Orbit(orbit == "eccentric") if orbit else resolved(hypothesis or Chirp())
    return None if type(chosen) is Chirp else chosen


def _is_at_another_period(search: Search, judgement: Judgement) -> bool:
    """A sinusoid may settle on a pulse's overtone, and its posterior would then have the wrong period and mass."""
    result, span_days = judgement.result, search.model.lightcurve.span
    return result.explanation == Explanation.BINARY and not is_same_period(result.period, search.best_period, span_days)


def _pulse_near(period_days: float, search: Search) -> Search:
    model = search.model
    prior = replace(model.prior, period=(0.8 * period_days, 1.25 * period_days))
    options = replace(model.options, harmonics=max(model.options.harmonics, _PULSE_HARMONICS))
    return Search(build_model(model.lightcurve, prior, options), search.seed)


def _settings_of(chosen: Hypothesis) -> dict[str, str]:
    if isinstance(chosen, Orbit):
        return {"orbit": "eccentric" if chosen.is_eccentric else "circular", "sampler": "tempering"}
    return {"hypothesis": name_of(chosen), "sampler": "tempering"}


def _findings(chosen: Hypothesis, evidence: Evidence, search: Search, is_drifting: bool) -> dict[str, Any]:
    """All that a stored fit needs of its hypothesis, whose class may not be at hand when it is opened."""
    return evidence.findings or {
        "name": name_of(chosen),
        "title": title_of(chosen),
        "ln_bayes_factor": evidence.ln_evidence - search.noise_sample.ln_evidence,
        "ln_bayes_factor_error": evidence.error,
        "units": {each.name: each.unit for each in chosen.parameters(search.model)},
        "is_drifting": is_drifting,
    }


def _curves(judgement: Judgement, fitted: dict[Hypothesis, Evidence]) -> dict[str, Curve]:
    """Of the winner, and of what was fitted."""
    shown = [(title_of(hypothesis), evidence, evidence.best) for hypothesis, evidence in fitted.items()]
    if vetting := judgement.vetting:
        shown.insert(0, (vetting.title, vetting.winner, vetting.best))
    return {title: evidence.curve(best) for title, evidence, best in shown if evidence.curve}
