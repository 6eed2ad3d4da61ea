"""Whether a candidate keeps time: its Bayes factor as the seasons accumulate, beside that of a true signal."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.inference.scan.grid import THINNED, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import without_rows
from chirpcore.model.model import Model, build_model, chirp_prior_of
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_MOST_STAGES = 6
_SEASON_GAP_DAYS = 40.0
_COARSENESS = 4.0
_NO_SIGNAL = -2.0  # the usual ln B of noise, under which a faint signal does not fall
_SIGMAS = np.array([[-1.645], [0.0], [1.645]])
_FAINTEST = 1.0  # the least ln B that has a growth to forecast


class EvidenceGrowth(NamedTuple):
    time: Array  # of the last observation used
    ln_bayes_factor: Array
    expected: Array | None  # its 5%, 50% and 95% points if the signal at its strongest is real; shape (3, time)

    @property
    def answer(self) -> str:
        peak = int(np.argmax(self.ln_bayes_factor))
        highest, last = self.ln_bayes_factor[[peak, -1]]
        if len(self.time) < 2:
            return "Cannot tell. The data are too few to divide."
        if self.expected is None or highest < NOTABLE_LN_BAYES_FACTOR:
            return "There is nothing to test: no span of the data holds a notable signal."
        if last < min(self.expected[0, -1], highest - NOTABLE_LN_BAYES_FACTOR):
            return (
                f"No. ln B reached {highest:.1f} by MJD {self.time[peak]:.0f}, and later data brought it down to "
                f"{last:.1f}. A true signal would have given about {self.expected[1, -1]:.0f}."
            )
        if peak < len(self.time) - 1:
            return f"Cannot tell. ln B was highest by MJD {self.time[peak]:.0f}, and has not clearly fallen since."
        return "So far. ln B is highest with all the data. Only later data, which did not select it, can confirm it."


def evidence_growth(fit: Predictive, seed: int, whole: float) -> EvidenceGrowth:
    """`fit` is of the binary, and `whole` is its ln B. Each earlier span is searched afresh."""
    model = fit.model
    stages = dict(_searches(model, seed))
    stops = np.array([*stages, len(model.lightcurve)])
    scores = np.array([*(each.rough_ln_bayes_factor for each in stages.values()), whole])
    time, peak = model.lightcurve.time[stops - 1], int(np.argmax(scores))
    if scores[peak] < _FAINTEST:
        return EvidenceGrowth(time, scores, None)
    strongest = stages[stops[peak]].best if stops[peak] in stages else fit
    scanner = Scanner(Likelihood(strongest.model), strongest.noise_points[:, strongest.best])
    templates = TemplateMap(TemplateGrid(strongest.model, THINNED), scanner, 0.0)
    penalty = max(templates.peak_power - templates.ln_bayes_factor, 1.0)

    phase = np.nan_to_num(strongest.phase(model.lightcurve.time, np.array([strongest.best]))[:, 0])
    information = _information(model, fit.noise_points[:, fit.best], phase)[stops - 1]
    power = (scores[peak] + penalty) * information / information[peak]
    expected = np.logaddexp(_NO_SIGNAL, power + _SIGMAS * np.sqrt(2.0 * power) - penalty)
    return EvidenceGrowth(time, scores, expected)


def _searches(model: Model, seed: int) -> list[tuple[int, Search]]:
    """Each with its number of rows. A span that cannot be searched is passed over."""
    lightcurve, found = model.lightcurve, []
    assert model.prior.period
    for stop in _stage_stops(lightcurve.time):
        is_later, years_dropped = (
            np.arange(len(lightcurve)) >= stop,
            np.ptp(lightcurve.time[stop - 1 :]) / DAYS_PER_YEAR,
        )
        # The binary is still there at the end of the data, so it had that much longer left.
        least, most = (years + years_dropped for years in model.prior.years_left)
        with suppress(InputError):
            part = build_model(without_rows(lightcurve, is_later, "later"), model.prior, model.options)
            part = replace(part, chirp_prior=chirp_prior_of(model.prior, part.lightcurve, (least, most)))
            if len(part.lightcurve) == stop:
                part = part.treated_as(model, slice(stop))
            found.append((stop, Search(part, seed, _COARSENESS, "adaptive")))
    return found


def _stage_stops(time: Array) -> list[int]:
    """At even steps of time, each moved to the end of a season if one is near."""
    targets = np.linspace(time[0], time[-1], _MOST_STAGES + 1)
    stops, ends = np.searchsorted(time, targets[1:-1]), np.flatnonzero(np.diff(time) > _SEASON_GAP_DAYS) + 1
    if len(ends):
        distances = np.abs(time[ends - 1] - targets[1:-1, None])
        stops = np.where(distances.min(axis=1) < 0.5 * (targets[1] - targets[0]), ends[distances.argmin(axis=1)], stops)
    return sorted(set(stops.tolist()))


def _information(model: Model, noise_point: Array, phase: Array) -> Array:
    """The squared signal-to-noise of a unit amplitude, summed up to each row."""
    process, gains = NoiseProcess(model, noise_point), model.noise_gains(noise_point)[model.lightcurve.group_index]
    return np.cumsum(sum(process.innovations(gains * wave(phase)) ** 2 for wave in (np.cos, np.sin)))
