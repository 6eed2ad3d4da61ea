"""Warnings about what fools period searches."""

import math
from collections.abc import Iterator

import numpy as np

from chirpcore.hypotheses.predictive import Predictive
from chirpcore.inference.weights import ln_sum, weighted_quantiles
from chirpcore.judging.caveats import Caveat, Code
from chirpcore.judging.readings import Lines
from chirpcore.model.arrays import Array
from chirpcore.model.bands import names_several_filters
from chirpcore.model.calendar import LINES_DAYS
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import ONLY_DETECTIONS
from chirpcore.model.model import Model
from chirpcore.model.parameters import Values
from chirpcore.searching.result import FEWEST_CYCLES, NOTABLE_LN_BAYES_FACTOR, STRONG_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

# The share of a posterior within a tenth of its 90% width of an edge. A half-normal has 0.15 there.
_FLAT_EDGE_SHARE, _EDGE_SHARE = 0.09, 0.13
_OUTLIER_SIGMAS = 5.0
_LAGS = 10
_SHIFTED_OVERTONE = (1.8, 2.02)  # times the frequency; the advance of the periapse lowers it
_CORRELATION_LIMIT = 35.6  # χ² with 10 degrees of freedom passes this once in 10⁴
_DRAWS, _LEAST_OVERTONE, _OVERTONE_SIGMAS = 64, 0.1, 4.0  # an overtone's share is roughly the eccentricity


def scientific_warnings(search: Search) -> list[Caveat]:
    model, (values, weights) = search.model, search.binary.draws
    return [
        *_few_cycles(model.lightcurve.span / search.best_period),
        *_aliases(1.0 / values["period"], weights, model.lightcurve.span),
        *_prior_edges(model, values, weights),
        *residual_warnings(search),
    ]


def residual_warnings(search: Search) -> list[Caveat]:
    """Residuals matter if they may have made a signal, or if the user chose a noise that cannot follow them."""
    model = search.model
    is_flexible = model.noise.tolerates_outliers and model.options.errors == "fit"
    if is_flexible and search.ln_bayes_factor < NOTABLE_LN_BAYES_FACTOR:
        return list(_unscaled_filters(model))
    if search.screened:
        point = search.first_scanner.noise_point[:, None]
        innovations = search.first_fit.likelihood.factors(point, residuals=True).residuals[0, :, 0].astype(float)
    else:
        innovations = search.best.innovations(0)
    return [*_residuals(model, innovations), *_unscaled_filters(model)]


def overtone_warnings(search: Search) -> Iterator[Caveat]:
    """An eccentric orbit has overtones, and chirps faster than a circular one of the same masses."""
    case = search.binary.cases[0]
    found = Predictive.of(case.problem, case.picks(_DRAWS), np.random.default_rng(search.seed)).reported
    shares = found.get("amplitude_h2", 0.0) / found["amplitude"]
    shifted = Lines(search.best).between(*_SHIFTED_OVERTONE)[1]
    if np.median(shares) > max(_LEAST_OVERTONE, _OVERTONE_SIGMAS * shares.std()):
        what = f"an overtone, of {np.median(shares):.0%} of its amplitude"
    elif ln_sum(shifted) - math.log(len(shifted)) > STRONG_LN_BAYES_FACTOR:
        what = "an overtone near twice its frequency"
    else:
        return
    yield Caveat(
        Code.OVERTONE,
        f"The signal has {what}. The chirp mass and the time to merger assume a circular orbit, and an eccentric one "
        "would be lighter. Try fit --orbit eccentric.",
    )


def reading_warnings(model: Model) -> list[Caveat]:
    codes = {ONLY_DETECTIONS: Code.ONLY_DETECTIONS}
    return [Caveat(codes.get(text.rpartition(": ")[2], Code.READING), text) for text in model.lightcurve.warnings]


def _few_cycles(cycles: float) -> Iterator[Caveat]:
    if cycles < FEWEST_CYCLES:
        yield Caveat(
            Code.FEW_CYCLES,
            f"The data cover only {cycles:.1f} cycles. So few cycles are weak evidence: "
            "quasar noise often imitates up to three.",
        )


