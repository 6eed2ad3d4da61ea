"""`chirpcore.fit`."""

import math
from dataclasses import asdict, replace
from typing import Any, Literal

from chirpcore.api.read import as_lightcurve
from chirpcore.api.signatures import takes_model_options
from chirpcore.errors import InputError
from chirpcore.fitting.run import SamplerName, Schedule, sample_posterior
from chirpcore.judging.checks import scientific_warnings
from chirpcore.judging.full_result import search_result
from chirpcore.judging.overtones import ASSUMES_A_CIRCLE
from chirpcore.model.model import build_model
from chirpcore.model.options import DEFAULT_TRIALS, FalseAlarmMethod, ModelOptions, false_alarm_options
from chirpcore.model.prior import Prior, require_blind
from chirpcore.searching.search import Search
from chirpcore.storage.fit_result import FitResult

_ORBIT_HARMONICS = 4


@takes_model_options
def fit(
    lightcurve: Any,
    prior: Prior | None = None,
    *,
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
    **model_options: Any,
) -> FitResult:
    """Sample the posterior of a chirp in quasar noise.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        One object.
    orbit : str, optional
        'circular' or 'eccentric' fits a physical orbit, whose light is boosted and lensed. Its search has four
        harmonics, unless you ask for two or more. `draws` then counts walkers. `max_draws` / `draws` limits
        how long they run, and how slowly they start again if they do not converge.
    sampler : str
        'guided', or 'comb', which is the paper's and far slower.
    redshift : float, optional
        Adds the source-frame mass and the strain to the summary.
    mass : float, optional
        A total mass known otherwise, in solar masses, to compare with the chirp's. Needs `redshift`.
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
    if redshift is not None and not 0 < redshift < math.inf:
        raise InputError(f"The redshift must be positive, not {redshift}.")
    if mass is not None and not 1e2 <= mass <= 1e13:
        raise InputError(f"The mass is in solar masses, from 1e2 to 1e13, and not {mass}.")
    if mass is not None and redshift is None:
        raise InputError("A chirp gives a redshifted mass, so --mass needs --redshift.")
    options = ModelOptions(**model_options)
    if orbit not in (None, "circular", "eccentric"):
        raise InputError(f"orbit must be 'circular' or 'eccentric', not {orbit!r}.")
    if orbit and (sampler != "guided" or warmup is not None):
        raise InputError("An orbit has a sampler of its own, so leave out --sampler and --warmup.")
    if orbit and options.harmonics == 1:
        options = replace(options, harmonics=_ORBIT_HARMONICS)
    schedule = Schedule.of(sampler, chains, warmup, draws, max_draws)
    prior, alarm_options = prior or Prior(), false_alarm_options(false_alarm, trials)
    for name, is_asked in {"false_alarm": false_alarm, "test_chirp": test_chirp, "mass": mass, "orbit": orbit}.items():
        if is_asked:
            require_blind(prior, name)
    model = build_model(as_lightcurve(lightcurve), prior, options)
    integrals = Search(model, seed)
    evidence = search_result(integrals, alarm_options, test_chirp, progress) if model.prior.period else None
    warnings, findings = evidence.warnings if evidence else scientific_warnings(integrals), None
    if orbit:
        from chirpcore.orbit.findings import orbit_warnings
        from chirpcore.orbit.sampling import fit_orbit

        posterior, findings = fit_orbit(integrals, orbit, schedule, progress)
        warnings = [
            *orbit_warnings(findings),
            *(each for each in warnings if orbit == "circular" or ASSUMES_A_CIRCLE not in each),
        ]
    else:
        posterior = sample_posterior(integrals, schedule, seed, progress)
    return FitResult(
        lightcurve=model.lightcurve,
        prior=model.prior,
        settings={
            **asdict(model.options),
            "test_chirp": bool(test_chirp),
            "seed": int(seed),
            "redshift": redshift and float(redshift),
            "mass": mass and float(mass),
            "false_alarm": false_alarm,
            **asdict(schedule),
            **({"orbit": orbit, "sampler": "tempering"} if orbit else {}),
        },
        evidence=evidence,
        warnings=(*posterior.warnings(), *warnings),
        _posterior=posterior,
        _orbit=findings,
        _added_error=integrals.model.added_error,
    )
