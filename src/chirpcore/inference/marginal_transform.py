"""A monotone map of each axis, under which a skewed posterior has about normal margins.

Six error scales that each trail off to one side would need 2⁶ symmetric parts to cover them.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from chirpcore.inference.weights import weighted_quantiles
from chirpcore.model.arrays import Array

_INNER_SCORES = np.array([-2.0, -1.2, -0.4, 0.4, 1.2, 2.0])
_SHARES = [NormalDist().cdf(score) for score in _INNER_SCORES]
_FAR = 1e4
_SCORES = np.concatenate([[-_FAR], _INNER_SCORES, [_FAR]])


class MarginalTransform(NamedTuple):
    """Piecewise linear. Axes past those of `knots` are left as they are."""

    knots: Array  # (axis, knot): where each normal score falls

    @classmethod
    def fitted(cls, points: Array, weights: Array, deviations: Array) -> "MarginalTransform":
        """Leaning towards a normal of those `deviations` as far as the weighted points are few."""
        quantiles = [weighted_quantiles(row, weights, _SHARES) for row in points]
        doubt = min(1.0, 0.01 + 15.0 * float(weights @ weights))
        normal = (points @ weights)[:, None] + deviations[:, None] * _INNER_SCORES
        inner = (1.0 - doubt) * np.array(quantiles) + doubt * normal
        slopes = np.diff(inner)[:, [0, -1]] / np.diff(_INNER_SCORES)[[0, -1]] * (_FAR - _INNER_SCORES[-1])
        return cls(np.column_stack([inner[:, 0] - slopes[:, 0], inner, inner[:, -1] + slopes[:, 1]]))

    def points(self, scores: Array) -> Array:
        bent = [np.interp(row, _SCORES, knots) for row, knots in zip(scores, self.knots, strict=False)]
        return np.vstack([bent, scores[len(bent) :]])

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
