"""How often noise gives a Bayes factor as high as an object's."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from chirpcore.inference.fisher_scoring import points_at
from chirpcore.inference.weights import ln_sum
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import Model, build_model, scatter_about_means
from chirpcore.model.null_templates import null_model
from chirpcore.model.options import FalseAlarmOptions
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search
from chirpcore.searching.significance.counting import FalseAlarm, sequential_estimate
from chirpcore.simulation.mock import noise_like

_COARSENESS = 2.0  # a trial's ln B is good to about 0.2, which raises a tail probability by only 2%
_OCCAM_FREQUENCIES = 64
_DRAWS_TO_MATCH = 8


def simulated_scores(search: Search) -> Iterator[float]:
    """Noise from the object's own noise-only posterior, at its own times, searched under the object's own prior.

    That prior's scale is the object's scatter, so of a few draws the one nearest in scatter is used.
    """
    model, rng = search.model, _own_stream(search, Stream.SIMULATED_TRIALS)
    data, scatter = model.lightcurve, scatter_about_means(model.lightcurve)
    while True:
        points = points_at(model.noise_prior, search.noise_draws(rng, _DRAWS_TO_MATCH))
        draws = (noise_like(model, point, rng) for point in points.T)
        nearest = min(draws, key=lambda draw: abs(math.log(scatter_about_means(data, draw) / scatter)))
        trial = build_model(Lightcurve(data.time, nearest, data.error, data.band), model.prior, model.options)
        is_judged = model.added_error is not None or model.limit_sites is not None  # it was drawn with those errors
        added_error = model.scale * np.sqrt(model.added_variance) if is_judged else None
        yield _score(search, replace(trial.treated_as(model), added_error=added_error, limit_sites=None), rng)


def null_scores(search: Search) -> Iterator[float]:
    """The real data, searched with random null templates."""
    rng = _own_stream(search, Stream.NULL_TRIALS)
    while True:
        yield _score(search, null_model(replace(search.untreated, limit_sites=search.model.limit_sites), rng), rng)


def _score(search: Search, model: Model, rng: np.random.Generator) -> float:
    """A trial is the same search of another model, with its Occam factor for the amplitude made equal to the object's.

    A trial's fitted noise strays from the object's. Without that correction trials score lower than real noise does,
    and the probabilities are too small.
    """
    trial, prior = Search(model, int(rng.integers(2**62)), _COARSENESS, search.precision), model.chirp_prior
    centres = np.linspace(prior.ln_frequency_low, prior.ln_frequency_high, 2 * _OCCAM_FREQUENCIES + 1)[1::2]
    ours, theirs = (ln_sum(each.first_scanner.score(np.exp(centres), 0.0).ln_occam) for each in (search, trial))
    return trial.ln_bayes_factor + ours - theirs


def false_alarm(search: Search, options: FalseAlarmOptions, progress: bool = False) -> FalseAlarm:
    """From the object's own trials."""
    scores = simulated_scores(search) if options.method == "simulate" else null_scores(search)
    with tqdm(scores, "false-alarm trials (at most)", options.trials, disable=not progress, mininterval=0.5) as shown:
        return sequential_estimate(search.ln_bayes_factor, shown, options.trials)


def _own_stream(search: Search, stream: Stream) -> np.random.Generator:
    """A catalogue shares one seed, but its objects must not share their trials."""
    fingerprint = hashlib.sha256(search.model.lightcurve.magnitude.tobytes()).digest()
    return random_stream(search.seed, stream, int.from_bytes(fingerprint[:8]))
