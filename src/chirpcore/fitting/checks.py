"""Warnings about what fools period searches."""

import math
from collections.abc import Iterator

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.convergence import MAX_R_HAT, MIN_ESS
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.predictive import Predictive
from chirpcore.judging.robustness import colour_warnings
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import night_index, without_rows
from chirpcore.model.model import MAX_GROUPS_WITH_GAINS, Model, build_model
from chirpcore.model.parameter_layout import names_several_filters
from chirpcore.searching.evidence import Evidence
from chirpcore.searching.result import FEWEST_CYCLES, NOTABLE_LN_BAYES_FACTOR, SearchResult, has_collapsed

_MOST_DIVERGED = 0.01
_EDGE_SHARE = 0.13  # within a tenth of the 90% width of an edge; a flat posterior has 0.09 there, a half-normal 0.15
_FEW_NIGHTS = 3
_OUTLIER_SIGMAS = 5.0
_LAGS = 10
_CORRELATION_LIMIT = 35.6  # χ² with 10 degrees of freedom passes this once in 10⁴
_YEAR = 1.0 / DAYS_PER_YEAR


def fit_warnings(model: Model, posterior: Posterior, evidence: SearchResult | None, seed: int) -> list[str]:
    predictive = Predictive(model, posterior)
    warnings = [
        *_sampling(posterior, evidence),
        *_few_cycles(predictive),
        *_aliases(predictive),
        *_prior_edges(predictive),
        *_residuals(predictive),
        *_unscaled_filters(model),
    ]
    if evidence is not None and evidence.ln_bayes_factor >= NOTABLE_LN_BAYES_FACTOR:
        warnings += _narrow_support(predictive, evidence.ln_bayes_factor, seed)
        warnings += colour_warnings(model, evidence.ln_bayes_factor, seed)
    return [*warnings, *model.lightcurve.warnings]


def _sampling(posterior: Posterior, evidence: SearchResult | None) -> Iterator[str]:
    if not posterior.converged:
        yield (
            f"The fit has not converged: R-hat is {posterior.worst_r_hat:.3f} (at most {MAX_R_HAT} is needed) and the "
            f"effective sample size {posterior.least_ess:.0f} (at least {MIN_ESS:.0f}). Do not quote its parameters; "
            "raise --max-draws."
        )
    if (share := posterior.diverged.mean()) >= _MOST_DIVERGED:
        yield f"{share:.1%} of the draws diverged, so part of the posterior may be poorly explored."
    if evidence is not None and not evidence.is_precise:
        yield f"The Bayes factors are imprecise: their numerical error is at least {evidence._worst_error:.2f}."


def _few_cycles(predictive: Predictive) -> Iterator[str]:
    cycles = predictive.model.lightcurve.span / predictive.main_period
    if cycles < FEWEST_CYCLES:
        yield (
            f"The data cover only {cycles:.1f} cycles. So few cycles are weak evidence: "
            "quasar noise often imitates up to three."
        )


def _aliases(predictive: Predictive) -> Iterator[str]:
    frequency, resolution = predictive.samples["frequency"], 0.5 / predictive.model.lightcurve.span
    days = np.arange(1.0, frequency.max() + 2.0)
    rhythms = {
        "a year": _YEAR * np.arange(1, 4),
        "a month": np.array([1 / 29.530589, 2 / 29.530589, 1 / 27.321662, 2 / 27.321662]),
        "a day": np.append(0.5, days[:, None] + _YEAR * np.arange(-2, 3)),
    }
    for name, suspects in rhythms.items():
        is_near = np.abs(frequency[:, None] - suspects).min(axis=1) < resolution
        if is_near.mean() > 0.5:
            yield (
                f"The period, {np.median(1.0 / frequency[is_near]):.5g} d, is at an alias or harmonic of {name}, "
                "where the observing schedule and the calibration make false signals."
            )


