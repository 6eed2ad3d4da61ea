"""Count the binaries that LSST finds: each one's chance, from curves fitted to blind searches, summed over them all."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from chirpcore.model.arrays import Array
from chirpcore.searching.result import Explanation
from chirpcore.storage.plain_tables import Table, read_joined, rows_where, table_of
from chirpcore.study.plan import Config
from chirpcore.study.validation.forecast_binaries import BASELINE, FEWEST_CYCLES
from chirpcore.study.validation.plan import LOOK_ALIKE_TRIALS

DOPPLER, STRICT = "Doppler", "strict"
_TAIL_SHARE = 0.02
_SEEN_LN_BAYES_FACTOR = 5.0  # the chirp's curve is fitted to the searches that saw their signal
_SLOPE_PRIOR, _PRIOR_WIDTH = 6.0, 6.0  # weak, but with few searches it keeps the chance rising with the signal
_CURVES = 40


class Curve(NamedTuple):
    """A logistic regression: its best coefficients, then draws from their posterior."""

    coefficients: Array

    @classmethod
    def fitted(cls, features: Array, passed: Array) -> "Curve":
        centre, signs = _SLOPE_PRIOR * (np.arange(features.shape[1]) == 1), 2.0 * passed - 1.0

        def cost(values: Array) -> float:
            return 0.5 * np.sum(((values - centre) / _PRIOR_WIDTH) ** 2) - log_expit(signs * (features @ values)).sum()

        best = minimize(cost, centre).x
        spread = expit(features @ best) * expit(-features @ best)
        covariance = np.linalg.inv(features.T @ (spread[:, None] * features) + np.eye(len(best)) / _PRIOR_WIDTH**2)
        return cls(np.vstack([best, np.random.default_rng(0).multivariate_normal(best, covariance, _CURVES)]))

    def chances(self, features: Array) -> Array:
        return expit(self.coefficients @ features.T)


def forecast(inputs: Mapping[str, Any], config: Config) -> Table:
    """The threshold continues the noise's tail as 1/B, the slope that a Bayes factor's tail cannot be flatter than.

    `bound` needs no extrapolation, since noise passes B with probability under 1/B. The variation "strict" uses it.
    """
    settings = config["validation"]["forecast"]
    noise, searches, binaries = (read_joined(inputs[kind]) for kind in ("threshold", "forecast", "binaries"))
    bound, scores = math.log(settings["survey_trials"]), noise["ln_bayes_factor"]
    threshold = min(bound, float(np.quantile(scores, 1.0 - _TAIL_SHARE)) + math.log(_TAIL_SHARE) + bound)
    features = _finding(searches["snr"], searches)
    vetted_scores = np.where(searches["explanation"] == Explanation.BINARY, searches["ln_bayes_factor"], -np.inf)
    usual, strict = (Curve.fitted(features, vetted_scores > each) for each in (threshold, bound))
    seen = rows_where(searches, searches["ln_bayes_factor"] > _SEEN_LN_BAYES_FACTOR)
    chirp = Curve.fitted(_chirping(seen["snr"], seen), _shows_a_chirp(seen, settings))
    about = {"threshold": threshold, "bound": bound, "noise_mocks": len(scores), "highest_noise": scores.max()}
    is_misjudged = (usual.chances(features)[0] > 0.5) != (vetted_scores > threshold)
    about |= {"searches": len(features), "misjudged": is_misjudged.sum()}
    look_alikes = read_joined([path for kind in LOOK_ALIKE_TRIALS for path in inputs[kind]])
    about |= _look_alike_counts(look_alikes, threshold, settings)

    rows = []
    for name in [*dict.fromkeys(binaries["variation"].tolist()), STRICT]:
        draws = rows_where(binaries, binaries["variation"] == (BASELINE if name == STRICT else name))
        counts = _counts(draws, settings["amplitudes"], strict if name == STRICT else usual, chirp, name == BASELINE)
        rows += [{"variation": name, "quasars": draws["quasars"][0]} | each | about for each in counts]
    return table_of(rows)


def _shows_a_chirp(trials: Table, settings: Config) -> Array:
    return (trials["ln_bayes_factor_chirp"] > settings["chirp_ln_bayes_factor"]) & trials["beats_wander"]


def _look_alike_counts(trials: Table, threshold: float, settings: Config) -> dict[str, float]:
    """How many of each family were tried in the confusion matrix, and how many would have joined each list."""
    counts: dict[str, Any] = {}
    for family, share in settings["look_alike_shares"].items():
        own = rows_where(trials, trials["family"] == family)
        is_found = own["is_yes"] & (own["ln_bayes_factor"] > threshold)
        numbers = {"share": share, "tried": len(is_found), "found": is_found.sum()}
        numbers["chirping"] = np.sum(is_found & _shows_a_chirp(own, settings))
        counts |= {f"{family}_{name}": each for name, each in numbers.items()}
    return counts


def _counts(draws: Table, amplitudes: list[float], found: Curve, chirp: Curve, by_merger: bool) -> Iterator[Config]:
    """`merger_years` is the most that those counted have left. Errors are those of the draws and of the curves."""
    limits = np.unique(draws["merger_years"])
    for years, amplitude in product(np.unique(draws["years"]), [None, *amplitudes]):
        each = rows_where(draws, draws["years"] == years)
        snr = each["snr_a_mag"] * (amplitude or each["doppler"])
        chances = {"found": found.chances(_finding(snr, each)) * (snr > 0)}
        chances["chirping"] = chances["found"] * chirp.chances(_chirping(snr, each))
        chances["lisa"] = chances["found"] * each["reaches_lisa"]
        for limit in limits if by_merger else limits[-1:]:
            weights = each["weight"] * (each["merger_years"] <= limit)
            row = {"amplitude": f"{amplitude:g} mag" if amplitude else DOPPLER, "merger_years": limit, "years": years}
            row |= {"draws": len(weights), "expected": weights.mean()}
            row["expected_lisa"] = np.mean(weights * each["reaches_lisa"])
            for name, chance in chances.items():
                terms = chance * weights
                error = math.hypot(terms[0].std() / math.sqrt(len(weights)), terms[1:].mean(axis=1).std())
                row |= {name: terms[0].mean(), f"{name}_error": error}
            yield row


def _finding(snr: Array, rows: Table) -> Array:
    """More cycles and a nearer merger mean more templates, and a signal of few cycles can pass for noise."""
    cycles, nearness = np.maximum(rows["cycles"], FEWEST_CYCLES), np.log1p(1.0 / rows["years_left"])
    return np.column_stack([snr**0, np.log(snr / 7.0 + 1e-9), np.log(cycles / 100.0), FEWEST_CYCLES / cycles, nearness])


def _chirping(snr: Array, rows: Table) -> Array:
    return np.column_stack([snr**0, np.log(snr * rows["chirp_share"] / 4.0 + 1e-9)])
