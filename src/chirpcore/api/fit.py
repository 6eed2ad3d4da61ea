"""`chirpcore.fit`."""

import math
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any, Literal

from chirpcore.api.read import as_lightcurve
from chirpcore.errors import InputError
from chirpcore.fitting.orbit.run import fitted_orbit
from chirpcore.fitting.run import sample_posterior
from chirpcore.fitting.schedule import SamplerName, Schedule
from chirpcore.hypotheses.base import Hypothesis, name_of, title_of
from chirpcore.hypotheses.binary import Binary, Chirp
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.orbit import Orbit
from chirpcore.hypotheses.predictive import Curve
from chirpcore.hypotheses.registry import all_resolved, is_built_in, resolved
from chirpcore.judging.caveats import Code
from chirpcore.judging.checks import reading_warnings, scientific_warnings
from chirpcore.judging.full_result import Judgement, judged
from chirpcore.model.model import build_model
from chirpcore.model.options import (
    DEFAULT_HARMONICS,
    DEFAULT_TRIALS,
    AmplitudeMode,
    ErrorMode,
    FalseAlarmMethod,
    ModelOptions,
    false_alarm_options,
)
from chirpcore.model.prior import Prior, require_blind
from chirpcore.searching.search import Search
from chirpcore.storage.fit_result import FitResult
from chirpcore.storage.stored_draws import as_arrays, probe_of

_ORBIT_HARMONICS = 4
_TOLERABLE_ERROR = 1.0  # of the ln B of a hypothesis other than the binary


