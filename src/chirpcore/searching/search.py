"""The three evidences of one lightcurve. `search` and `fit` both get them here."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from chirpcore.inference import fisher_scoring, laplace
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.signal_posterior import Proposal
from chirpcore.inference.weights import Sample, densest_window, ln_sum, normalised
from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.likelihood.linear import BestFit, best_fit
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, ChirpLaw, frequency_derivative
from chirpcore.model.model import Model
from chirpcore.model.options import Precision
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT
from chirpcore.runtime.seeds import Stream, check_seed, random_stream
from chirpcore.searching import screening
from chirpcore.searching.full_integrals import FullIntegrals
from chirpcore.searching.result import Explanation, SearchResult
from chirpcore.searching.significance.upper_limits import limit_of_factors, limit_of_sample

_HANDICAP_FREQUENCIES = 64
_LOUD_LN_BAYES_FACTOR = 25.0  # over which Laplace's method is within a tenth


class Search:
    """With adaptive precision, the screen's rough values stand if it finds the object plainly noise."""

    def __init__(self, model: Model, seed: int, coarseness: float = 1.0, precision: Precision = "full") -> None:
        """`coarseness` multiplies the target errors of the full integrals."""
        self.seed, self.precision = check_seed(seed), precision
        self._full = FullIntegrals(model, self.seed, coarseness)
        self.model = self._full.model  # with its outliers judged
        self._may_screen = precision == "adaptive" and screening.can_be_screened(model)

    @cached_property
    def screened(self) -> screening.ScreeningResult | None:
        found = screening.screened(*self._at_best_noise, self.seed) if self._may_screen else None
        return None if not found or self._full.has_higher_peak else found

    @property
    def chirp(self) -> Sample:
        return self.screened.chirp[0] if self.screened else self._full.chirp

    @property
    def noise_sample(self) -> Sample:
        return (self.screened or self._full).noise

    @property
    def scanner(self) -> Scanner:
        return (self.screened or self._full).scanner

    @property
    def proposal(self) -> Proposal:
        return self._full.proposal

    @property
    def ln_bayes_factor(self) -> float:
        return (
            self.screened.ln_bayes_factor if self.screened else self.chirp.ln_evidence - self.noise_sample.ln_evidence
        )

    @property
    def rough_ln_bayes_factor(self) -> float:
        """Spares a loud signal the full integrals too."""
        if self._may_screen and not self.screened:
            estimate = screening.loud_ln_bayes_factor(*self._at_best_noise)
            if estimate > _LOUD_LN_BAYES_FACTOR:
                return estimate
        return self.ln_bayes_factor

    @cached_property
    def best(self) -> BestFit:
        return best_fit(self.scanner.likelihood, best_point(self.chirp, self.model.lightcurve.span))

    @property
    def best_period(self) -> float:
        return math.exp(-self.best.point[LN_FREQUENCY])

    def under_law(self, law: ChirpLaw, coarseness: float = 1.0) -> Sample:
        """The posterior if the frequency followed another law."""
        rng = random_stream(self.seed, Stream.RIVAL_LAWS, int(law.sign > 0), round(1e6 * (100.0 + law.braking_index)))
        return self._full.rival(replace(self.model, law=law), rng, coarseness)[0]

    def rival_ln_bayes_factor(self, rival: Model, rng: np.random.Generator, coarseness: float) -> float:
        """For other templates on the same data, with the penalty for their amplitude made equal to that of ours."""
        scanner, peak = self._at_best_noise if self._may_screen else (None, None)
        if (
            scanner
            and peak
            and (found := screening.screened(Scanner(Likelihood(rival), scanner.noise_point), peak, self.seed))
        ):
            score, scanners = found.ln_bayes_factor, (scanner, found.scanner)
        else:
            sample, scanner = self._full.rival(rival, rng, coarseness)
            score, scanners = sample.ln_evidence - self._full.noise.ln_evidence, (self._full.scanner, scanner)
        return score + self._handicap(*scanners)

    def trial_ln_bayes_factor(self, trial: "Search") -> float:
        """For our templates on other data, with the penalty made equal in the same way."""
        return trial.ln_bayes_factor + self._handicap(self.scanner, trial.scanner)

    def result(self) -> SearchResult:
        model, full = self.model, self._full
        if screened := self.screened:
            noise_error = error = steady_error = screening.ERROR
            (sample, factors), against_steady = screened.chirp, screened.templates.ln_against_steady()
            limit = limit_of_factors(factors, sample.ln_weights[np.isfinite(sample.ln_target)], model.scale)
        else:
            limit = limit_of_sample(full.likelihood, full.chirp)
            against_steady = full.chirp.ln_evidence - full.steady.ln_evidence
            steady_error = full.error_factor * math.hypot(full.chirp.error, full.steady.error)
            noise_error, error = full.noise_error, math.hypot(full.error_factor * full.chirp.error, full.noise_error)
        best, linear = self.best.point, self.best.linear
        frequency, rate = math.exp(best[LN_FREQUENCY]), float(model.chirp_prior.rate(best[RATE_UNIT]))
        noise_values = dict(zip(model.nuisance_prior.names, np.exp(best[NUISANCE]).tolist(), strict=True))
        return SearchResult(
            n_observations=len(model.lightcurve),
            ln_evidence_noise=self.noise_sample.ln_evidence,
            ln_bayes_factor=self.ln_bayes_factor,
            ln_bayes_factor_chirp=against_steady,
            period=1.0 / frequency,
            frequency_derivative=frequency_derivative(frequency, rate),
            amplitude=math.hypot(*linear[model.n_groups : model.n_groups + 2]),
            amplitude_upper_limit=limit,
            **{name: noise_values[name] for name in model.noise.names if name in SearchResult.__annotations__},
            time_to_merger=1.0 / (rate * DAYS_PER_YEAR),
            precision="screened" if screened else "full",
            explanation=str(Explanation.NOISE),  # until it is vetted
            shortest_period=model.prior.period and model.prior.period[0],
            longest_period=model.prior.period and model.prior.period[1],
            down_weighted_times=tuple(model.lightcurve.time[model.is_outlier].tolist()),
            reference_time=model.lightcurve.reference_time,
            ln_evidence_noise_error=noise_error,
            ln_bayes_factor_error=error,
            ln_bayes_factor_chirp_error=steady_error,
        )

    @cached_property
    def _at_best_noise(self) -> tuple[Scanner, fisher_scoring.Peak]:
        full, prior = self._full, self.model.noise_prior
        if full.first_scanner and full.first_peak:
            return full.first_scanner, full.first_peak
        of_noise = FixedTemplate(full.likelihood)
        peak = laplace.peaks(of_noise, prior, [])[0]
        return Scanner(full.likelihood, fisher_scoring.points_at(prior, peak.centre)[:, 0]), peak

    def _handicap(self, own: Scanner, other: Scanner) -> float:
        """ln of our mean Occam factor over the other's."""
        prior = self.model.chirp_prior
        centres = np.linspace(prior.ln_frequency_low, prior.ln_frequency_high, 2 * _HANDICAP_FREQUENCIES + 1)[1::2]
        ours, theirs = (ln_sum(each.score(np.exp(centres), 0.0).ln_occam) for each in (own, other))
        return ours - theirs


def best_point(sample: Sample, span_days: float) -> Array:
    """The best draw within the window of frequency, one resolution element wide, that holds the most posterior."""
    window = densest_window(np.exp(sample.points[LN_FREQUENCY]), normalised(sample.ln_weights), 1.0 / span_days)
    return sample.points[:, window[np.argmax(sample.ln_target[window])]]
