"""Climb to a peak of a posterior, and find its widths.

The work is done in coordinates in which the prior is about a standard normal.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import LnLikelihood
from chirpcore.likelihood.kernels.newton import PROBE, fisher_step
from chirpcore.model.arrays import Array
from chirpcore.model.parameters import JointPrior

MOST_STEPS, FIRST_STEPS, ROUGH_STEPS = 25, 6, 3
_STRIDES = np.append(0.0, np.geomspace(1 / 32, 4.0, 15))
_LEAST_GAIN, _OPTIMISM = 0.2, 4.0
_SAFE_GAIN = 0.5  # a last step of under one sigma needs no check
_KEPT_GAIN, _FIRST_STRIDE = 0.25, 0.75  # from afar a whole step overshoots
_REACH, _START_REACH = 7.0, 4.5
_STRETCH = 0.85  # with which tanh turns about a standard normal into a uniform
SAME_MODE = 3.0  # standard deviations apart


class Peak(NamedTuple):
    centre: Array  # one column
    root: Array  # of the covariance
    height: float = -np.inf
    is_top: bool = False

    @property
    def ln_mass(self) -> float:
        return self.height + float(np.linalg.slogdet(self.root)[1])


class _Slope(NamedTuple):
    """A point, and the Gaussian that matches the posterior there."""

    centre: Array
    height: float
    step: Array  # to the Gaussian's peak
    predicted_gain: float  # how much higher that is
    root: Array
    has_right_widths: bool  # whether those of the probes were about right


def points_at(prior: JointPrior, standard: Array) -> Array:
    places = np.minimum(np.maximum(standard, -_REACH), _REACH)
    if prior.has_uniform:
        places[prior.is_uniform] = uniform_at(standard[prior.is_uniform])
    return prior.centre[:, None] + prior.width[:, None] * places


def standard_at(prior: JointPrior, points: Array) -> Array:
    """The inverse of `points_at`."""
    places = (points - prior.centre[:, None]) / prior.width[:, None]
    return np.where(prior.is_uniform[:, None], standard_of_uniform(places), places)


def ln_standard_prior(prior: JointPrior, standard: Array) -> Array:
    """The prior's exact density in these coordinates."""
    normal = standard[~prior.is_uniform]
    ln_normal = -0.5 * (np.einsum("ij,ij->j", normal, normal) + len(normal) * math.log(2.0 * math.pi))
    return ln_normal + ln_uniform_density(standard[prior.is_uniform])


def uniform_at(standard: Array) -> Array:
    """From −1/2 to 1/2."""
    return 0.5 * np.tanh(_STRETCH * standard)


def standard_of_uniform(places: Array) -> Array:
    return np.arctanh((2.0 * places).clip(-1.0 + 1e-12, 1.0 - 1e-12)) / _STRETCH


def ln_uniform_density(standard: Array) -> Array:
    """ln of the density of rows that are all uniform."""
    return (math.log(2.0 * _STRETCH) - 2.0 * np.logaddexp(_STRETCH * standard, -_STRETCH * standard)).sum(axis=0)


def starts_at(prior: JointPrior, points: Array) -> Array:
    """As `standard_at`, but moved off the edges of the prior, where a climb would see no slope."""
    return standard_at(prior, points).clip(-_START_REACH, _START_REACH)


def climb(
    ln_likelihood: LnLikelihood,
    start: Peak,
    most_steps: int = MOST_STEPS,
    known: Sequence[Peak] = (),
    ln_floor: float = -np.inf,
) -> Peak:
    """By Fisher scoring. A climb ends if it comes near a `known` peak, or if `ln_floor` is out of its reach.

    A step stands if it gains enough of what it promised, which the next step's probes show for nothing. Otherwise a
    line search finds its length.
    """
    here = _slope_at(ln_likelihood, start.centre, start.root)
    for step in range(most_steps):
        if here is None:
            start = start._replace(root=0.25 * start.root)
            here = _slope_at(ln_likelihood, start.centre, start.root)
            continue
        is_top = here.predicted_gain < _SAFE_GAIN and here.has_right_widths
        if here.height + _OPTIMISM * here.predicted_gain < ln_floor and here.has_right_widths:
            return Peak(here.centre, here.root, here.height)
        centre, height = here.centre + here.step * (1.0 if step else _FIRST_STRIDE), here.height + here.predicted_gain
        ahead = None if is_top else _slope_at(ln_likelihood, centre, here.root)
        if ahead and ahead.height - here.height > _KEPT_GAIN * here.predicted_gain:
            height = ahead.height
        elif not is_top:
            tries, ahead = here.centre + here.step * _STRIDES, None
            heights = heights_at(ln_likelihood, tries)
            centre, height = tries[:, [heights.argmax()]], float(heights.max())
            is_top = height - heights[0] < _LEAST_GAIN and here.has_right_widths
        start = Peak(centre, here.root, height, is_top)
        for other in known:
            if distance(other, start) < SAME_MODE and start.ln_mass < other.ln_mass + 1.0:
                return other
        if is_top or step == most_steps - 1:
            break
        here = ahead or _slope_at(ln_likelihood, centre, here.root)
    return start


def _slope_at(ln_likelihood: LnLikelihood, centre: Array, root: Array) -> _Slope | None:
    """From one probe along each column of `root`. None if a probe reached so far that the likelihood failed."""
    probes, work = centre.repeat(len(root) + 1, axis=1), np.empty((4, *root.shape))
    probes[:, 1:] += PROBE * root
    height, predicted_gain, has_right_widths = fisher_step(
        probes, *ln_likelihood.information(points_at(ln_likelihood.prior, probes)), work
    )
    if not math.isfinite(predicted_gain):
        return None
    work[0].flat[:: len(root) + 1] += 1e-12  # at a step in a user's signal, a width shrinks for ever
    return _Slope(centre, height, work[1, :1].T, predicted_gain, work[0], has_right_widths)


def distance(peak: Peak, other: Peak) -> float:
    """By the narrower of the two, since a plateau is wide enough to hold a whole mode."""
    return max(float(np.linalg.norm(np.linalg.solve(each.root, other.centre - peak.centre))) for each in (peak, other))


def heights_at(ln_likelihood: LnLikelihood, standard: Array) -> Array:
    return np.maximum(ln_likelihood(points_at(ln_likelihood.prior, standard)), -1e30) - 0.5 * (standard**2).sum(axis=0)
