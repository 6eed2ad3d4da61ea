"""How well a fit predicted points that it had not seen: p(new | old, signal) / p(new | old, noise).

Each is a ratio of evidences, for all the data over the old alone, so a new survey may have its own offset and errors.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.forecasting.new_points import OWN_GROUP, new_points, relabelled
from chirpcore.forecasting.objections import objection_to
from chirpcore.forecasting.predictive_density import ln_predictive_density
from chirpcore.forecasting.timing import Timing, timing_of
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.model.arrays import Array
from chirpcore.model.bands import filter_of, nearest_group
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import Model, build_model, main_group
from chirpcore.preparing.clues import Clues
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.result import STRONG_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_DRAWS = 2500
_CLEARLY = 5.0  # in ln evidence


class Score(NamedTuple):
    ln_bayes_factor: float
    error: float
    new: Lightcurve  # the points that were scored, under their groups' labels
    timing: Timing | None  # of the old points and the new, against a typical draw
    objection: str  # why a high ln B does not confirm the prediction


def scored(fit: Predictive, given: Lightcurve, seed: int, is_same_table: bool = False) -> Score:
    """A label that names no survey is taken for the fit's own, unless the points clearly need their own offset."""
    old = fit.model.lightcurve
    new, is_same_survey = (given, True) if is_same_table else new_points(old, given)
    has_points = set(new.band[~new.is_limit])
    is_doubtful = [
        not is_same_survey and label in has_points & {*old.groups} & {"", filter_of(label)} for label in new.groups
    ]
    apart = [
        f"{label} {OWN_GROUP}".strip() if doubt else label for label, doubt in zip(new.groups, is_doubtful, strict=True)
    ]
    choices = [new, *[relabelled(new, apart)] * any(is_doubtful)]
    joints = [Search(_model_of(old + each, fit.model), seed) for each in choices]
    is_apart = joints[-1].noise.ln_evidence > joints[0].noise.ln_evidence + _CLEARLY
    new, whole = choices[is_apart], joints[is_apart]

    model, data = whole.model, whole.model.lightcurve
    is_old = np.isin(data.time + 1j * data.magnitude, old.time + 1j * old.magnitude)
    of_old = _model_of(data[is_old], model).treated_as(model, is_old)
    groups = np.array([nearest_group(old.groups, label, main_group(old)) for label in data.groups])[data.group_index]
    rng, before = random_stream(seed, Stream.FORECAST), Search(of_old, seed)
    with_signal, error = ln_predictive_density(fit.subset(fit.some_draws(_DRAWS)), model, of_old, is_old, groups, rng)
    of_noise = whole.noise.ln_evidence - before.noise.ln_evidence
    timing = _timing(fit, whole, groups) if "period" in fit.values and fit.has_phase else None
    is_strong = with_signal - of_noise >= STRONG_LN_BAYES_FACTOR
    objection = objection_to(fit, new, with_signal, before, whole) if is_strong else ""
    return Score(
        with_signal - of_noise, math.hypot(error, whole.noise.error, before.noise.error), new, timing, objection
    )


def _timing(fit: Predictive, whole: Search, groups: Array) -> Timing:
    """Under the noise of all the data less the predicted signal, if that fits better than leaving it in."""
    one, model = fit.subset(np.array([fit.best])), whole.model
    less = copy.copy(model.lightcurve)
    less.magnitude = less.magnitude - one.signals(less.time, groups, np.zeros(1, int))[:, 0]
    better = max(whole, Clues(replace(model, lightcurve=less)), key=lambda each: each.noise_peaks[0].height)
    return timing_of(one, model, NoiseProcess(model, better.scanner.noise_point), groups)


def _model_of(data: Lightcurve, like: Model) -> Model:
    return build_model(data, like.prior, replace(like.options, amplitudes="auto"))
