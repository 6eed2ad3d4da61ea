"""The evidences of noise and of the binary in one lightcurve. `search`, `compare` and `fit` all get them here."""

import math
import zlib
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Hypothesis, name_of
from chirpcore.hypotheses.binary import Binary, orbits_beside_a_lump
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.noise import Noise
from chirpcore.hypotheses.predictive import Predictive, linear_parameters
from chirpcore.hypotheses.shapes import SHAPES
from chirpcore.hypotheses.steady import Steady
from chirpcore.hypotheses.weighing import LN_HINT, weigh
from chirpcore.inference.fisher_scoring import MOST_STEPS
from chirpcore.inference.weights import densest_window, normalised
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model, build_model
from chirpcore.model.options import Precision
from chirpcore.model.parameters import taken
from chirpcore.preparing.clues import Clues
from chirpcore.runtime.seeds import Stream, check_seed, random_stream
from chirpcore.searching import screening
from chirpcore.searching.limits_under_signal import with_limits_under
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, TOLERABLE_SHARE, Explanation, SearchResult
from chirpcore.searching.rough_draws import RoughDraws, rough_draws
from chirpcore.searching.significance.upper_limits import limit_of_draws, limit_of_evidence

_NOISE_ERROR, SIGNAL_ERROR = 0.07, 0.12  # the targets, in ln evidence
_LOUD_LN_BAYES_FACTOR = 25.0  # over which Laplace's method is within a tenth
_ROUGH_DRAWS, _LN_UNLIKELY_SHAPE = 48, 2.5


