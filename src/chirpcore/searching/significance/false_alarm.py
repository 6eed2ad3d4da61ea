"""How often noise gives a Bayes factor as high as an object's."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from chirpcore.inference.weights import normalised
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import Model, build_model, scatter_about_means
from chirpcore.model.null_templates import null_model
from chirpcore.model.options import FalseAlarmOptions
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search
from chirpcore.searching.significance.counting import FalseAlarm, sequential_estimate
from chirpcore.simulation.mock import noise_like

_PLAIN_COARSENESS = 3.0  # a trial's ln B is good to 0.15, which raises a tail probability by only 1%
_DRAWS_TO_MATCH = 8


def simulated_scores(search: Search) -> Iterator[float]:
    """Noise from the object's own noise-only posterior, at its own times, searched under the object's own prior.

    That prior's scale is the object's scatter, so of a few draws the one nearest in scatter is used. A trial's fitted
    noise still strays from the object's, and with it the penalty for the amplitude, so that is made equal too. Without
    these steps trials score lower than real noise does, and the probabilities are too small.
    """
    model, sample, rng = search.model, search.noise_sample, _own_stream(search, Stream.SIMULATED_TRIALS)
    data, weights = model.lightcurve, normalised(sample.ln_weights)
    scatter = scatter_about_means(data)
    while True:
        points = sample.points[:, rng.choice(len(weights), _DRAWS_TO_MATCH, p=weights)]
        draws = (noise_like(model, point, rng) for point in points.T)
        nearest = min(draws, key=lambda draw: abs(math.log(scatter_about_means(data, draw) / scatter)))
        trial = build_model(Lightcurve(data.time, nearest, data.error, data.band), model.prior, model.options)
        is_judged = model.added_error is not None or model.limit_sites is not None  # it was drawn with those errors
        added_error = model.scale * np.sqrt(model.added_variance) if is_judged else None
        trial = replace(trial.treated_as(model), added_error=added_error, limit_sites=None)
        yield search.trial_ln_bayes_factor(
            Search(trial, int(rng.integers(2**62)), _coarseness(model), search.precision)
        )


def null_scores(search: Search) -> Iterator[float]:
    """The real data, searched with random null templates."""
    rng = _own_stream(search, Stream.NULL_TRIALS)
    while True:
        yield search.rival_ln_bayes_factor(null_model(search.model, rng), rng, _coarseness(search.model))


def false_alarm(search: Search, options: FalseAlarmOptions, progress: bool = False) -> FalseAlarm:
    """From the object's own trials."""
    scores = simulated_scores(search) if options.method == "simulate" else null_scores(search)
    with tqdm(scores, "false-alarm trials (at most)", options.trials, disable=not progress, mininterval=0.5) as shown:
        return sequential_estimate(search.ln_bayes_factor, shown, options.trials)


def _coarseness(model: Model) -> float:
    """With more parameters the weights have a long tail, and a coarse ln B runs low: by 0.2 for six bands' best."""
    is_plain = model.shape.count == 1 and model.n_groups == 1 and len(model.noise.names) == 2
    return _PLAIN_COARSENESS if is_plain else 1.0


def _own_stream(search: Search, stream: Stream) -> np.random.Generator:
    """A catalogue shares one seed, but its objects must not share their trials."""
    fingerprint = hashlib.sha256(search.model.lightcurve.magnitude.tobytes()).digest()
    return random_stream(search.seed, stream, int.from_bytes(fingerprint[:8]))
