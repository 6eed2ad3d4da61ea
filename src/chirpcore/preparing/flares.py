"""Tell narrow flares from stray bright points, by whether they keep a clock.

A flare may be seen only once, so one by one they look like outliers. Only the times of the bright points are used here,
and not their heights, so that one great outburst cannot pass for many.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpcore.errors import RangeTooWideError
from chirpcore.inference.scan.chirp_rows import ScanData, notable_cells
from chirpcore.inference.scan.grid import THINNED, TemplateGrid
from chirpcore.inference.weights import ln_sum
from chirpcore.likelihood.leave_one_out import LeaveOneOut, leave_one_out
from chirpcore.model.arrays import Array, quantile
from chirpcore.model.chirp import warped_time
from chirpcore.model.lightcurve import night_index
from chirpcore.model.model import Flares, Model

_NEIGHBOURS = 7  # on each side, whose median is the level from which a point stands out
_SUSPECT_SIGMAS, _SIGMAS, _SIGMA_PER_MEDIAN_DEVIATION = 2.0, 3.0, 1.4826
_PASSES, _ASIDE = 2, 10.0
_FEWEST_EVENTS, _FAINT_ALLOWED = 6, 2
_CELLS, _FINALISTS = 512, 24
_WIDTHS = 0.16 * 0.7 ** np.arange(10)  # in cycles, from the scan's resolution down
_LN_SIGNIFICANT = 3.0


def recurring_flares(model: Model, noise_point: Array, predicted: LeaveOneOut) -> Flares | None:
    """The clock on which the bright points recur, if they do so beyond chance."""
    sigmas, night = _bright_sigmas(model, noise_point, predicted), night_index(model.offset_days)
    nights, brightness = np.bincount(night, model.clock_days) / np.bincount(night), np.bincount(night, sigmas)
    is_lit = brightness > 0
    starts_event = is_lit & ~np.append(False, is_lit[:-1])  # an outburst that lasts several nights counts once
    if starts_event.sum() < _FEWEST_EVENTS:
        return None
    event = starts_event.cumsum() * is_lit
    order = np.lexsort((-brightness, event))
    events, quiet = nights[order[1:][np.diff(event[order]) > 0]], nights[~is_lit]  # each at its brightest night
    try:
        grid = TemplateGrid(_with_half_periods(model), THINNED)
    except RangeTooWideError:  # which the search itself will report
        return None
    frequency, rate, ln_mass = _aligning_cells(grid, model, events)
    chirps, closeness = _sharpened(grid, events, frequency, rate)
    best = np.argsort(-(closeness + ln_mass))[:_FINALISTS]
    chirps = chirps[:, best]
    ln_bayes = _ln_bayes_factors(*(abs(_misses(each, chirps)) for each in (events, quiet))) + ln_mass[best]
    width, chosen = np.unravel_index(np.argmax(ln_bayes), ln_bayes.shape)
    if ln_sum(ln_bayes[:, chosen]) - math.log(len(_WIDTHS)) < _LN_SIGNIFICANT:
        return None
    frequency, rate, cycle = chirps[:, chosen].tolist()
    return Flares(frequency, rate, 2.0 * math.pi * cycle, float(_WIDTHS[width]))


def _with_half_periods(model: Model) -> Model:
    """Two flares an orbit keep a clock of half its period. Under a day that would cost more than the whole search."""
    ln_highest = model.chirp_prior.ln_frequency_high
    ln_highest = max(ln_highest, min(ln_highest + math.log(2.0), 0.0))
    return replace(model, chirp_prior=model.chirp_prior._replace(ln_frequency_high=ln_highest))


def _bright_sigmas(model: Model, noise_point: Array, predicted: LeaveOneOut) -> Array:
    """How far each point stands out from the slow noise; or 0, unless that is more than nearly all the faint ones do.

    Flares raise their neighbours' predictions and the noise's fast terms. So those terms are held at their usual size,
    and the points that are above the running median are first set aside.
    """
    values = predicted.centred / model.noise_gains(noise_point)[model.lightcurve.group_index]
    if len(values) <= 4 * _NEIGHBOURS:
        return np.zeros(len(values))
    windows = sliding_window_view(np.pad(values, _NEIGHBOURS, mode="reflect"), 2 * _NEIGHBOURS + 1)
    excess = np.partition(windows, _NEIGHBOURS, axis=1)[:, _NEIGHBOURS] - values
    sigmas = excess / np.sqrt(model.error_variance + (_SIGMA_PER_MEDIAN_DEVIATION * quantile(abs(excess), 0.5)) ** 2)
    if np.sum(sigmas > _SUSPECT_SIGMAS) < _FEWEST_EVENTS + np.sum(sigmas < -_SUSPECT_SIGMAS):
        return np.zeros(len(values))
    prior = model.noise_prior
    quiet = np.where(prior.named("sigma_", "error_scale"), np.minimum(noise_point, prior.centre), noise_point)
    for _ in range(_PASSES):
        aside = replace(model, added_error=_ASIDE * model.scale * (sigmas > _SUSPECT_SIGMAS))
        found = leave_one_out(aside, quiet)
        sigmas = -found.residuals / np.sqrt(np.maximum(1.0 / found.precision - _ASIDE**2 * aside.is_outlier, 1e-12))
        sigmas *= ~model.lightcurve.is_limit / (_SIGMA_PER_MEDIAN_DEVIATION * quantile(abs(sigmas), 0.5))
    return sigmas * (sigmas > max(_SIGMAS, -np.partition(sigmas, _FAINT_ALLOWED)[_FAINT_ALLOWED]))


def _aligning_cells(grid: TemplateGrid, model: Model, events: Array) -> tuple[Array, Array, Array]:
    """The frequency, rate and ln prior mass of the cells where Rayleigh's statistic is highest."""
    data = ScanData(events, np.ones(len(events)), np.full((grid.stop_bin - grid.first_bin, 1), float(len(events))))
    found = notable_cells(grid, grid.blocks, 0, data, (model.law, np.ones(1)), -np.inf)
    ln_mass = grid.ln_prior_mass(grid.cells(found.bins, found.rows))
    best = np.argsort(-(2.0 * found.power + ln_mass))[:_CELLS]
    rate = grid.row_rate(found.bins[best], found.rows[best])
    return (found.bins[best] + 0.5) * grid.step / grid.stretch(rate), rate, ln_mass[best]


