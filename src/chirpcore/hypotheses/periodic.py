"""A pulse that repeats. The binary and its periodic rivals share it, so that none wins by its shape alone."""

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.evidence import Values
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
        turns = self.phase(values, model) * (0.5 / np.pi)
        angle = (turns - np.rint(turns)).astype(np.float32) * np.float32(2.0 * np.pi)  # several times faster
        width, overtone = (values[name].astype(np.float32) for name in ("amplitude_scale", "overtone_scale"))
        columns = [width * np.cos(angle), width * np.sin(angle)]
        if "colour_scale" in values:
            colour = np.array(colours(model.lightcurve.groups), np.float32)[model.lightcurve.group_index, None]
            columns += [each * colour * values["colour_scale"].astype(np.float32) for each in columns]
        for order in range(2, max(FEWEST_HARMONICS, model.shape.count) + 1):
            columns += [width * overtone / order * wave(order * angle) for wave in (np.cos, np.sin)]
        return columns


def period_parameter(model: Model) -> Parameter:
    """The search's."""
    assert model.prior.period
    return Parameter.log_uniform("period", *model.prior.period, "d")


def as_overtone(guesses: Values, order: int) -> Values:
    """The same guesses, if each period is this harmonic of the true one."""
    return guesses | {"period": order * guesses["period"], "overtone_scale": np.array([0.1 if order == 1 else 1.5])}
