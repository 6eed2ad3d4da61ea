"""A periodic star, of two kinds.

Most that keep good time are pulsators or eclipsing pairs with periods under a month, and have little red noise. Those
with longer periods are giants such as Mira, which are less regular, but vary by far more than a binary can.
"""

import math

import numpy as np

from chirpcore.hypotheses.chirp import joined, searched_guesses
from chirpcore.hypotheses.evidence import Case, Values
from chirpcore.hypotheses.periodic import Periodic, as_overtone
from chirpcore.inference.scan.transforms import steady_squares
from chirpcore.likelihood.leave_one_out import leave_one_out
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import Parameter
from chirpcore.searching.search import Search

SHORTEST_PERIOD_DAYS = 0.1
_POINTS_A_PEAK, _PEAKS = 6, 250


class Star(Periodic):
    name = "star"
    title = "a periodic star"
    amplitudes = (0.01, 2.0)

    def parameters(self, model: Model) -> list[Parameter]:
        own = [Parameter.log_normal("period", 1.5, 1.3, "d"), Parameter.normal("evolution", 0.0, 2.3)]
        return [*own, *super().parameters(model), Parameter.log_normal("sigma", 0.025 * model.scale, 0.8, "mag")]

    def cases(self, model: Model) -> list[Case]:
        giant = [
            Parameter.log_uniform("period", 50.0, 1500.0, "d"),
            Parameter.log_uniform("amplitude_scale", 1.5, 4.0, "mag"),
            Parameter.log_normal("sigma", 0.4, 0.4, "mag"),
        ]
        return [{}, {each.name: each for each in giant}]

    def phase(self, values: Values, model: Model) -> Array:
        slips = (2.0 * model.offset_days[:, None] / model.lightcurve.span) ** 2 * _slip_cycles(values)
        return super().phase(values, model) + 2.0 * np.pi * slips

    def derived(self, values: Values, model: Model) -> Values:
        return {"frequency_derivative": 8.0 * _slip_cycles(values) / model.lightcurve.span**2}

    def guesses(self, search: Search) -> Values:
        """The search's periods and a periodogram's. Two eclipses an orbit put the highest peak at half the period."""
        periods = np.append(searched_guesses(search)["period"], _periodogram_peaks(search))
        found = {"period": periods, "amplitude_scale": np.array([search.model.scale])}
        return joined(as_overtone(found, 1), as_overtone(found, 2))


def _slip_cycles(values: Values) -> Array:
    """A star's period changes as it evolves. Its phase at the ends of the data slips by under 0.01 cycles in two stars
    of three, and by over 0.1 in one of twenty.
    """
    return 0.002 * np.sinh(values["evolution"])


def _periodogram_peaks(search: Search) -> Array:
    model, noise = search.model, search.scanner.noise_point
    weights = leave_one_out(model, noise).weighted_residual * model.noise_gains(noise)[model.lightcurve.group_index]
    step = 1.0 / (_POINTS_A_PEAK * model.lightcurve.span)
    power = steady_squares(model.offset_days, weights, step, step, math.ceil(1.0 / (SHORTEST_PERIOD_DAYS * step)) + 2)
    peaks = np.flatnonzero((power[1:-1] >= power[:-2]) & (power[1:-1] >= power[2:])) + 1
    peaks = peaks[np.argsort(-power[peaks])[:_PEAKS]]
    before, top, after = (power[peaks + shift].astype(float) for shift in (-1, 0, 1))
    return 1.0 / (step * (1.0 + peaks + 0.5 * (after - before) / (2.0 * top - before - after + 1e-30)))
