"""The timing diagram: how late a signal is and how tall, stretch by stretch, against a fit's clock."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.wander import WANDERS, gains_by_mode, mode_widths
from chirpcore.likelihood.gaussian_process import Covariance
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model

_SEASON_GAP_DAYS, _MOST_STRETCHES = 40.0, 40
_SIGNAL_TO_NOISE = 5.0  # that a stretch should have, which times a sinusoid to 0.03 cycles
_STEPS, _NUDGE_CYCLES, _CURVE_POINTS = 4, 0.002, 300
_SEEN_SIGMAS, _WORST_CYCLES = 3.0, 12.0**-0.5  # a signal that is less sure has the error of a random phase


@dataclass(frozen=True, eq=False)
class Timing:
    """Observed less computed is positive if the signal came late. Amplitudes are the fundamental's, in mag."""

    fit: Predictive  # the one draw whose clock this is
    mjd: Array
    o_minus_c_days: Array
    error_days: Array
    amplitude: Array
    amplitude_error: Array

    @property
    def is_seen(self) -> Array:
        return self.amplitude > _SEEN_SIGMAS * self.amplitude_error

    def table(self) -> dict[str, Any]:
        """Fluxes with no zero level have no amplitude."""
        columns = {name: each for name, each in vars(self).items() if name != "fit"}
        unknown = dict.fromkeys(("amplitude", "amplitude_error"), np.full(len(self.mjd), np.nan))
        return columns if self.fit.model.lightcurve.in_magnitudes else columns | unknown

    def laws(self) -> tuple[Array, dict[str, Array]]:
        """Times, and there the O − C in days of each other law of the clock, as fitted to these points alone."""
        model = self.fit.model
        time = np.append(self.mjd, np.linspace(model.lightcurve.time[0], model.lightcurve.time[-1], _CURVE_POINTS))
        (cycles, period), size, days = clock_of(self.fit, time), len(self.mjd), time - model.lightcurve.reference_time
        seen, errors = cycles[:size] - self.o_minus_c_days / period[:size], self.error_days / period[:size]
        powers, modes = np.vander(days / model.lightcurve.span, 3, True), gains_by_mode(days, model) / period.mean()
        walks = (_fitted(powers[:, :2], modes * mode_widths(each), seen, errors) for each in WANDERS)
        found = {
            "steady period": _fitted(powers[:, :2], modes[:, :0], seen, errors),
            "linear drift": _fitted(powers, modes[:, :0], seen, errors),
            "wandering clock": max(walks, key=lambda each: each[0]),
        }
        return time[size:], {name: ((cycles - law) * period)[size:] for name, (_, law) in found.items()}


def own_timing(fit: Predictive) -> Timing:
    """Of a typical draw, in its own data."""
    one = fit.subset(np.array([fit.best]))
    return timing_of(one, fit.model, one.process(0), fit.model.lightcurve.group_index)


