"""Where the sampler starts: about the search's modes, and at half and twice their periods."""

import math

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.chirp import chirp_rate
from chirpcore.model.points import LN_FREQUENCY, NUISANCE, RATE_UNIT
from chirpcore.orbit.coordinates import OrbitSpace
from chirpcore.searching.evidence import Evidence
from chirpcore.searching.integration.proposals import Student
from chirpcore.searching.integration.weights import normalised

_CENTRES, _PRIOR_SHARE, _NOISE_WIDENING = 48, 0.1, 1.5
# Boxes about each centre: a multiple of its frequency, the cycles by which the phase may slip at the ends of the data,
# a further width in ln f, and the boxes' share. An overtone lies off twice the frequency by the periapse's advance.
_BOXES = (
    (1.0, 0.05, 0.0, 0.35),
    (1.0, 0.3, 0.0, 0.2),
    (0.5, 0.1, 0.0, 0.15),
    (0.5, 0.1, 0.05, 0.1),
    (2.0, 0.2, 0.0, 0.1),
)


class Start:
    """A density of the first two rows of a point, as a sum of boxes; and one of the noise."""

    def __init__(self, space: OrbitSpace, search: Evidence, rng: np.random.Generator) -> None:
        model, sample, prior = search.model, search.chirp, space.chirp_prior
        weights, span = normalised(sample.ln_weights), model.lightcurve.span
        centres = sample.points[:, rng.choice(len(weights), _CENTRES, p=weights)]
        rate, least, most = model.chirp_prior.rate(centres[RATE_UNIT]), prior.rate(0.0), prior.rate(1.0)
        bounds = np.array([[prior.ln_frequency_low, prior.ln_frequency_high], [0.0, 1.0]])
        boxes, shares = [bounds[:, :, None]], [np.array([_PRIOR_SHARE])]
        for multiple, cycles, ln_width, share in _BOXES:
            frequency, sides = multiple * np.exp(centres[LN_FREQUENCY]), np.array([[-1.0], [1.0]])
            ln_frequency = np.log(frequency) + sides * (2.0 * cycles / (frequency * span) + ln_width)
            rates = rate + sides * chirp_rate(frequency, 16.0 * cycles / span**2)
            boxes.append(np.array([ln_frequency.clip(*bounds[0]), prior.rate_unit(rates.clip(least, most))]))
            shares.append(np.full(_CENTRES, share / _CENTRES))
        low, high = np.concatenate(boxes, axis=2).swapaxes(0, 1)
        kept = (high > low).all(axis=0)
        self._low, self._high = low[:, kept], high[:, kept]
        self._shares = np.concatenate(shares)[kept] / np.concatenate(shares)[kept].sum()

        noise_prior = model.noise_prior
        fitted = Student.fitted(sample.points[NUISANCE][: len(noise_prior)], weights, np.diag(noise_prior.deviation**2))
        self.noise = Student(fitted.mean, math.sqrt(_NOISE_WIDENING) * fitted.scatter)

    def draw_templates(self, rng: np.random.Generator, size: int) -> Array:
        box = rng.choice(len(self._shares), size, p=self._shares)
        return rng.uniform(self._low[:, box], self._high[:, box])

    def ln_template_density(self, points: Array) -> Array:
        inside = np.ones((len(self._shares), points.shape[1]), bool)
        for row in (LN_FREQUENCY, RATE_UNIT):
            inside &= (points[row] >= self._low[row, :, None]) & (points[row] <= self._high[row, :, None])
        return np.log(self._shares / np.prod(self._high - self._low, axis=0) @ inside)