def _sharpened(grid: TemplateGrid, events: Array, frequency: Array, rate: Array) -> tuple[Array, Array]:
    """Return rows of frequency, rate and cycle, and a score, after fitting each clock to ever closer events."""
    slowest, fastest = grid.prior.rate(0.0), grid.prior.rate(1.0)
    turns = np.exp(2j * np.pi * frequency * warped_time(events[:, None], rate)).sum(axis=0)
    chirps, closeness = np.array([frequency, rate, np.angle(turns) / (2.0 * np.pi)]), np.zeros(len(rate))
    for width in _WIDTHS:
        misses, days, step = _misses(events, chirps), warped_time(events[:, None], chirps[1]), 1e-4 * fastest
        by_rate = chirps[0] * (days - warped_time(events[:, None], chirps[1] - step)) / step
        slopes, weights = np.array([days, by_rate, -np.ones_like(days)]), np.exp(-0.5 * (misses / width) ** 2)
        normal = np.einsum("iec,jec->cij", slopes * weights, slopes)
        normal += 1e-4 * np.eye(3) * (slopes**2).sum(axis=1).T[:, None]
        chirps -= np.linalg.solve(normal, (slopes * weights * misses).sum(axis=1).T[:, :, None])[:, :, 0].T
        chirps[:2] = chirps[0].clip(*grid.frequency_range), chirps[1].clip(slowest, fastest)
        closeness = np.maximum(closeness, (weights.sum(axis=0) - 3.0) * -math.log(2.5 * width))
    return chirps, closeness


def _misses(days: Array, chirps: Array) -> Array:
    """In cycles from the nearest tick of each clock, with the shape (time, clock)."""
    cycles = chirps[0] * warped_time(days[:, None], chirps[1]) - chirps[2]
    return cycles - np.rint(cycles)


def _ln_bayes_factors(events: Array, quiet: Array) -> Array:
    """For one chance of an event within each width of the ticks and another outside, against one chance for all.

    The shape is (width, clock). A narrower window is one of more within a cell of the scan, and pays for that.
    """
    lit, dark = ((each <= _WIDTHS[:, None, None]).sum(axis=1) for each in (events, quiet))
    ln_gamma = np.vectorize(math.lgamma, otypes=[float])

    def ln_beta(successes: Array, failures: Array) -> Array:
        return ln_gamma(successes + 1.0) + ln_gamma(failures + 1.0) - ln_gamma(successes + failures + 2.0)

    apart = ln_beta(lit, dark) + ln_beta(len(events) - lit, len(quiet) - dark)
    ln_choices = 3.0 * np.log(2.0 * _WIDTHS[0] / _WIDTHS)[:, None]
    return apart - ln_beta(np.array(len(events)), np.array(len(quiet))) - ln_choices
