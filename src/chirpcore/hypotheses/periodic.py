"""A pulse that repeats. The binary and its periodic rivals share it, so that none wins by its shape alone."""

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.evidence import Values
from chirpcore.likelihood.kernel_inputs import in_lanes
from chirpcore.likelihood.kernels.signal_columns import fill_pulse
from chirpcore.model.arrays import Array
from chirpcore.model.bands import colours
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import Parameter
from chirpcore.model.prior import Range

FEWEST_HARMONICS = 3
_OVERTONE_SCALES = (0.001, 2.0)


class Periodic(Hypothesis):
    """A `Hypothesis` whose signal is a pulse of any smooth shape. Override `phase`, and add to `parameters`.

    The pulse has three harmonics, or as many as the search has. Its fundamental may change steadily with the band, in
    size and in phase, as it does if the bands lag one another.

    Attributes
    ----------
    amplitudes : (float, float)
        In mag. The width of the amplitude's prior is log-uniform over this range.
    """

    amplitudes: Range = (0.01, 0.25)

    def parameters(self, model: Model) -> list[Parameter]:
        """Those of the pulse."""
        return [
            Parameter.log_uniform("amplitude_scale", *self.amplitudes, "mag"),
            Parameter.log_uniform("overtone_scale", *_OVERTONE_SCALES),  # a sawtooth has 1
            *([Parameter.log_uniform("colour_scale", 0.003, 3.0)] if any(colours(model.lightcurve.groups)) else []),
        ]

    def phase(self, values: Values, model: Model) -> Array:
        """In radians, of shape (row, sample). This one is steady, at ``values["period"]``."""
        return model.offset_days[:, None] * (2.0 * np.pi / values["period"])

    def columns(self, values: Values, model: Model) -> list[Array]:
        width, n_rows = values["amplitude_scale"], len(model.offset_days)
        phase = np.empty((n_rows, len(width)))
        phase[:] = self.phase(values, model)
        overtones = range(2, max(FEWEST_HARMONICS, model.shape.count) + 1)
        widths, colour = [width, *(width * values["overtone_scale"] / order for order in overtones)], np.zeros(0)
        if "colour_scale" in values:
            widths.append(width * values["colour_scale"])
            colour = np.array(colours(model.lightcurve.groups), float)[model.lightcurve.group_index]
        table = in_lanes(widths, len(width), np.float32)
        columns = np.empty((2 * len(table), n_rows, table.shape[1]), np.float32)
        fill_pulse(phase, table, colour, columns)
        return list(columns[:, :, : len(width)])


def period_parameter(model: Model) -> Parameter:
    """The search's."""
    assert model.prior.period
    return Parameter.log_uniform("period", *model.prior.period, "d")


def as_overtone(guesses: Values, order: int) -> Values:
    """The same guesses, if each period is this harmonic of the true one."""
    return guesses | {"period": order * guesses["period"], "overtone_scale": np.array([0.1 if order == 1 else 1.5])}
