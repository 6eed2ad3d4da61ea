"""The noise of real quasars, as real surveys record it.

Whatever the noise model cannot follow is left for the signal to explain. So each timescale has a term of its own, and
the slow one is held slow by its prior. The fast terms' timescales are fixed: were they free, two terms could swap
roles, which gives the posterior separate modes. docs/model.md has the evidence for each term.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.bands import colours, filter_of
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.noise.base import NoiseModel
from chirpcore.model.noise.terms import DampedRandomWalk, FixedSinusoid, Term, White, smoothed_walk
from chirpcore.model.noise_prior import NoisePrior, Parameter
from chirpcore.model.prior import Range

COLOUR_DAYS, MIDDLE_DAYS, VISIT_DAYS = 100.0, 8.0, 0.3
SYNODIC_MONTH_DAYS, LUNAR_MAG = 29.530589, 0.01
SIDEREAL_DAY, DAILY_MAG = 0.99726957, 0.02
DAYS = (1.0, SIDEREAL_DAY)
ANY_TAU_DAYS = (0.1, 1e6)  # about the reach of the log-normal prior, which any other range replaces
_COLOUR_TERM = 1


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
            FixedSinusoid(LUNAR_MAG**2, SYNODIC_MONTH_DAYS),
            *[FixedSinusoid(DAILY_MAG**2, day) for day in DAYS if self.has_daily_errors],
        )

    def for_groups(self, groups: Sequence[str]) -> NoiseModel:
        return replace(self, has_colour=len(set(map(filter_of, groups)) - {None}) > 1)

    def loadings(self, groups: Sequence[str]) -> Array:
        """The colour term is the bluest filter less the reddest, and in between it goes as ln of the wavelength."""
        loadings = super().loadings(groups)
        if self.has_colour:
            loadings[_COLOUR_TERM] = colours(groups)
        return loadings

    def quieter(self, point: Array, prior: NoisePrior) -> Array:
        """With small fast terms and a smoother walk."""
        is_fast = prior.named("sigma_middle", "sigma_visit")
        quiet = np.where(is_fast, np.minimum(point, prior.centre - 0.5 * prior.width), point)
        return self._shifted(quiet, prior, tau_smoothing=1.2)

    def default_tau(self, lightcurve: Lightcurve) -> Range:
        return ANY_TAU_DAYS
