"""What one quick look found, and how far to trust it. The constants were measured against the full integrals."""

import math
from typing import NamedTuple

import numpy as np

from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.weights import Sample
from chirpcore.likelihood.exact import Factors
from chirpcore.searching.result import DULL_LN_BAYES_FACTOR
from chirpcore.searching.significance.upper_limits import limit_of_factors

_ERROR_FACTOR = 2.0  # so few draws miss the weights' tail, and understate their own error by about this
_LEAST_ERROR = 0.2  # what one peak of the noise misses of ln B
_TAIL_ERROR = 0.18  # as a share of what a close look adds to the scan's ln B


class ScreeningPlan(NamedTuple):
    """Taken if ln B, as far as it is known by then, is under `ceiling`."""

    ceiling: float
    noise_draws: tuple[int, ...]  # in each round, whose proposal is fitted to the round before
    chirp_draws: int
    steady_error: float  # of ln B against a steady period
    doubted_share: float  # of what a refit of the noise finds and the draws do not


class ScreeningResult(NamedTuple):
    look: ScreeningPlan
    noise: Sample
    chirp: Sample
    factors: Factors  # of the chirp's draws that lie inside the prior
    scanner: Scanner
    templates: TemplateMap
    refitted_templates: TemplateMap | None  # at the refitted noise, if the draws followed it
    refitted_ln_bayes_factor: float  # the highest rough one, or −∞ if the noise was not refitted

    @property
    def ln_bayes_factor(self) -> float:
        return self.chirp.ln_evidence - self.noise.ln_evidence

    @property
    def ln_bayes_factor_error(self) -> float:
        """The noise's own error cancels, but for how well its few draws stand for its posterior."""
        parts = [_ERROR_FACTOR * self.chirp.error, 0.5 * self.noise.error, self._doubt, _LEAST_ERROR]
        if self.refitted_templates:  # the signal's share then lies in the tail of those draws
            parts += [self.noise.error, _TAIL_ERROR * self._gain_on_scan]
        return math.hypot(*parts)

    @property
    def is_dull(self) -> bool:
        return self.ln_bayes_factor + 2.0 * self.ln_bayes_factor_error < DULL_LN_BAYES_FACTOR

    @property
    def against_steady(self) -> tuple[float, float]:
        """ln B of a chirp against a steady period, and its error.

        The noise moves both alike, so it is held fixed: at its best fit, and for any evidence beyond that at its refit.
        """
        steady_over_chirp = math.exp(-self.templates.ln_against_steady())
        if self.refitted_templates:
            share, refitted = math.exp(-self._gain_on_scan), math.exp(-self.refitted_templates.ln_against_steady())
            steady_over_chirp = share * steady_over_chirp + (1.0 - share) * refitted
        return -math.log(steady_over_chirp), math.hypot(self.look.steady_error, self._doubt)

    @property
    def amplitude_upper_limit(self) -> float:
        ln_weights = self.chirp.ln_weights[np.isfinite(self.chirp.ln_target)]
        return limit_of_factors(self.factors, ln_weights, self.scanner.likelihood.model.scale)

    @property
    def _gain_on_scan(self) -> float:
        return max(self.ln_bayes_factor - self.templates.ln_bayes_factor, 0.0)

    @property
    def _doubt(self) -> float:
        return self.look.doubted_share * max(self.refitted_ln_bayes_factor - self.ln_bayes_factor, 0.0)
