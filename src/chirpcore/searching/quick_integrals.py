"""Rough evidences from a few hundred draws, and whether they are all that an object needs.

The noise is drawn once and resampled by weight. Each draw then gets one template from the scan, so the Bayes factor
is a mean of likelihood ratios, whose expectation is right however few they are.
"""

import math
from functools import cached_property

import numpy as np

from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.points import TEMPLATE
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.full_integrals import FullIntegrals
from chirpcore.searching.integration import laplace
from chirpcore.searching.integration.noise_posterior import higher_start
from chirpcore.searching.integration.proposals import Student, weighted_draws
from chirpcore.searching.integration.signal_posterior import template_density, template_draws
from chirpcore.searching.integration.weights import Sample, normalised
from chirpcore.searching.result import DULL_LN_BAYES_FACTOR
from chirpcore.searching.templates.grid import TemplateGrid
from chirpcore.searching.templates.scan import Scanner
from chirpcore.searching.templates.template_map import TemplateMap

_NOISE_DRAWS, _CHIRP_DRAWS, _STEADY_DRAWS = 192, 96, 48
_WIDENING = 1.3
# A dull object stays so with these allowances. docs/performance.md measures the margin that is left.
_FIXED_NOISE_ALLOWANCE, _REFIT_ALLOWANCE = 0.5, 1.5
_WORST_ERROR = 0.5
_UNSEEN_MODES_ERROR = 0.5  # what one peak misses of the noise's evidence, measured against the full integral
_LESS_NOISE = np.append(0.0, np.geomspace(0.05, 3.0, 15))  # in ln σ


def suits_a_quick_look(model: Model) -> bool:
    """One noise point must be a fair guide to the others, and the signal must have no parameters of its own."""
    return not model.noise.has_many_modes and len(model.nuisance_prior) == len(model.noise_prior)


class QuickIntegrals:
    error_factor = 2.0  # so few draws miss the weights' tail, and understate their own error by about this

    def __init__(self, full: FullIntegrals) -> None:
        """With few parameters the noise's full integral is cheap, and is used as it is."""
        self._full, self._model, self.likelihood = full, full.model, Likelihood(full.model)
        prior = self._model.noise_prior
        if full.begun:
            peak, rng = full.begun[0], random_stream(full.seed, Stream.QUICK_NOISE)
            near = laplace.mixture_of([peak], prior, rng).parts[0]
            proposal = Student(near.mean, _WIDENING * near.scatter)
            self.noise = weighted_draws(proposal, FixedTemplate(self.likelihood), prior, rng, _NOISE_DRAWS)
            self._point = laplace.points_at(prior, peak.centre)[:, 0]
            self._is_sound = self.noise.error < _WORST_ERROR and not higher_start(prior, self.noise, peak)
            self.noise_error = math.hypot(self.error_factor * self.noise.error, _UNSEEN_MODES_ERROR)
        else:
            self.noise, self._point, self._is_sound = full.noise, full.typical_noise, True
            self.noise_error = full.noise_error
        self.scanner = Scanner(self.likelihood, self._point)

    @cached_property
    def dull_chirp(self) -> Sample | None:
        return self._if_dull(
            self._model, self._full.grid, self.scanner, random_stream(self._full.seed, Stream.QUICK_CHIRP)
        )

    @property
    def chirp(self) -> Sample:
        assert self.dull_chirp is not None
        return self.dull_chirp

    @cached_property
    def steady(self) -> Sample:
        model, rng = self._model.steady(), random_stream(self._full.seed, Stream.QUICK_STEADY)
        return self._draws(model, self.likelihood, TemplateMap(TemplateGrid(model), self.scanner), rng, _STEADY_DRAWS)

    def dull_rival(self, rival: Model, rng: np.random.Generator) -> tuple[Sample, Scanner] | None:
        scanner = Scanner(Likelihood(rival), self._point)
        sample = self._if_dull(rival, TemplateGrid(rival), scanner, rng)
        return None if sample is None else (sample, scanner)

    def _if_dull(self, model: Model, grid: TemplateGrid, scanner: Scanner, rng: np.random.Generator) -> Sample | None:
        if not self._is_sound:
            return None
        templates = TemplateMap(grid, scanner)
        room = DULL_LN_BAYES_FACTOR - _REFIT_ALLOWANCE * self._ln_gain_with_less_noise(
            scanner.likelihood, *templates.peak()
        )
        if not templates.ln_bayes_factor + _FIXED_NOISE_ALLOWANCE < room:
            return None
        sample = self._draws(model, scanner.likelihood, templates, rng, _CHIRP_DRAWS)
        return sample if sample.ln_evidence - self.noise.ln_evidence < room and sample.error < _WORST_ERROR else None

    def _ln_gain_with_less_noise(self, likelihood: Likelihood, frequency: float, rate: float) -> float:
        """A loud signal of few cycles passes for noise, and shows only when that noise is taken away."""
        prior = self._model.noise_prior
        is_slow = np.array([name in ("sigma", "sigma_middle") for name in prior.names])
        points = self._point[:, None] - np.outer(is_slow, _LESS_NOISE)
        heights = likelihood.ln_with_signal(frequency, rate, points) + prior.ln_density(points)
        return float(heights.max() - heights[0])

    def _draws(
        self, model: Model, likelihood: Likelihood, templates: TemplateMap, rng: np.random.Generator, size: int
    ) -> Sample:
        cumulative, prior = np.cumsum(normalised(self.noise.ln_weights)), model.chirp_prior
        chosen = np.searchsorted(cumulative, (np.arange(size) + rng.random()) / size * cumulative[-1])
        points: Array = np.vstack([template_draws(model, templates, rng, size), self.noise.points[:, chosen]])
        inside, ln_ratio = np.isfinite(model.ln_prior(points)), np.full(size, -np.inf)
        ln_frequency, rate_unit = kept = points[TEMPLATE, inside]
        factors = likelihood.factors(
            np.exp(ln_frequency), prior.rate(rate_unit), self.noise.points[:, chosen[inside]], 1
        )
        ln_ratio[inside] = factors.power + factors.ln_occam_factor + prior.ln_density(ln_frequency, rate_unit)
        ln_weights = self.noise.ln_evidence + ln_ratio
        ln_weights[inside] -= np.log(template_density(model, templates, kept))
        return Sample(points, self.noise.ln_target[chosen] + ln_ratio, ln_weights)
