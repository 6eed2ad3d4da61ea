"""How well a fit predicted points that it had not seen: p(new | old, signal) / p(new | old, noise).

Each is a ratio of evidences, for all the data over the old alone, so a new survey may have its own offset and errors.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.forecasting.predictive_density import ln_predictive_density
from chirpcore.forecasting.timing import Timing, timing_of
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.model.arrays import Array
from chirpcore.model.bands import filter_of
from chirpcore.model.lightcurve import NIGHT_GAP_DAYS, Lightcurve
from chirpcore.model.model import Model, build_model, main_group
from chirpcore.preparing.clues import Clues
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

_DRAWS = 2500
_SAME_DAYS, _SAME_MAG = 0.01, 0.002
_CLEARLY = 5.0  # in ln evidence
_OWN_GROUP = "(new)"


class Score(NamedTuple):
    ln_bayes_factor: float
    error: float
    new: Lightcurve  # the points that were scored, under their groups' labels
    timing: Timing | None  # of the old points and the new, against a typical draw


def scored(fit: Predictive, given: Lightcurve, seed: int, is_same_table: bool = False) -> Score:
    """A label that names no survey is taken for the fit's own, unless the points clearly need their own offset."""
    old = fit.model.lightcurve
    if not (old.in_magnitudes and given.in_magnitudes):
        raise InputError("Fluxes with no zero level cannot be set against a prediction. Give --reference-mag to both.")
    labels, is_same_survey = _labels(old, given)
    new = _relabelled(given, labels)[~_is_seen(old, given, labels)]
    if not len(new):
        raise InputError("has no point that the fit has not seen. Give the data that were taken since.")
    apart = [f"{label} {_OWN_GROUP}".strip() if label in old.groups else label for label in new.groups]
    is_doubtful = not (is_same_survey or is_same_table) and any(
        label in ("", filter_of(label)) and label in old.groups for label in new.groups
    )
    choices = [new, *[_relabelled(new, apart)] * is_doubtful]
    joints = [Search(_model_of(old + each, fit.model), seed) for each in choices]
    is_apart = joints[-1].noise.ln_evidence > joints[0].noise.ln_evidence + _CLEARLY
    new, whole = choices[is_apart], joints[is_apart]

    model, data = whole.model, whole.model.lightcurve
    is_old = np.isin(data.time + 1j * data.magnitude, old.time + 1j * old.magnitude)
    of_old = _model_of(data[is_old], model).treated_as(model, is_old)
    groups = np.array([_nearest_group(old, label) for label in data.groups])[data.group_index]
    rng, before = random_stream(seed, Stream.FORECAST), Search(of_old, seed).noise
    with_signal, error = ln_predictive_density(fit.subset(fit.some_draws(_DRAWS)), model, of_old, is_old, groups, rng)
    of_noise = whole.noise.ln_evidence - before.ln_evidence
    timing = _timing(fit, whole, groups) if "period" in fit.values and fit.has_phase else None
    return Score(with_signal - of_noise, math.hypot(error, whole.noise.error, before.error), new, timing)


def _timing(fit: Predictive, whole: Search, groups: Array) -> Timing:
    """Under the noise of all the data less the predicted signal, if that fits better than leaving it in."""
    one, model = fit.subset(np.array([fit.best])), whole.model
    less = copy.copy(model.lightcurve)
    less.magnitude = less.magnitude - one.signals(less.time, groups, np.zeros(1, int))[:, 0]
    better = max(whole, Clues(replace(model, lightcurve=less)), key=lambda each: each.noise_peaks[0].height)
    return timing_of(one, model, NoiseProcess(model, better.scanner.noise_point), groups)


def _labels(old: Lightcurve, given: Lightcurve) -> tuple[list[str], bool]:
    """A group that repeats some of the fit's points is the group that has them. Also returns whether any does."""
    labels, has_copies = list(given.groups), False
    start, stop = (np.searchsorted(old.time, given.time + days) for days in (-_SAME_DAYS, _SAME_DAYS))
    for group in range(len(labels)):
        rows = np.flatnonzero((given.group_index == group) & (stop > start))
        near = (np.arange(start[row], stop[row]) for row in rows)
        copies = [
            each[np.abs(old.magnitude[each] - given.magnitude[row]) < _SAME_MAG][:1]
            for row, each in zip(rows, near, strict=True)
        ]
        if sum(map(len, copies)) > max(2, 0.5 * len(rows)):
            labels[group], has_copies = old.groups[np.bincount(old.group_index[np.concatenate(copies)]).argmax()], True
    return labels, has_copies


def _is_seen(old: Lightcurve, given: Lightcurve, labels: list[str]) -> Array:
    """The fit may have binned or clipped a night, so all of a night that it has in that group counts."""
    is_seen = np.zeros(len(given), bool)
    for group, label in enumerate(labels):
        times, rows = old.time[old.band == label], given.group_index == group
        start, stop = (np.searchsorted(times, given.time[rows] + days) for days in (-NIGHT_GAP_DAYS, NIGHT_GAP_DAYS))
        is_seen[rows] = (stop > start) & (given.time[rows] < times.max(initial=-np.inf) + _SAME_DAYS)
    return is_seen


def _relabelled(data: Lightcurve, labels: list[str]) -> Lightcurve:
    band = np.array(labels, str)[data.group_index]
    return Lightcurve(data.time, data.magnitude, data.error, band, limits=data.limits, **data.description)


def _nearest_group(old: Lightcurve, label: str) -> int:
    """The fit's own, or one in the same filter, or else its main one."""
    alike = [name for name in old.groups if name == label] + [
        name for name in old.groups if filter_of(name) == (filter_of(label) or "")
    ]
    return old.groups.index(alike[0]) if alike else main_group(old)


def _model_of(data: Lightcurve, like: Model) -> Model:
    return build_model(data, like.prior, replace(like.options, amplitudes="auto"))