def _prior_edges(predictive: Predictive) -> Iterator[str]:
    prior, samples = predictive.model.prior, predictive.samples
    ranges = {"tau": (samples["tau"], prior.tau, "d")}
    if prior.period:
        years_left = samples["time_to_merger"] - predictive.model.offset_days[-1] / DAYS_PER_YEAR
        ranges |= {"period": (samples["period"], prior.period, "d"), "time-left": (years_left, prior.time_left, "yr")}
    for name, (draws, bounds, unit) in ranges.items():
        ln_draws = np.log(np.maximum(draws, 1e-300))
        margin = 0.1 * np.ptp(np.quantile(ln_draws, [0.05, 0.95]))
        for side, edge in zip(("lower", "upper"), bounds or (), strict=True):
            if np.mean(np.abs(ln_draws - math.log(edge)) <= margin) > _EDGE_SHARE:
                yield (
                    f"The posterior of {name} lies against the {side} edge of its prior ({edge:.4g} {unit}), "
                    f"so the prior limits it and not the data. Try a wider --{name}."
                )


def _residuals(predictive: Predictive) -> Iterator[str]:
    innovations = predictive.innovations(predictive.best)
    count, scatter = len(innovations), float(np.sqrt(np.mean(innovations**2)))
    prefix = "The noise model does not explain the residuals:"
    if n_outliers := int(np.count_nonzero(np.abs(innovations) > _OUTLIER_SIGMAS)):
        yield f"{prefix} {n_outliers} of {count} points are outliers past {_OUTLIER_SIGMAS:g} sigma. Try --clip 5."
    if abs(math.log(scatter)) > max(0.1, 4.0 / math.sqrt(2.0 * count)):
        remedy = " Try --errors fit." if predictive.model.options.errors == "given" else ""
        yield f"{prefix} they scatter {scatter:.2f} times as much as expected.{remedy}"
    if count > 3 * _LAGS and _ljung_box(innovations.clip(-3.0 * scatter, 3.0 * scatter)) > _CORRELATION_LIMIT:
        yield f"{prefix} they are correlated in time, so the Bayes factor may be overstated. Try --bin-nightly."


def _unscaled_filters(model: Model) -> Iterator[str]:
    if model.options.amplitudes == "shared" and names_several_filters(model.lightcurve.groups):
        yield (
            "Different filters were fitted with the same amplitudes, but quasars vary more in the blue. "
            f"Try --amplitudes scaled, with at most {MAX_GROUPS_WITH_GAINS} surveys and bands."
        )


def _ljung_box(values: Array) -> float:
    centred, count = values - values.mean(), len(values)
    squares = [
        (centred[lag:] @ centred[:-lag] / (centred @ centred)) ** 2 / (count - lag) for lag in range(1, _LAGS + 1)
    ]
    return float(count * (count + 2) * sum(squares))


def _narrow_support(predictive: Predictive, ln_bayes_factor: float, seed: int) -> Iterator[str]:
    """Search again without the nights, and without the group, that give the signal most of its weight."""
    model, best = predictive.model, predictive.best
    lightcurve = model.lightcurve
    support = predictive.observed_signal(best) * predictive.process(best).weighted_residual()
    night = night_index(lightcurve.time)
    removals = {}
    if night[-1] >= 3 * _FEW_NIGHTS:
        strongest = np.argsort(-np.bincount(night, support))[:_FEW_NIGHTS]
        removals[f"a few points: without its {_FEW_NIGHTS} strongest nights"] = np.isin(night, strongest)
    if model.n_groups > 1:
        group = int(np.argmax(np.bincount(lightcurve.group_index, support)))
        removals[f"one survey or band: without {lightcurve.groups[group]}"] = lightcurve.group_index == group
    for description, is_removed in removals.items():
        try:
            rest = without_rows(lightcurve, is_removed, "left out")
            remaining = Evidence(build_model(rest, model.prior, model.options), seed).ln_bayes_factor
        except InputError:
            yield f"The signal rests on {description}, too little is left to search."
            continue
        if has_collapsed(ln_bayes_factor, remaining):
            yield f"The signal rests on {description}, ln B falls from {ln_bayes_factor:.1f} to {remaining:.1f}."
