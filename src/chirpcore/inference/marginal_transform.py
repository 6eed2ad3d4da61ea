"""A monotone map of each axis, under which a skewed posterior has about normal margins.

Six error scales that each trail off to one side would need 2⁶ symmetric parts to cover them.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from chirpcore.inference.weights import weighted_quantiles
from chirpcore.model.arrays import Array

_INNER_SCORES = np.array([-2.4, -1.6, -0.8, 0.0, 0.8, 1.6, 2.4])
_SHARES = [NormalDist().cdf(score) for score in _INNER_SCORES]
_FAR = 1e4
_SCORES = np.concatenate([[-_FAR], _INNER_SCORES, [_FAR]])
_TRUSTED_FROM = 60.0  # effective draws


class MarginalTransform(NamedTuple):
    """Piecewise linear. Axes past those of `knots` are left as they are."""

    knots: Array  # (axis, knot): where each normal score falls

    @classmethod
    def fitted(cls, points: Array, weights: Array) -> "MarginalTransform":
        """Leaning towards a normal as far as the weighted points are few."""
        means = (points @ weights)[:, None]
        normal = means + (np.sqrt((points - means) ** 2 @ weights)[:, None] + 1e-12) * _INNER_SCORES
        trust = 0.99 / (1.0 + _TRUSTED_FROM * float(weights @ weights))
        inner = trust * np.array([weighted_quantiles(row, weights, _SHARES) for row in points]) + (1.0 - trust) * normal
        slopes = np.diff(inner)[:, [0, -1]] / np.diff(_INNER_SCORES)[[0, -1]] * (_FAR - _INNER_SCORES[-1])
        return cls(np.column_stack([inner[:, 0] - slopes[:, 0], inner, inner[:, -1] + slopes[:, 1]]))

    def points(self, scores: Array) -> Array:
        moved = [np.interp(row, _SCORES, knots) for row, knots in zip(scores, self.knots, strict=False)]
        return np.vstack([moved, scores[len(moved) :]])

    def scores(self, points: Array) -> tuple[Array, Array]:
        """With the Jacobian of the scores by the points."""
        size, scores = len(self.knots), points.copy()
        slopes = np.diff(_SCORES) / np.diff(self.knots)
        intercepts = _SCORES[:-1] - slopes * self.knots[:, :-1]
        pieces = (points[None, :size] > self.knots.T[1:-1, :, None]).sum(axis=0, dtype=np.uint8)
        at = pieces + slopes.shape[1] * np.arange(size)[:, None]
        slope = slopes.take(at)
        scores[:size] = intercepts.take(at) + slope * points[:size]
        return scores, slope.prod(axis=0)
