"""The prior of an orbit, in coordinates that lie along what the data measure.

The first two rows of a point are a plain chirp's: the frequency of the light, which is the radial one plus the
advance, and the rate that a circular orbit with the same ḟ would have. They keep the search's prior. The amplitude
stands in for the light's share, and the advance for the mass ratio.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from chirpcore.inference.weights import normalised
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import LN_FREQUENCY, RATE_UNIT, TEMPLATE, BlindPrior
from chirpcore.model.inspiral import LEAST_MASS_RATIO
from chirpcore.orbit import peters
from chirpcore.orbit.light import boost_scale
from chirpcore.orbit.motion import Orbit

PHASE, AMPLITUDE, LN_ADVANCE, SIDE, COS_INCLINATION, LN_INDICES = range(2, 8)  # then e cos ω, e sin ω, ln factor
MOST_ECCENTRICITY = 0.9
_INDEX_MEDIAN, _INDEX_LN_WIDTH, _COLOUR_LN_WIDTH = 3.5, 0.3, 0.15  # 90% of slopes lie from −2.7 to 0.9
_FACTOR_LN_WIDTH = 1.2
_LEAST_SYMMETRIC_RATIO = LEAST_MASS_RATIO / (1.0 + LEAST_MASS_RATIO) ** 2


class Density(NamedTuple):
    """ln of the prior of all but the first two rows, given those, in two parts."""

    of_shape: Array  # of what `redrawn` draws
    of_amplitude: Array

    @property
    def whole(self) -> Array:
        return self.of_shape + self.of_amplitude


@dataclass(frozen=True)
class OrbitCoordinates:
    """Points are columns. SIDE is negative if the first hole is the lighter. Other groups' indices are relative."""

    chirp_prior: BlindPrior
    n_groups: int
    main_group: int
    is_eccentric: bool
    frees_advance: bool = False

    @property
    def size(self) -> int:
        return LN_INDICES + self.n_groups + 2 * self.is_eccentric + self.frees_advance

    def ln_template_density(self, points: Array) -> Array:
        low, high = self.chirp_prior.ln_frequency_low, self.chirp_prior.ln_frequency_high
        inside = (abs(points[LN_FREQUENCY] - 0.5 * (low + high)) < 0.5 * (high - low)) & (
            abs(points[RATE_UNIT] - 0.5) < 0.5
        )
        return np.where(inside, self.chirp_prior.ln_density(*points[TEMPLATE]), -np.inf)

    def weighted_prior(
        self, rng: np.random.Generator, size: int, ln_frequency: Array | None = None
    ) -> tuple[Array, Array]:
        """Points, and weights that add up to one. The frequency is drawn too, unless it is given."""
        ln_frequency = rng.uniform(*self.chirp_prior[:2], size) if ln_frequency is None else ln_frequency
        templates = np.stack([ln_frequency, rng.random(size)])
        return self.completed(templates, rng), normalised(self.ln_template_density(templates))

    def completed(self, templates: Array, rng: np.random.Generator) -> Array:
        """With the other rows drawn from the prior."""
        size = templates.shape[1]
        points, symmetric = self._shapes(rng, size)
        points[TEMPLATE], points[PHASE] = templates, rng.uniform(-np.pi, np.pi, size)
        points[SIDE] = rng.random(size) * np.where(rng.random(size) < _lighter_share(symmetric), 1.0, -1.0)
        points[LN_ADVANCE] = self._ln_advance(points, symmetric)
        orbit = self.orbits(points)
        points[AMPLITUDE] = rng.random(size) * (1.0 - orbit.mass_share) * boost_scale(orbit)[self.main_group]
        return points

    def redrawn(self, points: Array, rng: np.random.Generator) -> Array:
        """With the same chirp and amplitude, and some of the rest drawn afresh."""
        size, last = points.shape[1], LN_INDICES + self.n_groups
        (fresh, symmetric), changed = self._shapes(rng, size), points.copy()
        for rows in (SIDE, COS_INCLINATION, LN_INDICES + self.main_group, slice(last, last + 2), slice(last + 2, None)):
            changed[rows] = np.where(rng.random(size) < 0.4, fresh[rows], points[rows])
        symmetric = np.where(rng.random(size) < 0.5, symmetric, self._timing(points)[2])
        changed[LN_ADVANCE] = self._ln_advance(changed, symmetric)
        return changed

    def orbits(self, points: Array) -> Orbit:
        (frequency, days, symmetric, _), (eccentricity, periapse, factor) = self._timing(points), self._ellipse(points)
        lighter, ln_indices = _lighter_share(symmetric), points[LN_INDICES : LN_INDICES + self.n_groups]
        is_other = (np.arange(self.n_groups) != self.main_group)[:, None]
        mass_share = np.where(points[SIDE] < 0, lighter, 1.0 - lighter)
        orbit = Orbit(
            *(frequency, days, eccentricity, points[PHASE], periapse, mass_share, mass_share, points[COS_INCLINATION]),
            boost_index=_INDEX_MEDIAN * np.exp(ln_indices[self.main_group] + is_other * ln_indices),
            advance_factor=factor * self.is_eccentric,
        )
        return orbit._replace(light_share=mass_share + points[AMPLITUDE] / boost_scale(orbit)[self.main_group])

    def density(self, points: Array, orbit: Orbit) -> Density:
        _, _, symmetric, stretch = self._timing(points)
        ln_shape = np.log(stretch / (-2.0 * np.pi * math.log(LEAST_MASS_RATIO))) - 0.5 * np.log1p(-4.0 * symmetric)
        ln_shape += _ln_normal(points[LN_INDICES : LN_INDICES + self.n_groups], self._index_widths)
        ln_shape += _ln_normal(points[LN_INDICES + self.n_groups + 2 :], _FACTOR_LN_WIDTH)
        if self.is_eccentric:
            ln_shape -= np.log(2.0 * np.pi * MOST_ECCENTRICITY * orbit.eccentricity)
        inside = (symmetric > _LEAST_SYMMETRIC_RATIO) & (symmetric < 0.25) & (orbit.eccentricity < MOST_ECCENTRICITY)
        inside &= (abs(points[SIDE]) < 1.0) & (abs(points[COS_INCLINATION] - 0.5) < 0.5)
        is_lit = (points[AMPLITUDE] > 0.0) & (orbit.light_share < 1.0)
        ln_amplitude = -np.log(boost_scale(orbit)[self.main_group])
        return Density(np.where(inside, ln_shape, -np.inf), np.where(is_lit, ln_amplitude, -np.inf))

    def with_free_advance(self) -> "OrbitCoordinates":
        return replace(self, frees_advance=True)

    @property
    def _index_widths(self) -> Array:
        return np.where(np.arange(self.n_groups) == self.main_group, _INDEX_LN_WIDTH, _COLOUR_LN_WIDTH)[:, None]

    def _shapes(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Points with the rows that have priors of their own; and the symmetric mass ratio."""
        points, last = np.zeros((self.size, size)), LN_INDICES + self.n_groups
        points[SIDE], points[COS_INCLINATION] = rng.uniform(-1.0, 1.0, size), rng.random(size)
        points[LN_INDICES:last] = self._index_widths * rng.standard_normal((self.n_groups, size))
        if self.is_eccentric:
            vector = rng.uniform(0.0, MOST_ECCENTRICITY, size) * np.exp(2j * np.pi * rng.random(size))
            points[last : last + 2] = vector.real, vector.imag
        points[last + 2 :] = rng.normal(0.0, _FACTOR_LN_WIDTH, size)
        ratio = LEAST_MASS_RATIO ** rng.random(size)
        return points, ratio / (1.0 + ratio) ** 2

    def _ellipse(self, points: Array) -> tuple[Array, Array, Array]:
        """The eccentricity, the periapse, and the advance over that of general relativity."""
        last = LN_INDICES + self.n_groups
        cos, sin = points[last : last + 2] if self.is_eccentric else np.zeros((2, points.shape[1]))
        return np.hypot(cos, sin), np.arctan2(sin, cos), np.exp(points[last + 2 :].sum(axis=0))

    def _timing(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """The radial frequency, the days to merger, the symmetric mass ratio η, and −d ln η / d ln advance."""
        eccentricity, _, factor = self._ellipse(points)
        compactness = np.exp(points[LN_ADVANCE]) * (1.0 - eccentricity**2) / (3.0 * factor)
        advance = np.exp(points[LN_ADVANCE]) * self.is_eccentric
        growing, ratio = advance * peters.advance_growth(eccentricity), peters.merger_time_ratio(eccentricity)
        frequency = np.exp(points[LN_FREQUENCY]) / (1.0 + advance)
        days = ratio * peters.power_enhancement(eccentricity) / self.chirp_prior.rate(points[RATE_UNIT])
        days *= (1.0 + growing) / (1.0 + advance)
        symmetric = 5.0 * ratio / (512.0 * np.pi * frequency * days * compactness**2.5)
        return frequency, days, symmetric, 2.5 + growing / (1.0 + growing) - 2.0 * advance / (1.0 + advance)

    def _ln_advance(self, points: Array, symmetric: Array) -> Array:
        """That which gives this η, by Newton's method."""
        trial = points.copy()
        trial[LN_ADVANCE] = -3.0
        for _ in range(7):
            _, _, found, stretch = self._timing(trial)
            trial[LN_ADVANCE] += np.log(found / symmetric) / stretch
        return trial[LN_ADVANCE]


def _lighter_share(symmetric_ratio: Array) -> Array:
    return 0.5 - np.sqrt(0.25 - symmetric_ratio)


def _ln_normal(rows: Array, widths: Array | float) -> Array:
    return -0.5 * np.sum((rows / widths) ** 2 + np.log(2.0 * np.pi * widths**2), axis=0)