def fit(
    lightcurve: Any,
    prior: Prior | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = DEFAULT_HARMONICS,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    hypothesis: str | Hypothesis | None = None,
    rivals: Iterable[str | Hypothesis] | None = None,
    leading_order: bool = False,
    test_chirp: bool = False,
    orbit: Literal["circular", "eccentric"] | None = None,
    sampler: SamplerName = "guided",
    seed: int = 0,
    redshift: float | None = None,
    mass: float | None = None,
    cycles_per_orbit: float | None = None,
    false_alarm: FalseAlarmMethod | None = None,
    trials: int = DEFAULT_TRIALS,
    chains: int = 4,
    warmup: int | None = None,
    draws: int | None = None,
    max_draws: int | None = None,
    progress: bool = False,
) -> FitResult:
    """Sample the posterior of a binary in quasar noise, and weigh it against its rivals.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        One object.
    prior, errors, noise, harmonics, doppler, amplitudes, rivals, test_chirp, seed, false_alarm, trials
        As in `search`.
    leading_order : bool
        Leaves out the post-Newtonian terms and the mass ratio, as the paper does. Its prior implies this, and
        one harmonic by default.
    hypothesis : str or Hypothesis, optional
        Fits this in place of the binary, such as 'gas', 'star' or one of your own. It also joins the comparison.
    orbit : str, optional
        'circular' or 'eccentric' fits a physical orbit, whose light is boosted and lensed. Its search has four
        harmonics by default. `draws` then counts walkers. `max_draws` / `draws` limits
        how long they run, and how slowly they start again if they do not converge.
    sampler : str
        'guided', or 'comb', which is the paper's HMC-Gibbs. They have the same posterior, and the first is quicker.
    redshift : float, optional
        Adds the source-frame mass, the separation and the gravitational waves to the summary.
    mass : float, optional
        A total mass known otherwise, in solar masses, as in `Prior`. The chirp's mass is also tested against it.
    cycles_per_orbit : float, optional
        Fixes how often the light varies in an orbit, as in `Prior`.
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
    source: dict[str, Any] = {"redshift": redshift, "mass": mass, "cycles_per_orbit": cycles_per_orbit}
    prior = replace(prior or Prior(), **{name: value for name, value in source.items() if value is not None})
    options = ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes)
    chosen, others = _chosen(hypothesis, orbit), all_resolved(rivals)
    if sampler == "comb" and type(chosen) not in (Binary, Chirp):
        raise InputError("The paper's sampler fits only the binary, so leave out --sampler.")
    if isinstance(chosen, Orbit):
        if warmup is not None:
            raise InputError("An orbit is sampled by tempering, so leave out --warmup.")
        options = replace(options, harmonics=_ORBIT_HARMONICS) if harmonics in (1, DEFAULT_HARMONICS) else options
    schedule = Schedule.of(sampler, chains, warmup, draws, max_draws)
    alarm_options = false_alarm_options(false_alarm, trials)
    asked = {"false_alarm": false_alarm, "test_chirp": test_chirp, "mass": prior.mass, "orbit": orbit}
    for name, value in {**asked, "hypothesis": type(chosen) is not Binary, "rivals": others}.items():
        if value:
            require_blind(prior, name)
    if prior.comb_frequency:  # the paper's prior is on its own model
        leading_order, options = True, replace(options, harmonics=1) if harmonics == DEFAULT_HARMONICS else options

    search, posterior, findings = Search(build_model(as_lightcurve(lightcurve), prior, options), seed), None, None
    if isinstance(chosen, Orbit):
        posterior, evidence, findings = fitted_orbit(chosen, search, schedule, progress, leading_order)
    else:
        evidence = search.refined(chosen)
    fitted, model = {} if evidence is search.binary else {chosen: evidence}, search.model
    judgement = judged(search, alarm_options, test_chirp, progress, others, fitted) if model.prior.period else None
    cycles = judgement.result.cycles_per_orbit if judgement and not fitted else None
    cycles = (cycles or prior.cycles_per_orbit or 1.0) if isinstance(chosen, Binary) else 1.0
    if not posterior:
        model = search.measured.model
        case = (evidence if search.measured is search else search.measured.refined(chosen)).cases[0]
        posterior = sample_posterior(case, schedule, seed, progress, leading_order, cycles)
    assert posterior.fit

    caveats = judgement.caveats if judgement else [*scientific_warnings(search), *reading_warnings(model)]
    has_overtones = isinstance(chosen, Orbit) and chosen.is_eccentric
    warnings = [
        *posterior.warnings(),
        *(each.text for each in caveats if not (has_overtones and each.code is Code.OVERTONE)),
    ]
    if fitted and evidence.error > _TOLERABLE_ERROR:
        warnings.append(
            f"The ln B of {title_of(chosen)} is uncertain by {evidence.error:.1f}, so a mode may be missing."
        )
    if isinstance(chosen, Orbit):
        stated = {"orbit": "eccentric" if chosen.is_eccentric else "circular", "sampler": "tempering"}
    else:
        stated = {"shape": case.problem.case.name} if type(chosen) is Binary else {}
        if hypothesis is not None:
            stated, findings = stated | {"hypothesis": name_of(chosen)}, _findings(chosen, evidence, search)
    return FitResult(
        lightcurve=model.lightcurve,
        prior=model.prior,
        settings={
            **asdict(model.options),
            "leading_order": bool(leading_order),
            "test_chirp": bool(test_chirp),
            "seed": int(seed),
            "redshift": model.prior.redshift,
            "mass": prior.mass,
            "false_alarm": false_alarm,
            **asdict(schedule),
            **stated,
        },
        evidence=judgement.result if judgement else None,
        warnings=tuple(warnings),
        _model=model,
        _posterior=posterior,
        _draws=as_arrays(posterior.fit, posterior.diverged.shape),
        _is_built_in=is_built_in(chosen),
        _quotes_everything=not judgement,
        _findings=findings,
        _probe=None if is_built_in(chosen) else probe_of(posterior.fit),
        _curves=_curves(judgement, fitted) if judgement else {},
    )


def _chosen(hypothesis: str | Hypothesis | None, orbit: str | None) -> Hypothesis:
    if orbit not in (None, "circular", "eccentric"):
        raise InputError(f"orbit must be 'circular' or 'eccentric', not {orbit!r}.")
    if orbit and hypothesis:
        raise InputError("An orbit is a hypothesis, so give either --orbit or --hypothesis.")
    return Orbit(orbit == "eccentric") if orbit else resolved(hypothesis or Binary)


def _findings(chosen: Hypothesis, evidence: Evidence, search: Search) -> dict[str, Any]:
    """All that a summary needs of the hypothesis, whose class may not be at hand when the fit is opened."""
    return {
        "name": name_of(chosen),
        "title": title_of(chosen),
        "ln_bayes_factor": evidence.ln_evidence - search.noise.ln_evidence,
        "ln_bayes_factor_error": math.hypot(evidence.error, search.noise.error),
        "units": {each.name: each.unit for each in evidence.cases[0].problem.prior.parameters if each.unit},
        "is_drifting": False,
    }


def _curves(judgement: Judgement, fitted: dict[Hypothesis, Evidence]) -> dict[str, Curve]:
    """The best fits of the winner, and of what was fitted."""
    shown = [(title_of(hypothesis), evidence) for hypothesis, evidence in fitted.items()]
    if vetting := judgement.vetting:
        shown.insert(0, (vetting.title, vetting.winner))
    return {title: evidence.best_fit.curve(0) for title, evidence in shown}
