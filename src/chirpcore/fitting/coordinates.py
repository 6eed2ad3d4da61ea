"""The unconstrained coordinates in which NUTS moves, and the posterior's local widths in them."""

import math

import numpy as np

from chirpcore.inference.weights import Sample, normalised
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import warped_time
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT


class Coordinates:
    """A bounded parameter becomes the logit of its place in its range, and a normal one its z-score.

    Points are columns; positions are rows, as the chains hold them.
    """

    def __init__(self, model: Model, likelihood: Likelihood, sample: Sample) -> None:
        self._prior = chirp = model.chirp_prior
        noise = model.nuisance_prior
        ln_range = chirp.ln_frequency_high - chirp.ln_frequency_low
        self._centre = np.array([chirp.ln_frequency_low + 0.5 * ln_range, 0.5, *noise.centre])
        self._width = np.array([ln_range, 1.0, *noise.width])
        self._is_bounded = np.array([True, True, *noise.is_uniform])

        # A barely measured chirp rate has a flat tail that ends in an exponential wall, which long steps run into.
        self._widest = np.array([0.5, 0.25, *np.ones(len(noise))])

        weights = normalised(sample.ln_weights)
        centred = sample.points[NUISANCE] - (sample.points[NUISANCE] @ weights)[:, None]
        covariance = (centred * weights) @ centred.T + np.diag((1e-4 * noise.width) ** 2)
        self._noise_widths = np.linalg.inv(covariance).diagonal() ** -0.5

        # The loudest plausible template sets the chirp's widths, by the Fisher matrix of its phase.
        plausible = sample.points[:, np.argsort(-weights)[: max(1, min(256, int(np.count_nonzero(weights > 1e-6))))]]
        factors = likelihood.factors(
            np.exp(plausible[LN_FREQUENCY]), chirp.rate(plausible[RATE_UNIT]), plausible[NUISANCE], model.shape.count
        )
        radians_per_cycle = 2.0 * math.pi * model.shape.count * math.sqrt(2.0 * factors.power.max() + 4.0)
        self._rates = chirp.rate(0.0) + (chirp.rate(1.0) - chirp.rate(0.0)) * np.linspace(0.0, 1.0, 17)
        warped = warped_time(model.offset_days, self._rates[:, None])
        self._frequency_width = 1.0 / (radians_per_cycle * warped.std(axis=1).max())
        self._derivative_widths = np.diff(self._rates) / (radians_per_cycle * np.diff(warped, axis=0).std(axis=1))

    def positions(self, points: Array) -> Array:
        standard = (points.T - self._centre) / self._width
        return np.where(self._is_bounded, 2.0 * np.arctanh(np.clip(2.0 * standard, -1 + 1e-15, 1 - 1e-15)), standard)

    def points(self, positions: Array) -> Array:
        return (self._centre + self._width * np.where(self._is_bounded, 0.5 * np.tanh(0.5 * positions), positions)).T

    def widths(self, positions: Array) -> Array:
        """Rounded to powers of two, so that they are constant over whole regions."""
        points = self.points(positions)
        frequency, rate = np.exp(points[LN_FREQUENCY]), self._prior.rate(points[RATE_UNIT])
        rate_per_unit = (self._prior.rate(points[RATE_UNIT] + 1e-4) - rate) / 1e-4
        widths = np.empty_like(positions)
        widths[:, 0] = self._frequency_width / frequency
        widths[:, 1] = np.interp(rate, self._rates[1:], self._derivative_widths) / (frequency * rate_per_unit)
        widths[:, 2:] = self._noise_widths
        slopes = self._width * np.where(self._is_bounded, 0.25 / np.cosh(0.5 * positions.clip(-60, 60)) ** 2, 1.0)
        return 2.0 ** np.floor(np.log2(np.minimum(widths / slopes, self._widest)))
