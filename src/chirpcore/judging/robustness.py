"""Whether a signal survives when a little of the data, or of the model's freedom, is taken away."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.judging.caveats import Caveat, Code
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import night_index, without_rows
from chirpcore.model.model import build_model
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_FEW_NIGHTS = 3
_COARSENESS = 3.0  # a collapse is a fall of 3 or more
_CONTRADICTION_SIGMAS = 2.5
_CAUTION = 2.0  # without some data, ln B falls by less than this times the power that they held at fixed noise
_FADED = 0.5  # of the amplitude
_NIGHTS_SHARE, _GROUP_SHARE = 0.5, 0.9  # of the signal's expected power


class _Split(NamedTuple):
    share: float  # of the expected power, that a part of the data holds
    excess_sigmas: float  # of the amplitude in that part over the amplitude in the rest
    lost_power: float  # half the χ² that the signal explains in the part


def narrow_support_warnings(search: Search) -> Iterator[Caveat]:
    """Look at the nights, and at the group, that support the signal most.

    A faint true signal also fades without its best data. So these count against it only if the rest of the data show
    less of it than they should, or if a few nights are most of the measurement.
    """
    model, lightcurve = search.model, search.model.lightcurve
    fit, night = search.best, night_index(lightcurve.time)
    signal, centred = fit.observed_signal(0) / model.scale, fit.unexplained(0)
    support = signal * fit.process(0).solve((centred + signal)[:, None])[:, 0]
    if night[-1] >= 3 * _FEW_NIGHTS and not model.flares:  # which are known to recur on many nights
        is_strong = np.isin(night, np.argsort(-np.bincount(night, support))[:_FEW_NIGHTS])
        split = _split(search, signal, is_strong)
        may_collapse = _has_collapsed(search.ln_bayes_factor, search.ln_bayes_factor - _CAUTION * split.lost_power)
        if may_collapse and (split.excess_sigmas > _CONTRADICTION_SIGMAS or split.share > _NIGHTS_SHARE):
            words = f"The signal rests on a few points: without its {_FEW_NIGHTS} strongest nights"
            yield from _collapse(search, is_strong, Code.FEW_NIGHTS, words)
    if model.n_groups > 1:
        group = int(np.argmax(np.bincount(lightcurve.group_index, support)))
        words = f"The signal rests on one survey or band: without {lightcurve.groups[group]}"
        # An absence that falls in one survey's years may only be that survey's contradiction.
        whole = fit.without("absence_middle").observed_signal(0) / model.scale
        split = _split(search, whole, lightcurve.group_index == group)
        if split.excess_sigmas > _CONTRADICTION_SIGMAS and _rest_over_group(search, group) < _FADED:
            yield from _collapse(search, lightcurve.group_index == group, Code.ONE_GROUP, words)
        elif split.share > _GROUP_SHARE:
            yield Caveat(Code.UNTESTED_GROUP, f"{words}, the data are too few or too noisy to test it.")


def _split(search: Search, signal: Array, is_part: Array) -> _Split:
    """With one amplitude for the part and one for the rest."""
    amplitudes, covariance = _amplitudes(search, np.column_stack([signal * is_part, signal * ~is_part]))
    (part, rest), power = amplitudes, 0.5 * amplitudes @ np.linalg.solve(covariance, amplitudes)
    deviation = math.sqrt(covariance[0, 0] + covariance[1, 1] - 2.0 * covariance[0, 1])
    share = covariance[1, 1] / (covariance[0, 0] + covariance[1, 1])
    return _Split(share, (part - rest) / deviation, power - 0.5 * rest**2 / covariance[1, 1])


def _rest_over_group(search: Search, group: int) -> float:
    """The other groups' mean amplitude over this one's. Each has a phase of its own, since bands may lag."""
    model, fit = search.model, search.best
    phase = fit.phase(model.lightcurve.time, np.zeros(1, int))[:, 0]
    each = np.diag(model.noise_gains(fit.noise_points[:, 0]))[model.lightcurve.group_index]
    values, covariance = _amplitudes(search, np.hstack([each * wave(phase)[:, None] for wave in (np.cos, np.sin)]))
    amplitudes, weights = np.hypot(*values.reshape(2, -1)), 1.0 / covariance.diagonal().reshape(2, -1).sum(axis=0)
    return float(np.average(np.delete(amplitudes, group), weights=np.delete(weights, group)) / amplitudes[group])


def _amplitudes(search: Search, columns: Array) -> tuple[Array, Array]:
    """With their covariance: by generalised least squares at the noise of the best chirp, and with free offsets."""
    model, size = search.model, columns.shape[1]
    columns = np.column_stack([columns, np.eye(model.n_groups)[model.lightcurve.group_index], model.residual])
    whitened = search.best.process(0).innovations(columns)
    gram = whitened.T @ whitened
    covariance = np.linalg.inv(gram[:-1, :-1] + 1e-4 * np.eye(len(gram) - 1))
    return (covariance @ gram[:-1, -1])[:size], covariance[:size, :size]


def _collapse(search: Search, is_removed: Array, code: Code, words: str) -> Iterator[Caveat]:
    """Search again without those rows."""
    model = search.model
    try:
        rest = build_model(without_rows(model.lightcurve, is_removed, "left out"), model.prior, model.options)
        if len(rest.lightcurve) == np.sum(~is_removed):
            rest = rest.treated_as(model, ~is_removed)
        remaining = Search(rest, search.seed, _COARSENESS, "adaptive").rough_ln_bayes_factor
    except InputError:
        yield Caveat(code, f"{words}, too little is left to search.")
        return
    if _has_collapsed(search.ln_bayes_factor, remaining):
        yield Caveat(code, f"{words}, ln B falls from {search.ln_bayes_factor:.1f} to {remaining:.1f}.")


def colour_warnings(search: Search) -> Iterator[Caveat]:
    """Noise that cannot change a quasar's colour freely leaves a signal of another colour to do it."""
    model = search.model
    if model.options.amplitudes == "free" and model.layout.gains:
        scaled = build_model(model.lightcurve, model.prior, replace(model.options, amplitudes="scaled"))
        remaining = Search(scaled.treated_as(model), search.seed).ln_bayes_factor
        if _has_collapsed(search.ln_bayes_factor, remaining):
            yield Caveat(
                Code.COLOUR,
                "The signal rests on changes of colour, which real quasars show without any binary: "
                f"with --amplitudes scaled, ln B falls from {search.ln_bayes_factor:.1f} to {remaining:.1f}.",
            )


def _has_collapsed(ln_bayes_factor: float, remaining: float) -> bool:
    return remaining < min(ln_bayes_factor / 4.0, ln_bayes_factor - NOTABLE_LN_BAYES_FACTOR)
