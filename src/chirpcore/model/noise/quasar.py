"""The noise of real quasars, as real surveys record it.

Whatever the noise model cannot follow is left for the signal to explain. So each timescale has a term of its own, and
the slow one is held slow by its prior. The fast terms' timescales are fixed: were they free, two terms could swap
roles, which gives the posterior separate modes. docs/model.md has the evidence for each term.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.bands import colours, filter_of
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.noise.base import NoiseModel
from chirpcore.model.noise.terms import DampedRandomWalk, FixedSinusoid, Term, White, smoothed_walk
from chirpcore.model.parameters import JointPrior, Parameter
from chirpcore.model.prior import Range

COLOUR_DAYS, MIDDLE_DAYS, VISIT_DAYS = 100.0, 8.0, 0.3
ANY_TAU_DAYS = (0.1, 1e6)  # about the reach of the log-normal prior, which any other range replaces
_COLOUR_TERM = 1
_SMOOTH_WALK_DAYS = np.geomspace(3.0, 100.0, 8)


@dataclass(frozen=True)
class QuasarNoise(NoiseModel):
    title: ClassVar[str] = "ordinary quasar noise"
    tolerates_outliers: ClassVar[bool] = True
    has_colour: bool = False

    def parameters(self, scale: float, tau_days: Range) -> list[Parameter]:
        return [
            Parameter.log_normal("sigma", scale, 2.0),
            Parameter.log_normal("tau", 400.0, 1.0)
            if tau_days == ANY_TAU_DAYS
            else Parameter.log_uniform("tau", *tau_days),
            Parameter.log_normal("tau_smoothing", 3.0, 1.5),
            *([Parameter.log_normal("sigma_colour", 0.02, 1.5)] if self.has_colour else []),
            Parameter.log_normal("sigma_middle", 0.01, 1.5),
            Parameter.log_normal("sigma_visit", 0.01, 1.5),
            Parameter.log_normal("sigma_white", 0.005, 1.5),
        ]

    def terms(self, ln_parameters: Numeric, xp: Numeric = np) -> tuple[Term, ...]:
        sigma, tau, smoothing, *of_colour, middle, visit, white = xp.exp(ln_parameters[: len(self.names)])
        return (
            smoothed_walk(sigma**2, tau, smoothing, xp),
            *[DampedRandomWalk(colour**2, 1.0 / COLOUR_DAYS) for colour in of_colour],
            DampedRandomWalk(middle**2, 1.0 / MIDDLE_DAYS),
            DampedRandomWalk(visit**2, 1.0 / VISIT_DAYS),
            White(white**2),
            *[FixedSinusoid(line.size_mag**2, line.period_days) for line in self.calendar],
        )

    def for_groups(self, groups: Sequence[str]) -> NoiseModel:
        return replace(self, has_colour=len(set(map(filter_of, groups)) - {None}) > 1)

    def loadings(self, groups: Sequence[str]) -> Array:
        """The colour term is the bluest filter less the reddest, and in between it goes as ln of the wavelength."""
        loadings = super().loadings(groups)
        if self.has_colour:
            loadings[_COLOUR_TERM] = colours(groups)
        for term, line in enumerate(self.calendar, len(loadings) - len(self.calendar)):
            loadings[term] = colours(groups) if line.is_of_colour else 1.0
        return loadings

    def starts(self, prior: JointPrior, best: Array, scale: float) -> list[Array]:
        """What one small term explains, another often could, or the errors, or a walk that is fast and smooth."""
        is_small, is_error = prior.named("sigma_"), prior.named("error_scale")
        plain = np.where(is_small, prior.centre, best)[:, None]
        one_term = np.where(np.eye(len(prior), dtype=bool)[:, is_small], math.log(0.5 * scale), plain)
        errors = np.where(is_error[:, None], (prior.centre + prior.width)[:, None], plain)
        smooth = np.where(prior.named("tau")[:, None], np.log(_SMOOTH_WALK_DAYS), plain)
        return [*super().starts(prior, best, scale), *one_term.T[:, :, None], errors, smooth]

    def default_tau(self, lightcurve: Lightcurve) -> Range:
        return ANY_TAU_DAYS
