"""Find the errors that repeat with the year, the month or the day. They then count as noise under every hypothesis.

Each line's size is fitted. One that the data do not show is left out, which is the same as a size of zero, but quicker.
"""

import numpy as np

from chirpcore.inference.fisher_scoring import Peak, climb, points_at
from chirpcore.likelihood.exact import Likelihood, Signal
from chirpcore.model.bands import colours
from chirpcore.model.calendar import LINES_DAYS, Line
from chirpcore.model.model import Model

_LEAST_POWER = 8.0  # half the χ². With less, a binary at that period stays far under a notable ln B
_MOST_LINES = 6


def with_calendar_lines(likelihood: Likelihood, peak: Peak) -> tuple[Likelihood, Peak]:
    """Add the strongest line and fit the noise again, until none is left."""
    for _ in range(_MOST_LINES):
        if not (line := _strongest_line(likelihood, peak)):
            break
        model = likelihood.model
        likelihood = Likelihood(model.with_calendar((*model.noise.calendar, line)))
        peak = climb(likelihood, peak)
    return likelihood, peak


def _strongest_line(likelihood: Likelihood, peak: Peak) -> Line | None:
    model: Model = likelihood.model
    colour = np.array(colours(model.lightcurve.groups), np.float32)[model.lightcurve.group_index, None]
    cycles = model.offset_days[:, None] / np.array(LINES_DAYS)
    angle = (2.0 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    waves = [model.scale * wave(angle) for wave in (np.cos, np.sin)]
    waves = [np.hstack([each, each * colour]) for each in waves] if colour.any() else waves
    noise = points_at(likelihood.prior, peak.centre).repeat(waves[0].shape[1], axis=1)
    factors = likelihood.factors(noise, Signal(columns=waves))
    if not factors.power[best := int(np.argmax(factors.power))] > _LEAST_POWER:
        return None
    size_mag = model.scale * float(np.hypot(*factors.linear()[-2:, best]))
    return Line(LINES_DAYS[best % len(LINES_DAYS)], size_mag, best >= len(LINES_DAYS))
