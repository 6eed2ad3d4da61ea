"""Rough evidences from a few hundred draws, and whether they are all that an object needs.

The noise is drawn once and resampled by weight. Each draw then gets one template from the scan, so the Bayes factor
is a mean of likelihood ratios, whose expectation is right however few they are. The scan's own sum chooses how many
draws to make, before any is seen: to keep only the estimates that came out low would bias a catalogue's sum.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import Factors, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.full_integrals import FullIntegrals
from chirpcore.searching.hidden_signals import highest_refit
from chirpcore.searching.integration import laplace
from chirpcore.searching.integration.noise_posterior import higher_start
from chirpcore.searching.integration.proposals import Student, StudentMixture
from chirpcore.searching.integration.resampled import chirp_draws
from chirpcore.searching.integration.weights import Sample, normalised, tempered
from chirpcore.searching.result import DULL_LN_BAYES_FACTOR
from chirpcore.searching.significance.upper_limits import limit_of_factors
from chirpcore.searching.templates.grid import TemplateGrid
from chirpcore.searching.templates.scan import Scanner
from chirpcore.searching.templates.template_map import TemplateMap


class _Look(NamedTuple):
    """Taken if the highest ln B that the scan allows is under `ceiling`."""

    ceiling: float
    noise_draws: tuple[int, ...]  # in each round, whose proposal is fitted to the round before
    chirp_draws: int
    steady_error: float  # of ln B against a steady period, measured against the full integrals


_LOOKS = (_Look(-0.25, (96,), 64, 0.3), _Look(2.5, (192, 384), 256, 0.5))
_CHEAP_DRAWS = 4  # times as many chirps are drawn where the noise has few parameters
_WIDENING = 1.3
_GRID_COARSENESS, _LN_NEGLIGIBLE, _SMOOTH_ENOUGH = 1.4, -1.5, 5.0
_REFIT_ALLOWANCE = 1.5  # docs/performance.md measures the margin that this leaves
_LESS_NOISE = np.append(0.0, np.geomspace(0.07, 3.0, 15))  # in ln σ
# Measured against the full integrals: what one peak of the noise misses of its evidence, and of ln B.
_UNSEEN_MODES_ERROR, _LEAST_ERROR = 0.9, 0.2
_DOUBTED_SHARE = 0.7


class Glance(NamedTuple):
    """What a quick look found."""

    look: _Look
    noise: Sample
    chirp: Sample
    factors: Factors  # of the chirp's draws that lie inside the prior
    scanner: Scanner
    templates: TemplateMap
    ln_bayes_factor: float
    refitted_ln_bayes_factor: float

    @property
    def doubt(self) -> float:
        """An error of ln B, as far as refitting the noise found more than the draws did."""
        return _DOUBTED_SHARE * max(self.refitted_ln_bayes_factor - self.ln_bayes_factor, 0.0)

    @property
    def amplitude_upper_limit(self) -> float:
        ln_weights = self.chirp.ln_weights[np.isfinite(self.chirp.ln_target)]
        return limit_of_factors(self.factors, ln_weights, self.scanner.likelihood.model.scale)


def suits_a_quick_look(model: Model) -> bool:
    """One noise point must be a fair guide to the others, and the signal must have no parameters of its own."""
    return not model.noise.has_many_modes and len(model.nuisance_prior) == len(model.noise_prior)


class QuickIntegrals:
    error_factor = 2.0  # so few draws miss the weights' tail, and understate their own error by about this

    def __init__(self, full: FullIntegrals) -> None:
        """With few parameters the noise's full integral is cheap, and is used as it is."""
        self._full, self._model = full, full.model
        if full.first_peak and full.first_scanner:
            self.scanner, stream = full.first_scanner, partial(self._stream, Stream.QUICK_NOISE)
            self._near = laplace.student_at(full.first_peak, full.model.noise_prior, stream, _WIDENING)
        else:
            self.scanner = Scanner(Likelihood(full.model), full.noise_posterior.typical)
            self._near = full.noise_posterior.summary

    @cached_property
    def glance(self) -> Glance | None:
        """None unless the object is dull."""
        return self._if_dull(self.scanner, self._stream(Stream.QUICK_CHIRP))

    def dull_rival(self, rival: Model, rng: np.random.Generator) -> Glance | None:
        return self._if_dull(Scanner(Likelihood(rival), self.scanner.noise_point), rng)

    def noise_error(self, glance: Glance) -> float:
        if not self._full.first_peak:
            return self._full.noise_error
        return math.hypot(glance.noise.error, _UNSEEN_MODES_ERROR)

    def ln_bayes_factor_error(self, glance: Glance) -> float:
        """The noise's own error cancels, but for how well its few draws stand for its posterior."""
        return math.hypot(self.error_factor * glance.chirp.error, 0.5 * glance.noise.error, glance.doubt, _LEAST_ERROR)

    def against_steady(self, glance: Glance) -> tuple[float, float]:
        """ln B of a chirp against a steady period, and its error. The noise moves both alike, so it is held fixed."""
        steady = self.scanner.steady_ln_bayes_factor(glance.templates.grid)
        return glance.templates.ln_bayes_factor - steady, math.hypot(glance.look.steady_error, glance.doubt)

    def _stream(self, stream: Stream) -> np.random.Generator:
        """A catalogue shares one seed, but its objects' errors must not add up. Rounding leaves these marks alone."""
        residual = self._model.residual
        return random_stream(self._full.seed, stream, len(residual), int(residual.argmin()), int(residual.argmax()))

    def _if_dull(self, scanner: Scanner, rng: np.random.Generator) -> Glance | None:
        likelihood = scanner.likelihood
        grid = TemplateGrid(likelihood.model, _GRID_COARSENESS)
        map_at = partial(TemplateMap, grid, ln_negligible=_LN_NEGLIGIBLE, smooth_enough=_SMOOTH_ENOUGH)
        templates = map_at(scanner)
        ln_gain, shift = self._with_less_noise(likelihood, templates)
        looks = [each for each in _LOOKS if templates.ln_bayes_factor + _REFIT_ALLOWANCE * ln_gain < each.ceiling]
        if not looks:
            return None
        refit = highest_refit(scanner, templates, map_at, self._full.first_peak, len(looks) < len(_LOOKS))
        if refit == math.inf:
            return None
        for look in looks:
            if self._full.first_peak:
                noise, ln_boosts = self._noise_draws(look, likelihood, templates, shift, rng)
                if higher_start(self._model.noise_prior, noise, self._full.first_peak):
                    return None
                size = look.chirp_draws
            else:
                noise, ln_boosts, size = self._full.noise, np.zeros(1), _CHEAP_DRAWS * look.chirp_draws
            chirp, factors = chirp_draws(likelihood.model, likelihood, templates, noise, ln_boosts, rng, size)
            glance = Glance(
                look, noise, chirp, factors, scanner, templates, chirp.ln_evidence - noise.ln_evidence, refit
            )
            if glance.ln_bayes_factor + 2.0 * self.ln_bayes_factor_error(glance) < DULL_LN_BAYES_FACTOR:
                return glance
        return None

    def _with_less_noise(self, likelihood: Likelihood, templates: TemplateMap) -> tuple[float, Array]:
        """A loud signal of few cycles passes for noise, and shows only when that noise is taken away.

        That is tried in two ways: alone, and with the other parameters following as they do in the noise's posterior.
        Returns the most that the best template gains, in ln, and the shift of the noise that gives it.
        """
        prior, scatter = self._model.noise_prior, self._near.scatter
        is_slow = np.array([name in ("sigma", "sigma_middle") for name in prior.names])
        sigma = prior.names.index("sigma")
        shifts = -np.hstack([way[:, None] * _LESS_NOISE for way in (is_slow, scatter[sigma] / scatter[sigma, sigma])])
        points = (self.scanner.noise_point[:, None] + shifts).clip(prior.low[:, None], prior.high[:, None])
        heights = likelihood.ln_with_signal(*templates.peak(), points) + prior.ln_density(points)
        return float(heights.max() - heights[0]), shifts[:, np.argmax(heights)]

    def _noise_draws(
        self, look: _Look, likelihood: Likelihood, templates: TemplateMap, shift: Array, rng: np.random.Generator
    ) -> tuple[Sample, Array]:
        """Under noise alone; and for each draw, ln of the best template's Bayes factor."""
        prior, (frequency, rate) = self._model.noise_prior, templates.peak()
        parts, sample = [self._near], None
        for size in look.noise_draws:
            if sample:
                weights = normalised(tempered(sample.ln_weights, 4.0 * len(prior))[0])
                fitted = Student.fitted(sample.points, weights, self._near.scatter)
                parts += [fitted, Student(fitted.mean + shift, fitted.scatter)]
            proposal = StudentMixture(parts, np.ones(len(parts)))
            points = proposal.draw(rng, size)
            factors = likelihood.factors(
                np.full(size, frequency), rate, points.clip(prior.low[:, None], prior.high[:, None]), 1
            )
            ln_boosts = np.where(np.isfinite(factors.ln_likelihood), factors.power + factors.ln_occam_factor, 0.0)
            ln_target = prior.ln_density(points) + np.fmax(factors.ln_likelihood, -np.inf) - ln_boosts
            sample = Sample(points, ln_target, ln_target - np.log(proposal.density(points)))
        assert sample
        return sample, ln_boosts
