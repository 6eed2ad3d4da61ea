"""What the search, the samplers and the simulator need from a noise model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.calendar import Line
from chirpcore.model.lightcurve import Lightcurve, night_index
from chirpcore.model.noise.terms import Term
from chirpcore.model.parameters import JointPrior, Parameter, Values
from chirpcore.model.prior import Range

SCATTERED_POINTS = 96


@dataclass(frozen=True)
class NoiseModel(ABC):
    """A sum of terms, and the priors of their parameters. Those two methods are all that a new model needs."""

    title: ClassVar[str]
    has_many_modes: ClassVar[bool] = False
    tolerates_outliers: ClassVar[bool] = False  # and the errors of the calendar
    calendar: tuple[Line, ...] = field(default=(), kw_only=True)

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

    def starts(self, prior: JointPrior, best: Array, scale: float) -> list[Array]:
        """Families of points, each about a possible mode of the posterior. `best` is the first peak that was found.

        Fast noise and large errors can explain the same scatter, so one family has a short τ and one a long.
        """
        points = scattered_points(prior, len(self.names))
        return [points[:, : SCATTERED_POINTS // 3], points[:, SCATTERED_POINTS // 3 :]]

    def like_a_walk(self, tau: Array) -> Values:
        """The values at which it is nearest to a damped random walk of this damping time."""
        return {"tau": tau}


def scattered_points(prior: JointPrior, n_terms: int) -> Array:
    """Points all over the prior, in order of τ. They are always the same, so that no peak depends on a seed."""
    points = prior.centre[:, None] + prior.deviation[:, None] * _scattered_scores(prior.names, n_terms)
    return points.clip(prior.low[:, None], prior.high[:, None])


@lru_cache(maxsize=64)
def _scattered_scores(names: tuple[str, ...], n_terms: int) -> Array:
    rng, scores = np.random.default_rng(0), np.zeros((len(names), SCATTERED_POINTS))
    scores[:n_terms] = rng.standard_normal((n_terms, SCATTERED_POINTS))
    scores[names.index("sigma")] = rng.normal(-0.2, 0.3, SCATTERED_POINTS)
    scores[names.index("tau")] = np.linspace(-1.7, 1.7, SCATTERED_POINTS)
    scores[[name.startswith("error_scale") for name in names]] = rng.standard_normal(SCATTERED_POINTS)
    return scores


@cache
def _names(noise: NoiseModel) -> tuple[str, ...]:
    return tuple(parameter.name for parameter in noise.parameters(1.0, (1.0, 2.0)))
