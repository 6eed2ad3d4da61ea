"""What weighing one hypothesis gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from chirpcore.inference.weights import modes
from chirpcore.model.arrays import Array
from chirpcore.model.noise_prior import Parameter

Values = dict[str, Array]  # by parameter, each with one value for each sample
Case = dict[str, float | Parameter]
LN_CLOSE = 4.0  # rough evidences that differ by less could change a verdict
_MOST_MODES = 4
_MODE_WIDTH = 2.0  # in resolution elements, 1 / span


class Draws(NamedTuple):
    """Of a posterior."""

    values: Values
    weights: Array  # which add up to one
    ln_density: Array

    def best(self, among: Array) -> dict[str, float]:
        index = among[self.ln_density[among].argmax()]
        return {name: float(each[index]) for name, each in self.values.items()}

    def period_modes(self, span_days: float) -> list[Array]:
        """The draws at each separate period, the most probable first."""
        return modes(1.0 / self.values["period"], self.weights, _MODE_WIDTH / span_days, _MOST_MODES)


class Curve(NamedTuple):
    """A best fit at the rows of the data. Magnitudes are less their offsets, as the main group would see them."""

    data: Array
    signal: Array
    cycles: Array | None  # the phase in turns, if it has one


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evidence:
    """How well one hypothesis explains a lightcurve. ``float(evidence)`` is `ln_evidence`.

    Attributes
    ----------
    ln_evidence, error : float
        ln of the probability of the data, averaged over the hypothesis's prior; and its numerical error.
    best : dict
        The parameters at the highest point of the most probable mode.
    """

    ln_evidence: float
    error: float
    best: dict[str, float] = field(default_factory=dict)
    draws: Draws | None = None
    curve: Callable[[dict[str, float]], Curve] | None = None  # at values such as `best`
    bound: Any = None  # the `BoundHypothesis` that the draws are of
    refined: Callable[[], "Evidence"] | None = None  # the same with more draws, unless it has had them
    findings: dict[str, Any] = field(default_factory=dict)  # whatever else a fit of it should store

    def __float__(self) -> float:
        return self.ln_evidence

    def __repr__(self) -> str:
        return f"Evidence(ln_evidence={self.ln_evidence:.2f}, error={self.error:.2f}, period={self.period})"

    @property
    def period(self) -> float | None:
        """Days, if the hypothesis has one."""
        return self.best.get("period")


def is_same_period(first: float, second: float, span_days: float) -> bool:
    return abs(1.0 / first - 1.0 / second) < _MODE_WIDTH / span_days
