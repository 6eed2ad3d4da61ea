"""What weighing one hypothesis gives."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import starts_at
from chirpcore.inference.importance import Integral, fitted_mixture
from chirpcore.inference.proposals import StudentMixture
from chirpcore.inference.weights import even_picks, ln_sum, modes, normalised
from chirpcore.model.arrays import Array
from chirpcore.model.parameters import Values

LN_NEGLIGIBLE = 5.0  # a case that is this far behind the others adds nothing
_MOST_MODES = 4
_MODE_WIDTH = 2.0  # in resolution elements, 1 / span


class Draws(NamedTuple):
    """Weighted draws of a posterior."""

    values: Values
    weights: Array  # which add up to one

    def period_modes(self, span_days: float) -> list[Array]:
        """The draws at each separate period, the most probable first."""
        return modes(1.0 / self.values["period"], self.weights, _MODE_WIDTH / span_days, _MOST_MODES)


@dataclass(eq=False)
class Weighed:
    """One case of a hypothesis, with its integral. As a float it is ln of its evidence times its prior weight."""

    problem: Problem
    integral: Integral

    def __float__(self) -> float:
        return self.integral.ln_evidence + math.log(self.problem.case.weight)

    @cached_property
    def noise_proposal(self) -> StudentMixture:
        """The noise's posterior in this case, which may suit others."""
        sample = self.integral.sample
        return fitted_mixture(sample.points[: self.problem.n_noise], sample.ln_weights)

    @property
    def peak_values(self) -> Values:
        return self.problem.values_at(self.integral.peaks[0].centre)

    @property
    def peak_fit(self) -> Predictive:
        return Predictive.of(self.problem, self.peak_values)

    def picks(self, size: int) -> Values:
        """Draws of equal weight."""
        sample, names = self.integral.sample, self.problem.prior.names
        order = np.argsort(sample.points[names.index("period") if "period" in names else 0])
        return self.problem.values_at(sample.points[:, order[even_picks(normalised(sample.ln_weights[order]), size)]])


class Evidence:
    """How well one hypothesis explains a lightcurve. ``float(evidence)`` is `ln_evidence`.

    Attributes
    ----------
    ln_evidence, error : float
        ln of the probability of the data, averaged over the hypothesis's prior; and its numerical standard error.
    best : dict
        The parameters at the highest point of the most probable mode.
    period : float or None
        The best period in days, if the hypothesis has one.
    """

    def __init__(self, cases: list[Weighed]) -> None:
        self.cases = sorted(cases, key=float, reverse=True)

    def __float__(self) -> float:
        return self.ln_evidence

    def __repr__(self) -> str:
        return f"Evidence(ln_evidence={self.ln_evidence:.2f}, error={self.error:.2f}, period={self.period})"

    @property
    def ln_evidence(self) -> float:
        return ln_sum(np.array(list(map(float, self.cases))))

    @property
    def shares(self) -> Array:
        """The probability of each case."""
        return normalised(np.array(list(map(float, self.cases))))

    @property
    def error(self) -> float:
        return math.hypot(*(share * each.integral.error for share, each in zip(self.shares, self.cases, strict=True)))

    @property
    def period(self) -> float | None:
        return self.best.get("period")

    @property
    def best(self) -> dict[str, float]:
        fit = self.best_fit
        values = fit.values | fit.hypothesis.derived(fit.values, fit.model)
        return {name: float(np.ravel(each)[0]) for name, each in values.items()}

    def refine(self, error: float, ln_floor: float = -math.inf) -> "Evidence":
        """Draw until the error is at most this, unless the evidence is plainly under `ln_floor`."""
        for _ in range(min(2, len(self.cases))):  # the cases' shares may change
            for each in self.cases:
                share, least = math.exp(float(each) - self.ln_evidence), self.ln_evidence - LN_NEGLIGIBLE
                floor = max(ln_floor, least) - math.log(each.problem.case.weight)
                each.integral.refine(error / math.sqrt(max(share, 1e-4)), floor)
            self.cases.sort(key=float, reverse=True)
        for name in ("draws", "best_fit"):
            vars(self).pop(name, None)
        return self

    def learn_from(self, other: "Evidence") -> bool:
        """Climb from another hypothesis's best fit, so that it cannot win by having found a better noise or shape.

        Returns whether that gave a far better peak.
        """
        has_gained = False
        for their_case in other.cases[:1]:
            shared = their_case.peak_values.keys()
            own = max(self.cases, key=lambda case: 2 * len(shared & case.peak_values.keys()) - len(case.peak_values))
            theirs = own.problem.hypothesis.start_like(their_case.peak_fit, own.problem.case)
            before, prior = own.integral.peaks[0].ln_mass, own.problem.prior
            own.integral.climb_from(starts_at(prior, prior.points(own.peak_values | theirs)))
            has_gained = own.integral.peaks[0].ln_mass > before + 1.0
        return has_gained

    @cached_property
    def draws(self) -> Draws:
        """The draws of all its cases, with the parameters that they have in common."""
        found, weights = [], []
        for share, each in zip(self.shares, self.cases, strict=True):
            if share > math.exp(-LN_NEGLIGIBLE):
                sample = each.integral.sample
                is_kept = (own := normalised(sample.ln_weights)) > 0
                found.append(each.problem.values_at(sample.points[:, is_kept]))
                weights.append(share * own[is_kept])
        names = [name for name in found[0] if all(name in each for each in found)]
        values = {name: np.concatenate([each[name] for each in found]) for name in names}
        return Draws(values, np.concatenate(weights) / sum(each.sum() for each in weights))

    @cached_property
    def best_fit(self) -> Predictive:
        """The highest point of the likeliest case's most probable mode, with the mean of each amplitude there."""
        problem, integral = self.cases[0].problem, self.cases[0].integral
        points = np.hstack([each.centre for each in integral.peaks])
        if "period" in problem.prior.names and integral.is_sampled:
            sample, span_days = integral.sample, problem.model.lightcurve.span
            frequency = 1.0 / problem.values_at(sample.points)["period"]
            mode = frequency[modes(frequency, normalised(sample.ln_weights), 0.5 * _MODE_WIDTH / span_days, 1)[0]]
            points = np.hstack([points, sample.points[:, np.argsort(-sample.ln_target)]])
            own = 1.0 / problem.values_at(points)["period"]
            points = points[:, (own >= mode.min()) & (own <= mode.max())]
        return Predictive.of(problem, problem.values_at(points[:, :1]))


def is_same_period(first: float, second: float, span_days: float) -> bool:
    return abs(1.0 / first - 1.0 / second) < _MODE_WIDTH / span_days
