"""The three evidences of one lightcurve. `search` and `fit` both get them here."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.signal_posterior import Proposal
from chirpcore.inference.weights import Sample, densest_window, ln_sum, normalised
from chirpcore.likelihood.linear import BestFit, best_fit
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, ChirpLaw, frequency_derivative
from chirpcore.model.model import Model
from chirpcore.model.options import Precision
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT
from chirpcore.runtime.seeds import Stream, check_seed, random_stream
from chirpcore.searching.full_integrals import FullIntegrals
from chirpcore.searching.quick_integrals import QuickIntegrals, suits_a_quick_look
from chirpcore.searching.result import Explanation, SearchResult
from chirpcore.searching.screening import ScreeningResult
from chirpcore.searching.significance.upper_limits import limit_of_sample

_HANDICAP_FREQUENCIES = 64


class Search:
    """With adaptive precision, a quick look stands if it finds the object dull. Otherwise it leaves no trace."""

    def __init__(self, model: Model, seed: int, coarseness: float = 1.0, precision: Precision = "full") -> None:
        """`coarseness` multiplies the target errors of the full integrals."""
        self.seed, self.precision = check_seed(seed), precision
        self._full = FullIntegrals(model, self.seed, coarseness)
        self.model = self._full.model  # with its outliers judged
        self._quick = QuickIntegrals(self._full) if precision == "adaptive" and suits_a_quick_look(model) else None

    def take_quick_look(self) -> ScreeningResult | None:
        """None unless the object is dull. The look is taken only once."""
        return self._quick.screened if self._quick else None

    @property
    def chirp(self) -> Sample:
        return (self.take_quick_look() or self._full).chirp

    @property
    def noise_sample(self) -> Sample:
        return (self.take_quick_look() or self._full).noise

    @property
    def scanner(self) -> Scanner:
        return (self.take_quick_look() or self._full).scanner

    @property
    def proposal(self) -> Proposal:
        return self._full.proposal

    @property
    def ln_bayes_factor(self) -> float:
        return self.chirp.ln_evidence - self.noise_sample.ln_evidence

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
        if self._quick and (dull := self._quick.dull_rival(rival, rng)):
            score, scanners = dull.chirp.ln_evidence - dull.noise.ln_evidence, (self._quick.scanner, dull.scanner)
        else:
            sample, scanner = self._full.rival(rival, rng, coarseness)
            score, scanners = sample.ln_evidence - self._full.noise.ln_evidence, (self._full.scanner, scanner)
        return score + self._handicap(*scanners)

    def trial_ln_bayes_factor(self, trial: "Search") -> float:
        """For our templates on other data, with the penalty made equal in the same way."""
        return trial.ln_bayes_factor + self._handicap(self.scanner, trial.scanner)

    def result(self) -> SearchResult:
        model, full, quick = self.model, self._full, self._quick
        if quick and (screened := quick.screened):
            noise_error, error = quick.noise_error(screened), screened.ln_bayes_factor_error
            (against_steady, steady_error), limit = screened.against_steady, screened.amplitude_upper_limit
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
            explanation=str(Explanation.NOISE),  # until it is vetted
            shortest_period=model.prior.period and model.prior.period[0],
            longest_period=model.prior.period and model.prior.period[1],
            down_weighted_times=tuple(model.lightcurve.time[model.is_outlier].tolist()),
            reference_time=model.lightcurve.reference_time,
            ln_evidence_noise_error=noise_error,
            ln_bayes_factor_error=error,
            ln_bayes_factor_chirp_error=steady_error,
        )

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
