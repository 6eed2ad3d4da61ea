"""A published claim: a period at an epoch, with a steady change of period or a date of merger."""

from dataclasses import dataclass

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import cycles_of_ephemeris, warped_time
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values

Measured = tuple[float, float]  # a value and its standard error


@dataclass(eq=False)
class Ephemeris(Periodic):
    """The epoch and the merger are MJDs, and the period's derivative is in days per day. The phase is free."""

    epoch: float
    period: Measured
    period_derivative: Measured | None = None
    merger: Measured | None = None
    title = "the claimed ephemeris"

    def __post_init__(self) -> None:
        if self.period_derivative and self.merger:
            raise InputError("A claim has either a --period-derivative or a --merger, so leave one out.")
        if self.merger and not self.merger[0] > self.epoch:
            raise InputError("The --merger must come after the --epoch.")

    def parameters(self, model: Model) -> list[Parameter]:
        own = [Parameter.log_normal("period", self.period[0], self.period[1] / self.period[0], "d")]
        if self.period_derivative:
            own.append(Parameter.normal("period_derivative", *self.period_derivative))
        if self.merger:
            days = self.merger[0] - self.epoch
            own.append(Parameter.log_normal("days_to_merger", days, self.merger[1] / days, "d"))
        return [*own, *super().parameters(model)]

    def phase(self, values: Values, model: Model) -> Array:
        """Counted from the reference time."""
        days = np.append(model.offset_days, 0.0)[:, None] + (model.lightcurve.reference_time - self.epoch)
        if self.merger:
            left = values["days_to_merger"]
            cycles = warped_time(np.minimum(days, 0.999999 * left), 1.0 / left) / values["period"]
        else:
            cycles = cycles_of_ephemeris(days, values["period"], values.get("period_derivative", 0.0))
        return 2.0 * np.pi * (cycles[:-1] - cycles[-1])

    def envelope(self, values: Values, model: Model) -> Array | None:
        """The signal ends at a merger."""
        if not self.merger:
            return None
        return np.float32(1.0) * (model.lightcurve.time[:, None] - self.epoch < values["days_to_merger"])

    def period_at(self, mjd: float) -> float:
        if self.merger:
            return self.period[0] * max((self.merger[0] - mjd) / (self.merger[0] - self.epoch), 0.0) ** 0.375
        return self.period[0] + (self.period_derivative[0] if self.period_derivative else 0.0) * (mjd - self.epoch)
