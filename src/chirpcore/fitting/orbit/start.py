"""Where the sampler starts: about the search's modes, and at half and twice their periods."""

from typing import NamedTuple

import numpy as np

from chirpcore.fitting.orbit.boxes import Boxes, chirps_near
from chirpcore.hypotheses.binary import rate_of
from chirpcore.inference.proposals import StudentT
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.parameters import taken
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
    model, (values, weights), span = search.model, search.binary.draws, search.model.lightcurve.span
    centres = taken(values, rng.choice(len(weights), _CENTRES, p=weights))
    frequency, rate = 1.0 / centres["period"], rate_of(centres, model)
    whole = np.array([[prior.ln_frequency_low, prior.ln_frequency_high], [0.0, 1.0]])[:, :, None]
    ends = [
        chirps_near(prior, multiple * frequency, rate, span, cycles, width) for multiple, cycles, width, _ in _BOXES
    ]
    shares = np.append(np.repeat([each[-1] / _CENTRES for each in _BOXES], _CENTRES), _PRIOR_SHARE)
    noise = StudentT.fitted(model.noise_prior.points(values), weights)
    return Start(Boxes.of(np.dstack([*ends, whole]), shares), StudentT(noise.mean, _NOISE_WIDENING * noise.scatter))
