"""Rough evidences from about a hundred draws, and whether they are all that an object needs.

The noise is drawn once and resampled by weight. Each draw then gets one template from the scan, so the Bayes factor
is a mean of likelihood ratios, whose expectation is right however few they are. The scan's own sum chooses how many
draws to make, before any is seen: to keep only the estimates that came out low would bias a catalogue's sum.
Yet a look that one draw dominates cannot stand. Noise of many terms gives the weights a long tail, so the looks that
do stand are a few per cent low on average, and `_LN_LOST_TAIL` gives that back.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from chirpcore.inference import laplace
from chirpcore.inference.noise_posterior import higher_start
from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.resampled import chirp_draws
from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.weights import Sample, normalised, tempered
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.full_integrals import FullIntegrals
from chirpcore.searching.hidden_signals import Refit, could_hide_a_signal, is_sparse, refits
from chirpcore.searching.screening import ScreeningPlan, ScreeningResult

_FIRST_LOOK = ScreeningPlan(-0.25, (64,), 48, 0.3, 0.7)
_CHEAP_FIRST_LOOK = _FIRST_LOOK._replace(noise_draws=(256,), chirp_draws=192)  # for noise of few parameters
_CLOSE_LOOKS = ScreeningPlan(2.5, (192, 384), 384, 0.5, 0.3), ScreeningPlan(1.6, (384, 768, 2048), 1024, 0.5, 0.3)
# On a refit's rough ln B: in sparse data; in dense; and in dense data whose full integrals are costly.
_SPARSE_CEILING, _DENSE_CEILING, _COSTLY_CEILING = 0.0, 1.0, 3.5
_WORTH_FOLLOWING = 1.0  # what a refit adds to the scan's ln B
_WIDENING = 1.3
_LN_NEGLIGIBLE, _SMOOTH_ENOUGH = -1.5, 5.0
_REFIT_ALLOWANCE = 1.5  # docs/performance.md measures the margin that this leaves
_LESS_NOISE = np.append(0.0, np.geomspace(0.1, 3.0, 7))  # in ln σ
_UNSEEN_MODES_ERROR = 0.9  # what one peak of the noise misses of its evidence, measured against the full integrals
_LN_LOST_TAIL = 0.035  # measured on other mocks than those with which docs/performance.md checks it


def suits_a_quick_look(model: Model) -> bool:
    """One noise point must be a fair guide to the others, and the signal must have no parameters of its own."""
    return not model.noise.has_many_modes and len(model.nuisance_prior) == len(model.noise_prior)


class QuickIntegrals:
    def __init__(self, full: FullIntegrals) -> None:
        """With few parameters the noise's full integral is cheap, and gives its evidence and the first proposal."""
        self._full, self._model = full, full.model
        if full.first_peak and full.first_scanner:
            self.scanner, stream = full.first_scanner, partial(self._stream, Stream.QUICK_NOISE)
            self._near = laplace.student_at(full.first_peak, full.model.noise_prior, stream, _WIDENING)
        else:
            self.scanner = Scanner(Likelihood(full.model), full.noise_posterior.typical)
            self._near = full.noise_posterior.summary

    @cached_property
    def screened(self) -> ScreeningResult | None:
        """None unless the object is dull."""
        return self._if_dull(self.scanner, self._stream(Stream.QUICK_CHIRP))

    def dull_rival(self, rival: Model, rng: np.random.Generator) -> ScreeningResult | None:
        return self._if_dull(Scanner(Likelihood(rival), self.scanner.noise_point), rng)

    def noise_error(self, screened: ScreeningResult) -> float:
        if not self._full.first_peak:
            return self._full.noise_error
        return math.hypot(screened.noise.error, _UNSEEN_MODES_ERROR)

    def _stream(self, stream: Stream) -> np.random.Generator:
        """A catalogue shares one seed, but its objects' errors must not add up. Rounding leaves these marks alone."""
        residual = self._model.residual
        return random_stream(self._full.seed, stream, len(residual), int(residual.argmin()), int(residual.argmax()))

    def _if_dull(self, scanner: Scanner, rng: np.random.Generator) -> ScreeningResult | None:
        for screened in self._screenings(scanner, rng):
            if self._full.first_peak and higher_start(self._model.noise_prior, screened.noise, self._full.first_peak):
                break
            if screened.is_dull:
                return None if self._full.has_higher_peak else screened
        return None

    def _screenings(self, scanner: Scanner, rng: np.random.Generator) -> Iterator[ScreeningResult]:
        """Each is closer than the one before. They end when the object cannot be called dull."""
        likelihood = scanner.likelihood
        grid = TemplateGrid(likelihood.model, is_rough=True)
        map_at = partial(TemplateMap, grid, ln_negligible=_LN_NEGLIGIBLE, smooth_enough=_SMOOTH_ENOUGH)
        templates = map_at(scanner)
        hope = templates.ln_bayes_factor + _REFIT_ALLOWANCE * self._gain_with_less_noise(likelihood, templates)
        if hope >= _CLOSE_LOOKS[0].ceiling:
            return
        waiting, found = refits(scanner, templates, map_at, self._full.first_peak), []
        for refit in waiting if could_hide_a_signal(self._model, scanner.noise_point, templates) else ():
            if refit.ln_bayes_factor > self._refit_ceiling:
                return
            found.append(refit)
        highest = max((refit.ln_bayes_factor for refit in found), default=-math.inf)
        first = _FIRST_LOOK if self._full.first_peak else _CHEAP_FIRST_LOOK
        if hope < first.ceiling and highest < min(templates.ln_bayes_factor + _WORTH_FOLLOWING, _DENSE_CEILING):
            yield self._look(first, scanner, templates, rng)._replace(refitted_ln_bayes_factor=highest)
        best = max(found or [next(waiting)], key=lambda refit: refit.ln_bayes_factor)
        if best.ln_bayes_factor > self._refit_ceiling:
            return
        refitted_map = map_at(Scanner(likelihood, best.noise_point))
        for look in _CLOSE_LOOKS:
            if hope < look.ceiling:
                yield (screened := self._look(look, scanner, templates, rng, best, refitted_map))
                hope = screened.ln_bayes_factor

    @cached_property
    def _refit_ceiling(self) -> float:
        if is_sparse(self._model):
            return _SPARSE_CEILING
        return _COSTLY_CEILING if self._full.first_peak else _DENSE_CEILING

    def _look(
        self,
        look: ScreeningPlan,
        scanner: Scanner,
        templates: TemplateMap,
        rng: np.random.Generator,
        refit: Refit | None = None,
        refitted_map: TemplateMap | None = None,
    ) -> ScreeningResult:
        """Half of the draws follow the `refit` and the scan at its noise, if there is one."""
        likelihood, size = scanner.likelihood, look.chirp_draws
        noise, ln_boosts = self._noise_draws(look, likelihood, templates, refit, rng)
        if not self._full.first_peak:
            noise = noise.scaled(self._full.noise.ln_evidence - noise.ln_evidence)
        chirp, factors = chirp_draws(likelihood.model, likelihood, templates, noise, ln_boosts, rng, size, refitted_map)
        if self._full.has_many_terms:
            chirp = chirp.scaled(_LN_LOST_TAIL)
        refitted = refit.ln_bayes_factor if refit else -math.inf
        return ScreeningResult(look, noise, chirp, factors, scanner, templates, refitted_map, refitted)

    def _gain_with_less_noise(self, likelihood: Likelihood, templates: TemplateMap) -> float:
        """A loud signal of few cycles passes for noise, and shows only when that noise is taken away.

        That is tried in two ways: alone, and with the other parameters following as they do in the noise's posterior.
        Returns the most that the best template gains, in ln.
        """
        prior, scatter = self._model.noise_prior, self._near.scatter
        is_slow = np.array([name in ("sigma", "sigma_middle") for name in prior.names])
        sigma = prior.names.index("sigma")
        shifts = -np.hstack([way[:, None] * _LESS_NOISE for way in (is_slow, scatter[sigma] / scatter[sigma, sigma])])
        points = (self.scanner.noise_point[:, None] + shifts).clip(prior.low[:, None], prior.high[:, None])
        heights = likelihood.ln_with_signal(*templates.peak, points) + prior.ln_density(points)
        return float(heights.max() - heights[0])

    def _noise_draws(
        self,
        look: ScreeningPlan,
        likelihood: Likelihood,
        templates: TemplateMap,
        refit: Refit | None,
        rng: np.random.Generator,
    ) -> tuple[Sample, Array]:
        """Under noise alone; and for each draw, ln of the best template's Bayes factor."""
        prior, (frequency, rate) = self._model.noise_prior, refit.template if refit else templates.peak
        parts = [self._near, *([laplace.student_at(refit.peak, prior, lambda: rng, _WIDENING)] if refit else [])]
        sample, ln_boosts = None, np.zeros(1)
        for size in look.noise_draws:
            if sample:
                for part, ln_weights in zip(parts[:2], (sample.ln_weights, sample.ln_weights + ln_boosts), strict=True):
                    weights = normalised(tempered(ln_weights, 4.0 * len(prior))[0])
                    parts.append(StudentT.fitted(sample.points, weights, part.scatter))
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