class Search(Clues):
    """With adaptive precision, the screen's rough values stand if it finds the object plainly noise."""

    def __init__(self, model: Model, seed: int, coarseness: float = 1.0, precision: Precision = "full") -> None:
        """`coarseness` multiplies the target errors."""
        self.seed, self.precision, self.coarseness, self.untreated = check_seed(seed), precision, coarseness, model
        super().__init__(model)
        # One point must be a fair guide to the rest of the noise, and the scan a fair guide to the signal.
        is_special = model.noise.has_many_modes or self.model.flares or model.options.amplitudes == "free"
        self._may_screen = precision == "adaptive" and not is_special

    @cached_property
    def screened(self) -> screening.Screening | None:
        found = screening.screening(self) if self._may_screen else None
        is_plain = found and found.ln_bayes_factor <= LN_HINT and not screening.is_misled(self)
        return found if is_plain else None

    @cached_property
    def noise(self) -> Evidence:
        error = _NOISE_ERROR / (1.0 + self.model.noise.has_many_modes)  # more draws find more of its narrow modes
        return weigh(Noise(), self, self._stream(Noise())).refine(self.coarseness * error)

    @cached_property
    def binary(self) -> Evidence:
        found = [self.under_a_walk.binary.cases[0].peak_values] if self.under_a_walk else []
        starts = [each | self.model.noise.like_a_walk(each["tau"]) for each in found]
        starts += orbits_beside_a_lump(self) if self.model.prior.period else []
        evidence = weigh(Binary(), self, self._stream(Binary()), [self.noise], starts)
        return evidence.refine(self.coarseness * SIGNAL_ERROR)

    @cached_property
    def measured(self) -> "Search":
        """What gives the parameters. Limits that were settled under noise alone would shrink a signal that they cut."""
        model = self.model
        if model.limit_sites is None or self.ln_bayes_factor < NOTABLE_LN_BAYES_FACTOR:
            return self
        return Search(with_limits_under(self.binary), self.seed, self.coarseness)

    @cached_property
    def under_a_walk(self) -> "Search | None":
        """The same search under a random walk, if this noise can ring, and so hide a whole signal from the scan."""
        model = self.model
        if not model.noise.has_many_modes:
            return None
        plain = build_model(model.lightcurve, model.prior, replace(model.options, noise="drw"))
        return Search(replace(plain, clock_days=model.clock_days), self.seed, self.coarseness)

    @cached_property
    def steady(self) -> Evidence:
        """Far behind the binary, a steady period fits any of many sidebands, and needs only a few digits."""
        steady = self.weigh(Steady(self.shapes))
        lead = self.binary.ln_evidence - steady.ln_evidence
        return steady.refine(max(self.coarseness * SIGNAL_ERROR, 0.6 * TOLERABLE_SHARE * lead))

    @property
    def shapes(self) -> list[str]:
        """The plain pulse, and any other shape that the binary may have."""
        least = self.binary.ln_evidence - _LN_UNLIKELY_SHAPE
        unlikely = {each.problem.case.name for each in self.binary.cases if float(each) < least}
        return [name for name in SHAPES if name == "pulse" or name not in unlikely]

    def weigh(self, hypothesis: Hypothesis, *others: Evidence) -> Evidence:
        """A rough evidence for any hypothesis. It may borrow from the binary's, and from these `others`."""
        if type(hypothesis) in (Noise, Binary):
            return self.noise if type(hypothesis) is Noise else self.binary
        return weigh(hypothesis, self, self._stream(hypothesis), [self.noise, self.binary, *others])

    def learn_from(self, rival: Evidence) -> None:
        """Let the binary try a rival's best fit."""
        if self.binary.learn_from(rival):
            self.binary.refine(self.coarseness * SIGNAL_ERROR)
            for name in ("steady", "best"):
                vars(self).pop(name, None)

    def refined(self, hypothesis: Hypothesis) -> Evidence:
        return self.weigh(hypothesis).refine(self.coarseness * SIGNAL_ERROR)

    @property
    def ln_bayes_factor(self) -> float:
        return self.screened.ln_bayes_factor if self.screened else self.binary.ln_evidence - self.noise.ln_evidence

    @property
    def rough_ln_bayes_factor(self) -> float:
        """Spares a loud signal the importance sampler too."""
        if self._may_screen and not self.screened:
            estimate = screening.screening(self, MOST_STEPS).ln_bayes_factor
            if estimate > _LOUD_LN_BAYES_FACTOR:
                return estimate
        return self.ln_bayes_factor

    @cached_property
    def best(self) -> Predictive:
        """The binary at the highest point of its most probable mode."""
        if not self.screened:
            return self.binary.best_fit
        problem, values, factors, ln_weights = self._rough_draws
        mode = densest_window(1.0 / values["period"], normalised(ln_weights), 1.0 / self.model.lightcurve.span)
        best = mode[[np.argmax(factors.power[mode])]]
        linear = linear_parameters(self.model, factors._replace(cholesky=factors.cholesky[..., best]), None)
        return Predictive(problem.hypothesis, self.model, taken(values, best), *linear)

    @property
    def best_period(self) -> float:
        return float(self.best.values["period"][0])

    def noise_draws(self, rng: np.random.Generator, size: int) -> Array:
        """Draws of noise alone, in standard coordinates. The screen has only Laplace's normal to draw from."""
        if self.screened:
            peak = self.first_fit.peak
            return peak.centre + peak.root @ rng.standard_normal((len(peak.root), size))
        sample = self.noise.cases[0].integral.sample
        return rng.choice(sample.points, size, p=normalised(sample.ln_weights), axis=1)

    def result(self) -> SearchResult:
        model, values = self.model, self.best.values | self.best.reported
        if self.screened:
            values |= model.noise_prior.values(self.first_scanner.noise_point[:, None])
        best: dict[str, Any] = {name: float(each[0]) for name, each in values.items()}
        return SearchResult(
            n_observations=len(model.lightcurve),
            ln_bayes_factor=self.ln_bayes_factor,
            **self._evidences(),
            **{name: best[name] for name in ("period", "frequency_derivative", "amplitude", "time_to_merger")},
            **{name: best[name] for name in model.noise.names if name in SearchResult.__annotations__},
            explanation=str(Explanation.NOISE),  # until it is vetted
            shortest_period=model.prior.period and model.prior.period[0],
            longest_period=model.prior.period and model.prior.period[1],
            down_weighted_times=tuple(model.lightcurve.time[model.is_outlier].tolist()),
            reference_time=model.lightcurve.reference_time,
        )

    def _evidences(self) -> dict[str, Any]:
        if self.screened:
            errors = "ln_evidence_noise_error", "ln_bayes_factor_error", "ln_bayes_factor_chirp_error"
            return {
                "ln_evidence_noise": self.first_fit.peak.ln_mass,
                "ln_bayes_factor_chirp": self.screened.templates.ln_against_steady(),
                "amplitude_upper_limit": limit_of_draws(self._rough_draws),
                "precision": "screened",
                **dict.fromkeys(errors, screening.ERROR),
            }
        noise, binary, steady = self.noise, self.binary, self.steady
        return {
            "ln_evidence_noise": noise.ln_evidence,
            "ln_bayes_factor_chirp": binary.ln_evidence - steady.ln_evidence,
            "amplitude_upper_limit": limit_of_evidence(binary),
            "ln_evidence_noise_error": noise.error,
            "ln_bayes_factor_error": math.hypot(binary.error, noise.error),
            "ln_bayes_factor_chirp_error": math.hypot(binary.error, steady.error),
        }

    @cached_property
    def _rough_draws(self) -> RoughDraws:
        assert self.screened
        rng = random_stream(self.seed, Stream.SCREEN)
        return rough_draws(self.first_fit.likelihood, self.screened.templates, self.noise_draws(rng, _ROUGH_DRAWS), rng)

    def _stream(self, hypothesis: Hypothesis) -> np.random.Generator:
        return random_stream(self.seed, Stream.HYPOTHESES, zlib.crc32(name_of(hypothesis).encode()))
