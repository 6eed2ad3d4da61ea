"""p(new | old, signal): the mean, over a fit's signals, of the noise's evidence for all the data over that for the old.

Each signal leaves the noise a different part to explain, so each needs its own two integrals. They are found by
Laplace's method, for the signals that matter most, and corrected by a few that the importance sampler integrates.
"""

import math

import numpy as np

from chirpcore.hypotheses.base import Case, Hypothesis
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import Peak, climb, points_at, starts_at
from chirpcore.inference.importance import Integral, laplace_proposal
from chirpcore.inference.peaks import peaks_from
from chirpcore.inference.weights import effective_size, even_picks, ln_sum, normalised
from chirpcore.likelihood.exact import Likelihood, Signal
from chirpcore.likelihood.kernel_inputs import batches
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import SignalTerm
from chirpcore.model.parameters import Values

_BY_LAPLACE, _IN_FULL = 256, 4  # signals
_FLATTENINGS = (0.0, 0.3, 1.0)  # ratios at fixed noise are too sharp a guide alone
_ERROR = 0.07


def ln_predictive_density(
    fit: Predictive, whole: Model, old: Model, is_old: Array, groups: Array, rng: np.random.Generator
) -> tuple[float, float]:
    """With its error. `groups` has the fit's group that stands for each row of `whole`."""
    of_all, of_old = _Remainders(fit, whole, groups), _Remainders(fit, old, groups[is_old])
    rough = of_all.at_fixed_noise() - of_old.at_fixed_noise()
    chances = np.mean([normalised(power * rough) for power in _FLATTENINGS], axis=0)
    signals, counts = np.unique(even_picks(chances, _BY_LAPLACE), return_counts=True)
    ratios = of_all.by_laplace(signals) - of_old.by_laplace(signals)
    ln_weights = ratios + np.log(counts / (_BY_LAPLACE * len(chances) * chances[signals]))

    corrections = [
        of_all.in_full(signals[each], rng) - of_old.in_full(signals[each], rng) - ratios[each]
        for each in even_picks(normalised(ln_weights), _IN_FULL)
    ]
    error = math.sqrt(1.0 / effective_size(ln_weights) + np.var(corrections, ddof=1) / _IN_FULL)
    return ln_sum(ln_weights) + ln_sum(np.array(corrections)) - math.log(_IN_FULL), error


class _Known(Hypothesis):
    """One signal, with nothing left to fit."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal

    def light(self, values: Values, model: Model) -> Array | None:
        return self._signal.light

    def terms(self, values: Values, model: Model) -> list[SignalTerm]:
        return list(self._signal.terms)


class _Remainders:
    """ln of the noise's evidence for what each of a fit's signals leaves of the data."""

    def __init__(self, fit: Predictive, model: Model, groups: Array) -> None:
        self._fit, self._likelihood, self._groups = fit, Likelihood(model), groups
        (problem,), prior = self._problems(np.array([fit.best])), model.noise_prior
        shared = {name: np.median(fit.values[name], keepdims=True) for name in model.noise.names if name in fit.values}
        first = prior.points(shared)
        families = [first, *model.noise.starts(prior, first[:, 0], model.scale)]
        self._start: Peak = peaks_from(problem, [starts_at(prior, each) for each in families], np.zeros(0, int))[0]

    def at_fixed_noise(self) -> Array:
        point, found = points_at(self._likelihood.prior, self._start.centre), []
        for some in batches(np.arange(len(self._fit)), len(self._groups)):
            found.append(self._likelihood.factors(point.repeat(len(some), axis=1), self._signal(some)).ln_likelihood)
        return np.concatenate(found)

    def by_laplace(self, draws: Array) -> Array:
        parts = batches(draws, len(self._groups))
        return np.array([climb(problem, self._start).ln_mass for some in parts for problem in self._problems(some)])

    def in_full(self, draw: int, rng: np.random.Generator) -> float:
        (problem,) = self._problems(np.array([draw]))
        integral = Integral(problem, [climb(problem, self._start)], np.zeros(0, int), laplace_proposal, rng)
        integral.refine(_ERROR)
        return integral.ln_evidence

    def _problems(self, draws: Array) -> list[Problem]:
        signal = self._signal(draws)
        return [Problem(_Known(signal.subset(np.array([at]))), self._likelihood, Case()) for at in range(len(draws))]

    def _signal(self, draws: Array) -> Signal:
        rows = self._likelihood.model.lightcurve.time, self._groups, draws
        return Signal(light=self._fit.signals(*rows), terms=self._fit.own_terms(*rows))
