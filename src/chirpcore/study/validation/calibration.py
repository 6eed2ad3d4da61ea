"""Simulation-based calibration (Talts et al. 2018) of the fit, and calibration of the Bayes factor.

The variant "wrong" takes the noise to be white, as a periodogram does, to show that the checks can fail.
"""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from chirpcore.api.fit import fit
from chirpcore.hypotheses.laws import Braking, Drift
from chirpcore.model.chirp import BRAKING_INDICES, FALLING_DRIFT, GRAVITATIONAL_WAVES, RISING_DRIFT, ChirpLaw
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.searching.search import Search
from chirpcore.study.plan import Config
from chirpcore.study.validation.prior_mocks import prior_mock

RANKED = ("frequency", "frequency_derivative", "amplitude", "phase", "sigma", "tau", "mean", "error_scale")
_WALK = ModelOptions(noise="drw", harmonics=1)
_OPTIONS = {
    "harmonics": replace(_WALK, harmonics=3),
    "doppler": replace(_WALK, doppler=True),
    "dho": replace(_WALK, noise="dho"),
    "scaled": replace(_WALK, amplitudes="scaled"),
    "free": replace(_WALK, amplitudes="free"),
    "combined": ModelOptions(harmonics=2, doppler=True, noise="dho", amplitudes="free"),
    "quasar": ModelOptions(noise="quasar"),
    "quasar_bands": ModelOptions(noise="quasar", amplitudes="scaled"),
    "quasar_combined": ModelOptions(harmonics=2, doppler=True, noise="quasar", amplitudes="free"),
}
_DRAWS, _THINNING = 250, 4
_MEAN_MAGNITUDE = 20.0
_WHITE_TAU_DAYS = (1e-6, 2e-6)
_YEARS_LEFT = (1.0, 1e5)
_FAST_YEARS_LEFT = (1.0, 100.0)  # over the whole prior nearly every chirp is too slow to tell one law from another


def rank_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    outcome, ranks = _fit_and_rank(config, variant, rng)
    if variant == "wrong":
        ranks["tau"] = math.nan  # white noise has none
    return [outcome | {name: ranks[name] for name in RANKED}]


def option_rank_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    """A row for each parameter."""
    outcome, ranks = _rank_braking(config, rng) if variant == "laws" else _fit_and_rank(config, variant, rng)
    return [outcome | {"parameter": name, "rank": rank} for name, rank in ranks.items()]


def bayes_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    """For the variant "laws", the signal is gravitational waves and the rival a linear drift."""
    has_signal = bool(rng.random() < 0.5)
    if variant == "laws":
        law = GRAVITATIONAL_WAVES if has_signal else (RISING_DRIFT, FALLING_DRIFT)[rng.integers(2)]
        search = _search(config, variant, True, rng, law)
        score = search.binary.ln_evidence - search.refined(Drift()).ln_evidence
    else:
        score = _search(config, variant, has_signal, rng).ln_bayes_factor
    return [{"has_signal": has_signal, "ln_bayes_factor": score}]


def _fit_and_rank(config: Config, variant: str, rng: np.random.Generator) -> tuple[dict[str, Any], dict[str, float]]:
    """Each rank is the truth's place among the thinned draws, spread evenly over its slot of (0, 1)."""
    options = _OPTIONS.get(variant, _WALK)
    lightcurve, truth = prior_mock(config["survey"], _true_prior(config, variant), options, True, rng)
    result = fit(
        lightcurve,
        _prior(config, variant),
        leading_order=True,
        draws=_DRAWS,
        seed=int(rng.integers(2**62)),
        **asdict(options),
    )
    ranks: dict[str, float] = {}
    for name in dict.fromkeys(name for name in (*RANKED, *truth) if name in truth):
        draws = result.samples[name][:, ::_THINNING]
        draws = (draws + np.pi) % (2.0 * np.pi) - np.pi if name.startswith("phase") else draws
        ranks[name] = (np.sum(draws < truth[name]) + rng.random()) / (draws.size + 1)
    assert result.evidence is not None
    return {"converged": result.converged, "ln_bayes_factor": result.evidence.ln_bayes_factor}, ranks


def _rank_braking(config: Config, rng: np.random.Generator) -> tuple[dict[str, Any], dict[str, float]]:
    index = rng.uniform(*BRAKING_INDICES)
    search = _search(config, "laws", True, rng, ChirpLaw(index))
    draws = search.refined(Braking()).draws
    rank = float(draws.weights @ (draws.values["braking_index"] < index))
    outcome = {"converged": math.nan, "ln_bayes_factor": search.ln_bayes_factor}  # no sampler runs
    return outcome, {"braking_index": rank}


def _search(
    config: Config, variant: str, has_signal: bool, rng: np.random.Generator, law: ChirpLaw = GRAVITATIONAL_WAVES
) -> Search:
    options = _OPTIONS.get(variant, _WALK)
    lightcurve, _ = prior_mock(config["survey"], _true_prior(config, variant), options, has_signal, rng, law)
    model, seed = build_model(lightcurve, _prior(config, variant), options), int(rng.integers(2**62))
    return Search(model, seed, precision="adaptive" if options.noise == "quasar" else "full")


def _true_prior(config: Config, variant: str) -> Prior:
    settings = config["validation"]["calibration"]
    prior = Prior(
        period=settings["period_days"],
        time_left=_YEARS_LEFT,
        tau=settings["tau_days"],
        mean=_MEAN_MAGNITUDE,
        scale=settings["scale_mag"],
    )
    if variant.startswith("quasar"):
        return replace(prior, tau=None)
    return replace(prior, time_left=_FAST_YEARS_LEFT) if variant == "laws" else prior


def _prior(config: Config, variant: str) -> Prior:
    prior = _true_prior(config, variant)
    return replace(prior, tau=_WHITE_TAU_DAYS) if variant == "wrong" else prior
