"""Where the sampler starts: about the search's modes, and at half and twice their periods."""

from typing import NamedTuple

import numpy as np

from chirpcore.inference.proposals import StudentT
from chirpcore.inference.weights import normalised
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT
from chirpcore.orbit.boxes import Boxes, chirps_near
from chirpcore.searching.search import Search

_CENTRES, _PRIOR_SHARE, _NOISE_WIDENING = 48, 0.1, 1.25
# Boxes about each centre: a multiple of its frequency, the cycles by which the phase may slip at the ends of the data,
# a further width in ln f, and the boxes' share. An overtone lies off twice the frequency by the periapse's advance.
_BOXES = (
    (1.0, 0.05, 0.0, 0.35),
    (1.0, 0.3, 0.0, 0.2),
    (0.5, 0.1, 0.0, 0.15),
    (0.5, 0.1, 0.05, 0.1),
    (2.0, 0.2, 0.0, 0.1),
)


class Start(NamedTuple):
    templates: Boxes
    noise: StudentT


def start_from(search: Search, prior: BlindPrior, rng: np.random.Generator) -> Start:
    model, sample, noise_prior = search.model, search.chirp, search.model.noise_prior
    weights, span = normalised(sample.ln_weights), model.lightcurve.span
    centres = sample.points[:, rng.choice(len(weights), _CENTRES, p=weights)]
    frequency, rate = np.exp(centres[LN_FREQUENCY]), model.chirp_prior.rate(centres[RATE_UNIT])
    whole = np.array([[prior.ln_frequency_low, prior.ln_frequency_high], [0.0, 1.0]])[:, :, None]
    ends = [
        chirps_near(prior, multiple * frequency, rate, span, cycles, width) for multiple, cycles, width, _ in _BOXES
    ]
    shares = np.append(np.repeat([each[-1] / _CENTRES for each in _BOXES], _CENTRES), _PRIOR_SHARE)
    noise = StudentT.fitted(sample.points[NUISANCE][: len(noise_prior)], weights, np.diag(noise_prior.deviation**2))
    return Start(Boxes.of(np.dstack([*ends, whole]), shares), StudentT(noise.mean, _NOISE_WIDENING * noise.scatter))
