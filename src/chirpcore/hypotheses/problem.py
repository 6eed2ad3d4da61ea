"""One case of a hypothesis, bound to one lightcurve: a prior and a likelihood."""

import copy
from dataclasses import replace

import numpy as np

from chirpcore.hypotheses.base import Case, Hypothesis, priors_and_values, signal_of
from chirpcore.inference.fisher_scoring import points_at
from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.likelihood.kernel_inputs import batches
from chirpcore.model.arrays import Array
from chirpcore.model.parameters import JointPrior, Values, taken


class Problem:
    """A point has the noise's parameters, and then the hypothesis's own."""

    def __init__(self, hypothesis: Hypothesis, likelihood: Likelihood, case: Case) -> None:
        self.hypothesis, self.likelihood, self.model, self.case = hypothesis, likelihood, likelihood.model, case
        stated, self.fixed = priors_and_values(hypothesis, self.model, case)
        of_noise = [stated.pop(each.name, each) for each in self.model.noise_prior.parameters]
        self.prior, self.n_noise = JointPrior([*of_noise, *stated.values()]), len(of_noise)
        self.own_rows = np.arange(self.n_noise, len(self.prior))

    def __call__(self, points: Array, /) -> Array:
        """ln of the likelihood, with the factor that ties the priors together."""
        values = self.values(points)
        ln_factor = self._ln_factor(values)
        inside, result = np.flatnonzero(np.isfinite(ln_factor)), np.full(points.shape[1], -np.inf)
        for part in batches(inside, len(self.model.lightcurve)):
            result[part] = self.factors(points[:, part], taken(values, part)).ln_likelihood + ln_factor[part]
        return np.fmax(result, -np.inf)  # in place of NaN

    def information(self, points: Array) -> tuple[Array, Array]:
        """A step past an edge of the tying factor is taken as if the edge were not there."""
        factors = self.factors(points, values := self.values(points), residuals=True)
        ln_factor = self._ln_factor(values)
        return factors.ln_likelihood + np.where(np.isfinite(ln_factor), ln_factor, ln_factor[0]), factors.information()

    def factors(self, points: Array, values: Values, residuals: bool = False) -> Factors:
        """Far in a prior's tail a column may be no number. Such points are impossible, which only the power shows."""
        with np.errstate(all="ignore"):
            signal = signal_of(self.hypothesis, values, self.model)
            factors = self.likelihood.factors(points[: self.n_noise], signal, residuals)
        factors.ln_likelihood[~np.isfinite(factors.power)] = -np.inf
        return factors

    def values(self, points: Array) -> Values:
        return {name: np.full(points.shape[1:], value) for name, value in self.fixed.items()} | self.prior.values(
            points
        )

    def values_at(self, standard: Array) -> Values:
        return self.values(points_at(self.prior, standard))

    def centred_on(self, point: Array) -> "Problem":
        """The same, with the cut of each circular parameter opposite this point."""
        centred, pairs = copy.copy(self), zip(self.prior.parameters, point.tolist(), strict=True)
        centred.prior = JointPrior([replace(each, centre=at) if each.is_circular else each for each, at in pairs])
        return centred

    def _ln_factor(self, values: Values) -> Array:
        with np.errstate(all="ignore"):
            return self.hypothesis.ln_prior(values, self.model) + np.zeros(len(values["sigma"]))
