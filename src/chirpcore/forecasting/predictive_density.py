"""p(new | old, signal): the mean, over a fit's signals, of the noise's evidence for all the data over that for the old.

Each signal leaves the noise a different part to explain, so each needs its own two integrals. They are found by
Laplace's method, for the signals that matter most, and corrected by a few that are integrated in full.
"""

import math
from dataclasses import replace

import numpy as np

from chirpcore.inference import fisher_scoring, laplace
from chirpcore.inference.weights import effective_size, even_picks, ln_sum, normalised
from chirpcore.likelihood.exact import FixedTemplate, Given, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.searching.full_integrals import FullIntegrals

_BY_LAPLACE, _IN_FULL = 256, 4  # signals
_SIGNALS_AT_ONCE = 128
_FLATTENINGS = (0.0, 0.3, 1.0)  # ratios at fixed noise are too sharp a guide alone


def ln_predictive_density(whole: Model, old: Model, is_old: Array, light: Array, seed: int) -> tuple[float, float]:
    """With its error. `light` has a column for each draw of the signal, at the rows of `whole`."""
    of_all, of_old = _Remainders(whole, light), _Remainders(old, light[is_old])
    rough = of_all.at_fixed_noise() - of_old.at_fixed_noise()
    chances = np.mean([normalised(power * rough) for power in _FLATTENINGS], axis=0)
    signals, counts = np.unique(even_picks(chances, _BY_LAPLACE), return_counts=True)
    ratios = np.array([of_all.by_laplace(each) - of_old.by_laplace(each) for each in signals])
    ln_weights = ratios + np.log(counts / (_BY_LAPLACE * len(chances) * chances[signals]))

    corrections = [
        of_all.in_full(signals[each], seed + number) - of_old.in_full(signals[each], seed + number) - ratios[each]
        for number, each in enumerate(even_picks(normalised(ln_weights), _IN_FULL))
    ]
    error = math.sqrt(1.0 / effective_size(ln_weights) + np.var(corrections, ddof=1) / _IN_FULL)
    return ln_sum(ln_weights) + ln_sum(np.array(corrections)) - math.log(_IN_FULL), error


class _Remainders:
    """ln of the noise's evidence for what each signal leaves of the data. The two rough ways are less a constant."""

    def __init__(self, model: Model, light: Array) -> None:
        self._model, self._light = model, light
        typical = int(np.square(light - light.mean(axis=1, keepdims=True)).sum(axis=0).argmin())
        self._start = laplace.peaks(self._noise_of(typical), model.noise_prior, [])[0]

    def at_fixed_noise(self) -> Array:
        likelihood, point = (
            Likelihood(self._model),
            fisher_scoring.points_at(self._model.noise_prior, self._start.centre),
        )
        found = []
        for part in np.array_split(self._light, math.ceil(self._light.shape[1] / _SIGNALS_AT_ONCE), axis=1):
            noise, given = point.repeat(part.shape[1], axis=1), Given(light=part)
            found.append(likelihood.factors(np.zeros(part.shape[1]), 0.0, noise, 0, given=given).ln_likelihood)
        return np.concatenate(found)

    def by_laplace(self, signal: int) -> float:
        return fisher_scoring.climb(self._noise_of(signal), self._model.noise_prior, self._start).ln_mass

    def in_full(self, signal: int, seed: int) -> float:
        return FullIntegrals(self._less(signal), seed, 1.0).noise.ln_evidence

    def _noise_of(self, signal: int) -> FixedTemplate:
        return FixedTemplate(Likelihood(self._less(signal)))

    def _less(self, signal: int) -> Model:
        """The light is taken from every row, as a limit's site takes the place of its own."""
        model = self._model
        errors = np.zeros(len(self._light)) if model.limit_sites is None else model.limit_sites[1]
        return replace(model, limit_sites=np.array([model.magnitude - self._light[:, signal], errors]))
