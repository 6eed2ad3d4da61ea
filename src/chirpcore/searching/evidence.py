"""The three evidences of one lightcurve. `search` and `fit` both get them here."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.linear import linear_posterior
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, ChirpLaw, frequency_derivative
from chirpcore.model.model import Model
from chirpcore.model.points import LN_FREQUENCY, NUISANCE, RATE_UNIT
from chirpcore.runtime.seeds import Stream, check_seed
from chirpcore.searching.integration import noise_posterior, signal_posterior
from chirpcore.searching.integration.signal_posterior import Proposal
from chirpcore.searching.integration.weights import Sample, densest_window, ln_sum, normalised
from chirpcore.searching.result import SearchResult
from chirpcore.searching.templates.grid import TemplateGrid
from chirpcore.searching.templates.scan import Scanner

# Target standard errors of the log evidences. With many modes or parameters each draw is worth less.
_NOISE_ERROR, _HARD_NOISE_ERROR = 0.012, 0.025
_SIGNAL_ERROR, _HARD_SIGNAL_ERROR = 0.05, 0.09
_COARSE_DRAWS = 384
_HANDICAP_FREQUENCIES = 64


class Evidence:
    """Each integral is done when first asked for, from a random stream of its own."""

    def __init__(self, model: Model, seed: int, coarseness: float = 1.0) -> None:
        """`coarseness` multiplies the target errors."""
        self.model, self.seed, self._coarseness = model, check_seed(seed), coarseness
        self._grid = TemplateGrid(model)  # first, because it refuses a range that is too wide
        self._likelihood = Likelihood(model)
        has_many = len(model.noise_prior) >= noise_posterior.MANY_PARAMETERS
        noise_error = _HARD_NOISE_ERROR if has_many or model.noise.has_many_modes else _NOISE_ERROR
        self._signal_error = _HARD_SIGNAL_ERROR if has_many else _SIGNAL_ERROR
        noise, self.noise_sample = noise_posterior.integrate(
            self._likelihood.ln_noise_only,
            model,
            model.noise_prior,
            self._rng(Stream.NOISE),
            noise_error * coarseness,
            0 if coarseness == 1 else _COARSE_DRAWS,
        )
        self._noise_posterior = noise.extended(model.nuisance_prior)
        self._scanner = Scanner(self._likelihood, self._noise_posterior.typical)

    @cached_property
    def chirp(self) -> tuple[Proposal, Sample]:
        return self._integrate(self.model, self._grid, self._rng(Stream.CHIRP))

    @cached_property
    def steady(self) -> tuple[Proposal, Sample]:
        model = self.model.steady()
        return self._integrate(model, TemplateGrid(model), self._rng(Stream.STEADY))

    @property
    def ln_bayes_factor(self) -> float:
        return self.chirp[1].ln_evidence - self.noise_sample.ln_evidence

    @property
    def best_period(self) -> float:
        return math.exp(-best_point(self.chirp[1], self.model.lightcurve.span)[LN_FREQUENCY])

    def under_law(self, law: ChirpLaw, coarseness: float = 1.0) -> Sample:
        """The posterior if the frequency followed another law."""
        rng = self._rng(Stream.RIVAL_LAWS, int(law.sign > 0), round(1e6 * (100.0 + law.braking_index)))
        return self._integrate_rival(replace(self.model, law=law), rng, coarseness)[0]

    def rival_ln_bayes_factor(self, rival: Model, rng: np.random.Generator, coarseness: float) -> float:
        """For other templates on the same data, with the penalty for their amplitude made equal to that of ours."""
        sample, scanner = self._integrate_rival(rival, rng, coarseness)
        return sample.ln_evidence - self.noise_sample.ln_evidence + self._handicap(scanner)

    def trial_ln_bayes_factor(self, trial: "Evidence") -> float:
        """For our templates on other data, with the penalty made equal in the same way."""
        return trial.ln_bayes_factor + self._handicap(trial._scanner)

    def result(self) -> SearchResult:
        model, noise, chirp, steady = self.model, self.noise_sample, self.chirp[1], self.steady[1]
        best = best_point(chirp, model.lightcurve.span)
        frequency, rate = math.exp(best[LN_FREQUENCY]), float(model.chirp_prior.rate(best[RATE_UNIT]))
        linear = linear_posterior(self._likelihood, best[:, None])[:, 0]
        noise_values = dict(zip(model.nuisance_prior.names, np.exp(best[NUISANCE]).tolist(), strict=True))
        return SearchResult(
            n_observations=len(model.lightcurve),
            ln_evidence_noise=noise.ln_evidence,
            ln_bayes_factor=self.ln_bayes_factor,
            ln_bayes_factor_chirp=chirp.ln_evidence - steady.ln_evidence,
            period=1.0 / frequency,
            frequency_derivative=frequency_derivative(frequency, rate),
            amplitude=math.hypot(*linear[model.n_groups : model.n_groups + 2]),
            **{name: noise_values[name] for name in model.noise.names},
            time_to_merger=1.0 / (rate * DAYS_PER_YEAR),
            reference_time=model.lightcurve.reference_time,
            ln_evidence_noise_error=noise.error,
            ln_bayes_factor_error=math.hypot(chirp.error, noise.error),
            ln_bayes_factor_chirp_error=math.hypot(chirp.error, steady.error),
        )

    def _integrate_rival(self, rival: Model, rng: np.random.Generator, coarseness: float) -> tuple[Sample, Scanner]:
        likelihood, noise = Likelihood(rival), self._noise_posterior
        scanner = Scanner(likelihood, noise.typical)
        _, sample = signal_posterior.integrate(
            rival, TemplateGrid(rival), likelihood, noise, scanner, rng, self._signal_error, coarseness
        )
        return sample, scanner

    def _handicap(self, other: Scanner) -> float:
        """ln of our mean Occam factor over the other's."""
        prior = self.model.chirp_prior
        centres = np.linspace(prior.ln_frequency_low, prior.ln_frequency_high, 2 * _HANDICAP_FREQUENCIES + 1)[1::2]
        ours, theirs = (ln_sum(each.score(np.exp(centres), 0.0).ln_occam) for each in (self._scanner, other))
        return ours - theirs

    def _rng(self, stream: Stream, *identity: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream, *identity])

    def _integrate(self, model: Model, grid: TemplateGrid, rng: np.random.Generator) -> tuple[Proposal, Sample]:
        return signal_posterior.integrate(
            model,
            grid,
            self._likelihood,
            self._noise_posterior,
            self._scanner,
            rng,
            self._signal_error,
            self._coarseness,
        )


def best_point(sample: Sample, span_days: float) -> Array:
    """The best draw within the window of frequency, one resolution element wide, that holds the most posterior."""
    window = densest_window(np.exp(sample.points[LN_FREQUENCY]), normalised(sample.ln_weights), 1.0 / span_days)
    return sample.points[:, window[np.argmax(sample.ln_target[window])]]