def _aliases(frequency: Array, weights: Array, span_days: float) -> Iterator[Caveat]:
    days, lines = np.arange(1.0, frequency.max() + 2.0), 1.0 / np.array(LINES_DAYS)
    daily = np.append(0.5, days[:, None] + np.arange(-2, 3) / DAYS_PER_YEAR)
    rhythms = {"a year": lines[lines < 0.01], "a month": lines[(lines > 0.01) & (lines < 0.5)], "a day": daily}
    for name, suspects in rhythms.items():
        is_near = (np.abs(frequency - suspects[:, None]) < 0.5 / span_days).any(axis=0)
        if weights @ is_near > 0.5:
            period = 1.0 / np.average(frequency[is_near], weights=weights[is_near])
            yield Caveat(
                Code.ALIAS,
                f"The period, {period:.5g} d, is at an alias or harmonic of {name}, "
                "where the observing schedule and the calibration make false signals.",
            )


def _prior_edges(model: Model, values: Values, weights: Array) -> Iterator[Caveat]:
    prior = model.prior
    ranges = {"tau": (np.log(values["tau"]), prior.tau, "d")}
    if prior.period:
        ranges["period"] = np.log(values["period"]), prior.period, "d"
        ranges["time-left"] = np.log(values["time_left"]), prior.years_left, "yr"
    # With few effective draws, a flat posterior must not pass by chance.
    least_share = max(_EDGE_SHARE, _FLAT_EDGE_SHARE + 3.0 * math.sqrt(_FLAT_EDGE_SHARE * float(weights @ weights)))
    for name, (ln_draws, bounds, unit) in ranges.items():
        low, high = weighted_quantiles(ln_draws, weights, [0.05, 0.95])
        for side, edge in zip(("lower", "upper"), bounds or (), strict=True):
            if weights @ (np.abs(ln_draws - math.log(edge)) <= 0.1 * (high - low)) > least_share:
                yield Caveat(
                    Code.PRIOR_EDGE,
                    f"The posterior of {name} lies against the {side} edge of its prior ({edge:.4g} {unit}), "
                    f"so the prior limits it and not the data. Try a wider --{name}.",
                )


def _residuals(model: Model, innovations: Array) -> Iterator[Caveat]:
    count, scatter = len(innovations), float(np.sqrt(np.mean(innovations**2)))
    prefix = "The noise model does not explain the residuals:"
    if n_outliers := int(np.count_nonzero(np.abs(innovations) > _OUTLIER_SIGMAS)):
        remedy = "Look at them in a fit's report." if model.noise.tolerates_outliers else "Try --clip 5."
        yield Caveat(
            Code.RESIDUALS,
            f"{prefix} {n_outliers} of {count} points are outliers past {_OUTLIER_SIGMAS:g} sigma. {remedy}",
        )
    if abs(math.log(scatter)) > max(0.1, 4.0 / math.sqrt(2.0 * count)):
        remedy = " Try --errors fit." if model.options.errors == "given" else ""
        yield Caveat(Code.RESIDUALS, f"{prefix} they scatter {scatter:.2f} times as much as expected.{remedy}")
    if count > 3 * _LAGS and _ljung_box(innovations.clip(-3.0 * scatter, 3.0 * scatter)) > _CORRELATION_LIMIT:
        yield Caveat(
            Code.RESIDUALS,
            f"{prefix} they are correlated in time, so the Bayes factor may be overstated. Try --bin-nightly.",
        )


def _unscaled_filters(model: Model) -> Iterator[Caveat]:
    if model.options.amplitudes == "shared" and names_several_filters(model.lightcurve.groups):
        yield Caveat(
            Code.UNSCALED_FILTERS,
            "Different filters were fitted with the same amplitudes, but quasars vary more in the blue. "
            "Leave out --amplitudes.",
        )


def _ljung_box(values: Array) -> float:
    centred, count = values - values.mean(), len(values)
    products = np.correlate(np.append(centred, np.zeros(_LAGS)), centred)
    return float(count * (count + 2) * ((products[1:] / products[0]) ** 2 / (count - np.arange(1, _LAGS + 1))).sum())
