"""What the search, the samplers and the simulator need from a noise model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.lightcurve import Lightcurve, night_index
from chirpcore.model.noise.terms import Term
from chirpcore.model.noise_prior import NoisePrior, Parameter
from chirpcore.model.prior import Range


class Region(NamedTuple):
    """A path through the terms' parameters, at any σ. Each peak along it may be a mode of about this scatter."""

    points: Array  # (parameter, place)
    scatter: Array
    is_broad: bool  # and so can trade against the errors, which gives it a mode at any σ


@dataclass(frozen=True)
class NoiseModel(ABC):
    """A sum of terms, and the priors of their parameters. Those two methods are all that a new model needs."""

    title: ClassVar[str]
    has_many_modes: ClassVar[bool] = False
    tolerates_outliers: ClassVar[bool] = False  # and errors that follow the airmass or the time of night
    has_daily_errors: bool = field(default=False, kw_only=True)

    @abstractmethod
    def parameters(self, scale: float, tau_days: Range) -> list[Parameter]:
        """Priors, starting with sigma and tau, given the data's scale in magnitudes and the range of tau."""

    @abstractmethod
    def terms(self, ln_parameters: Numeric, xp: Numeric = np) -> tuple[Term, ...]:
        """From the logarithms of `parameters` along the first axis. Their kinds are in the order of `Term`."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return _names(self)

    def for_groups(self, groups: Sequence[str]) -> "NoiseModel":
        """Less any term that these groups cannot show."""
        return self

    def loadings(self, groups: Sequence[str]) -> Array:
        """Shape (term, group): how much of each term each group sees, before its gain. All see the whole first term."""
        return np.ones((len(self.terms(np.zeros(len(self.names)))), len(groups)))

    def default_tau(self, lightcurve: Lightcurve) -> Range:
        """The timescales that the data probe."""
        night = night_index(lightcurve.time)
        times = np.bincount(night, lightcurve.time) / np.bincount(night)
        if len(times) < 3:  # unbroken monitoring has no nights to speak of
            times = np.unique(lightcurve.time)
        return min(float(np.median(np.diff(times))), 0.5 * lightcurve.span), lightcurve.span

    def quieter(self, point: Array, prior: NoisePrior) -> Array:
        """Where else the screen should scan, in case the noise at `point` has absorbed a signal."""
        return self._shifted(point, prior, sigma=-0.5, tau=1.1)

    def _shifted(self, point: Array, prior: NoisePrior, **ln_factors: float) -> Array:
        return (point + np.array([ln_factors.get(name, 0.0) for name in prior.names])).clip(prior.low, prior.high)

    def regions(self, prior: NoisePrior) -> list[Region]:
        """If it has many modes, where to look for them, the smoothest noise first."""
        return []


@cache
def _names(noise: NoiseModel) -> tuple[str, ...]:
    return tuple(parameter.name for parameter in noise.parameters(1.0, (1.0, 2.0)))