def timing_of(fit: Predictive, model: Model, noise: Covariance, groups: Array) -> Timing:
    """In the data of `model`, whose rows the one draw of `fit` sees as these `groups`.

    Each stretch gets a height and a shift of the whole pulse, by generalised least squares under the noise.
    """
    time, fit, first = model.lightcurve.time, fit.without("absence_middle"), np.zeros(1, int)
    cycles, period = clock_of(fit, time)

    def pulse_and_slope(lateness: Array) -> Array:
        """The slope is per radian of lateness."""
        times = (time - period * (lateness + side * _NUDGE_CYCLES) for side in (-1.0, 1.0))
        early, late = (fit.signals(each, groups, first)[:, 0] / model.scale for each in times)
        return np.column_stack([0.5 * (early + late), (late - early) / (4.0 * np.pi * _NUDGE_CYCLES)])

    information = (noise.innovations(pulse_and_slope(np.zeros(len(time)))) ** 2).mean(axis=1)
    stretch = _stretches(time, cycles, information)
    is_in, lateness = np.eye(size := stretch[-1] + 1)[stretch], np.zeros(size)
    fixed = np.eye(model.n_groups)[model.lightcurve.group_index]
    for _ in range(_STEPS):
        pulse, slope = pulse_and_slope(lateness[stretch]).T
        whitened = noise.innovations(
            np.column_stack([is_in * pulse[:, None], is_in * slope[:, None], fixed, model.residual])
        )
        gram = whitened.T @ whitened
        covariance = np.linalg.inv(gram[:-1, :-1] + 0.01 * np.eye(len(gram) - 1))
        (height, shift), errors = (
            each[: 2 * size].reshape(2, -1) for each in (covariance @ gram[:-1, -1], covariance.diagonal() ** 0.5)
        )
        lateness = (lateness + np.arctan2(shift, height) / (2.0 * np.pi) + 0.5) % 1.0 - 0.5
    mjd, period = (
        np.bincount(stretch, each * information) / np.bincount(stretch, information) for each in (time, period)
    )
    surely = np.sqrt(np.maximum(height**2 - errors[0] ** 2, 1e-12))  # noise alone gives some height at its best phase
    error_cycles = np.where(height > _SEEN_SIGMAS * errors[0], errors[1] / (2.0 * np.pi * surely), _WORST_CYCLES)
    amplitude = float(fit.reported["amplitude"][0]) if "amplitude" in fit.reported else _rms_amplitude(fit)
    return Timing(fit, mjd, lateness * period, error_cycles * period, amplitude * height, amplitude * errors[0])


def clock_of(fit: Predictive, time: Array) -> tuple[Array, Array]:
    """The first draw's cycles, and its period in days, at each time. Past a merger the clock stands still."""
    step, first = 1e-3 * fit.main_period, np.zeros(1, int)
    time = np.minimum(time, fit.merger_time[0] - step)
    before, now = (fit.phase(each, first)[:, 0] / (2.0 * np.pi) for each in (time - step, time))
    return now, step / (now - before)


def _rms_amplitude(fit: Predictive) -> float:
    return math.sqrt(2.0) * float(fit.signal(fit.model.lightcurve.time, 0).std())


def _stretches(time: Array, cycles: Array, information: Array) -> Array:
    """The index of each row's stretch: a season, a part of a rich one, or several poor ones; never under a cycle."""
    enough = max(_SIGNAL_TO_NOISE**2, information.sum() / _MOST_STRETCHES)
    total, starts = np.append(0.0, np.cumsum(information)), [0]

    def room(start: int, stop: int) -> float:
        return min((total[stop] - total[start]) / enough, cycles[stop - 1] - cycles[start])

    for stop in [*np.flatnonzero(np.diff(time) > _SEASON_GAP_DAYS) + 1, len(time)]:
        start = starts[-1]
        if room(start, stop) > 0.6 and (stop == len(time) or room(stop, len(time)) > 0.6):
            shares = np.linspace(total[start], total[stop], max(1, int(room(start, stop))) + 1)[1:-1]
            starts += [*np.searchsorted(total, shares).tolist(), int(stop)]
    return np.unique(np.searchsorted(starts, np.arange(len(time)), side="right"), return_inverse=True)[1]


def _fitted(free: Array, drawn: Array, seen: Array, errors: Array) -> tuple[float, Array]:
    """ln of the evidence and the best curve, for columns that are `free` and columns of standard normal amplitude."""
    design, prior = np.hstack([free, drawn]), np.diag([1e-12] * free.shape[1] + [1.0] * drawn.shape[1])
    whitened = np.vstack([design[: len(seen)] / errors[:, None], np.sqrt(prior)])
    wanted = np.append(seen / errors, np.zeros(len(prior)))
    best = np.linalg.lstsq(whitened, wanted)[0]
    return -0.5 * float(
        np.sum((wanted - whitened @ best) ** 2) + np.linalg.slogdet(whitened.T @ whitened)[1]
    ), design @ best
