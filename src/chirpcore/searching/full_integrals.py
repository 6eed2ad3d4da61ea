"""The three evidences at full precision. Each is found when first asked for, from a random stream of its own."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from chirpcore.inference import fisher_scoring, laplace, noise_posterior, signal_posterior
from chirpcore.inference.noise_posterior import MANY_PARAMETERS, NoisePosterior
from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.signal_posterior import Proposal
from chirpcore.inference.weights import Sample
from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.noise_start import noise_start

# Target standard errors of the log evidences. With many modes, parameters or terms each draw is worth less.
_NOISE_ERROR, _HARD_NOISE_ERROR, _MANY_TERMS_NOISE_ERROR = 0.012, 0.025, 0.05
_SIGNAL_ERROR, _HARD_SIGNAL_ERROR = 0.05, 0.09
_COARSE_DRAWS = 384
_WORTH_A_SECOND_LOOK, _BEYOND_DOUBT = 2.0, 12.0  # in ln B
_FINER = 0.7  # times the noise's target error, between those two
_LN_NEGLIGIBLE, _LN_OUTWEIGHED = 3.0, 2.5  # between the masses of two modes
_LONG_CLIMB = 5  # rises; a posterior that is about Gaussian takes three


class FullIntegrals:
    def __init__(self, model: Model, seed: int, coarseness: float) -> None:
        """`coarseness` multiplies the target errors."""
        self.model, self.first_peak, self.first_scanner = noise_start(model)
        self.seed, self._coarseness = seed, coarseness
        self.has_many_terms = len(model.loadings) > 1
        self.error_factor = 1.5 if self.has_many_terms else 1.0  # measured between seeds; plateaus give long tails
        self._has_many = len(model.noise_prior) >= MANY_PARAMETERS
        self._signal_error = _HARD_SIGNAL_ERROR if self._has_many else _SIGNAL_ERROR

    @cached_property
    def grid(self) -> TemplateGrid:
        return TemplateGrid(self.model)

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood(self.model)

    @property
    def noise(self) -> Sample:
        return self._noise[1]

    @property
    def noise_error(self) -> float:
        return self.error_factor * self.noise.error

    @property
    def noise_posterior(self) -> NoisePosterior:
        return self._noise[0].extended(self.model.nuisance_prior)

    @property
    def scanner(self) -> Scanner:
        return self._noise[2]

    @property
    def proposal(self) -> Proposal:
        return self._chirp[0]

    @property
    def chirp(self) -> Sample:
        return self._chirp[1]

    @cached_property
    def steady(self) -> Sample:
        model, rng, earlier = self.model.steady(), random_stream(self.seed, Stream.STEADY), self.proposal
        return self._integrate(model, TemplateGrid(model), self.scanner, rng, self._coarseness, earlier)[1]

    def rival(self, rival: Model, rng: np.random.Generator, coarseness: float) -> tuple[Sample, Scanner]:
        """For other templates on the same data."""
        scanner = Scanner(Likelihood(rival), self.noise_posterior.typical)
        return self._integrate(rival, TemplateGrid(rival), scanner, rng, coarseness)[1], scanner

    @cached_property
    def _noise(self) -> tuple[NoisePosterior, Sample, Scanner]:
        return self._integrate_noise(list(self._starts()), 1.0)

    def _starts(self) -> Iterator[fisher_scoring.Peak]:
        """Scatter that one small term explains, another often could, and each such way is a mode."""
        if not self.first_peak:
            return
        prior = self.model.noise_prior
        yield self.first_peak
        yield from laplace.starts(FixedTemplate(self.likelihood), prior)
        is_small = prior.named("sigma_")
        for row in np.flatnonzero(is_small):
            point = np.where(is_small, prior.centre, fisher_scoring.points_at(prior, self.first_peak.centre)[:, 0])
            point[row] = math.log(0.5 * self.model.scale)
            yield fisher_scoring.start_at(prior, point)
        is_error = prior.named("error_scale")
        if self.has_many_terms and is_error.sum() > 1:  # one group's own errors could pass for a colour
            point = fisher_scoring.points_at(prior, self.first_peak.centre)[:, 0]
            point[2:] = (prior.centre + is_error * prior.width)[2:]
            yield fisher_scoring.start_at(prior, point)

    @cached_property
    def has_higher_peak(self) -> bool:
        """Whether another mode of the noise far outweighs the first peak. Only a long climb prompts the search."""
        if not self.first_peak or self.first_peak.n_rises < _LONG_CLIMB:
            return False
        heaviest = laplace.peaks(FixedTemplate(self.likelihood), self.model.noise_prior, list(self._starts()))[0]
        return heaviest.ln_mass > self.first_peak.ln_mass + _LN_OUTWEIGHED

    @cached_property
    def _chirp(self) -> tuple[Proposal, Sample]:
        rng = random_stream(self.seed, Stream.CHIRP)
        proposal, sample = self._integrate(self.model, self.grid, self.scanner, rng, self._coarseness)
        ln_bayes_factor, known = sample.ln_evidence - self.noise.ln_evidence, self._noise[0].peaks
        if self.has_many_terms and ln_bayes_factor > _WORTH_A_SECOND_LOOK:
            missed = self._missed_peaks(sample, known) if known else []  # few parameters are integrated without peaks
            is_borderline = ln_bayes_factor < _BEYOND_DOUBT
            if missed or is_borderline:
                earlier = None if missed else self._noise[0]
                self._noise = self._integrate_noise([*known, *missed], _FINER if is_borderline else 1.0, earlier)
            if any(peak.ln_mass > known[0].ln_mass + _LN_NEGLIGIBLE for peak in missed):
                return self._integrate(self.model, self.grid, self.scanner, rng, self._coarseness)
        return proposal, sample

    def _missed_peaks(self, chirp: Sample, known: list[fisher_scoring.Peak]) -> list[fisher_scoring.Peak]:
        """A signal would get the credit for any mode of the noise that was missed, so climb from more places.

        They are the noise under the signal; a slow walk as fast and smooth as the signal; and groups that differ.
        """
        prior, of_noise = self.model.noise_prior, FixedTemplate(self.likelihood)
        heaviest, top = (
            chirp.points[:, np.argmax(chirp.ln_weights)],
            fisher_scoring.points_at(prior, known[0].centre)[:, 0],
        )
        smooth = np.where(np.arange(len(prior)) < len(self.model.noise.names), prior.centre, top)
        smooth[prior.named("tau")] = -heaviest[LN_FREQUENCY] - math.log(2.0 * math.pi)
        points = heaviest[NUISANCE][: len(prior)], smooth.clip(prior.low, prior.high)
        starts = [
            *(fisher_scoring.start_at(prior, point) for point in points),
            *laplace.starts(of_noise, prior, attempt=1),
        ]
        found = list(known)
        for start in starts:
            peak = fisher_scoring.climb(of_noise, prior, start, known=found)
            if peak.ln_mass > known[0].ln_mass - _LN_NEGLIGIBLE and all(peak is not other for other in found):
                found.append(peak)
        return found[len(known) :]

    def _integrate_noise(
        self, begun: list[fisher_scoring.Peak], fineness: float, earlier: NoisePosterior | None = None
    ) -> tuple[NoisePosterior, Sample, Scanner]:
        model, rng = self.model, random_stream(self.seed, Stream.FINER_NOISE if earlier else Stream.NOISE)
        error = _HARD_NOISE_ERROR if self._has_many or model.noise.has_many_modes else _NOISE_ERROR
        error = (_MANY_TERMS_NOISE_ERROR if self.has_many_terms else error) * self._coarseness * fineness
        size = 0 if self._coarseness == 1 else _COARSE_DRAWS
        posterior, sample = noise_posterior.integrate(
            FixedTemplate(self.likelihood), model, model.noise_prior, rng, error, size, begun, earlier
        )
        return posterior, sample, Scanner(self.likelihood, posterior.extended(model.nuisance_prior).typical)

    def _integrate(
        self,
        model: Model,
        grid: TemplateGrid,
        scanner: Scanner,
        rng: np.random.Generator,
        coarseness: float,
        earlier: Proposal | None = None,
    ) -> tuple[Proposal, Sample]:
        return signal_posterior.integrate(
            model, grid, self.noise_posterior, scanner, rng, self._signal_error, coarseness, earlier
        )
