"""Independent priors on parameters, each uniform or normal in the value or in its logarithm."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array, Numeric

Values = dict[str, Array]  # by parameter, each with one value for each sample


@dataclass(frozen=True)
class Parameter:
    """One parameter of a hypothesis, with its prior. Make it with one of the methods below.

    Its coordinate, which is its value or the logarithm of that, is centre + width × (a standard normal, or a uniform
    on ±1/2).
    """

    name: str
    centre: float
    width: float
    is_uniform: bool
    is_logarithmic: bool = True
    unit: str = ""
    is_circular: bool = False

    def __post_init__(self) -> None:
        if not (math.isfinite(self.centre) and 0.0 < self.width < math.inf):
            raise InputError(f"The prior of {self.name} needs a finite range, with its lower end first.")

    @classmethod
    def log_normal(cls, name: str, median: float, ln_width: float, unit: str = "") -> "Parameter":
        """The natural logarithm is normal."""
        return cls(name, math.log(median), ln_width, False, True, unit)

    @classmethod
    def log_uniform(cls, name: str, low: float, high: float, unit: str = "") -> "Parameter":
        """Every factor within the range is as likely."""
        return cls(name, 0.5 * math.log(low * high), math.log(high / low), True, True, unit)

    @classmethod
    def normal(cls, name: str, mean: float, deviation: float, unit: str = "") -> "Parameter":
        """For a value of either sign."""
        return cls(name, mean, deviation, False, False, unit)

    @classmethod
    def uniform(cls, name: str, low: float, high: float, unit: str = "") -> "Parameter":
        """Every value within the range is as likely."""
        return cls(name, 0.5 * (low + high), high - low, True, False, unit)

    @classmethod
    def circular(cls, name: str, turn: float, unit: str = "") -> "Parameter":
        """For a phase, whose values repeat after `turn`."""
        return cls(name, 0.0, turn, True, False, unit, True)

    def value(self, coordinate: Numeric) -> Numeric:
        return np.exp(coordinate) if self.is_logarithmic else coordinate

    def coordinate(self, value: Numeric) -> Numeric:
        if self.is_circular:
            return self.centre + self.width * (((value - self.centre) / self.width + 0.5) % 1.0 - 0.5)
        return np.log(value) if self.is_logarithmic else value


class JointPrior:
    """Points are columns of the parameters' coordinates: shape (parameter, sample)."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.parameters = tuple(parameters)
        self.names = tuple(parameter.name for parameter in parameters)
        self.centre = np.array([parameter.centre for parameter in parameters])
        self.width = np.array([parameter.width for parameter in parameters])
        self.is_uniform = np.array([parameter.is_uniform for parameter in parameters], bool)
        self.has_uniform = bool(self.is_uniform.any())
        # A normal is cut at 8 widths, which loses 1e-15 of it and keeps float32 arithmetic in range.
        reach = np.where(self.is_uniform, 0.5, 8.0) * self.width
        self.low, self.high = self.centre - reach, self.centre + reach
        self.deviation = np.where(self.is_uniform, 1.0 / math.sqrt(12.0), 1.0) * self.width
        self._curvature = np.where(self.is_uniform, 0.0, 0.5 / self.width**2)
        self._ln_peak = -np.log(self.width * np.where(self.is_uniform, 1.0, math.sqrt(2.0 * math.pi))).sum()

    def __len__(self) -> int:
        return len(self.names)

    def named(self, *prefixes: str) -> Array:
        """A mask of the parameters whose names begin with any of these."""
        return np.array([name.startswith(prefixes) for name in self.names])

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        shape = (len(self), size)
        standard = np.where(self.is_uniform[:, None], rng.random(shape) - 0.5, rng.standard_normal(shape))
        return self.centre[:, None] + self.width[:, None] * standard

    def ln_density(self, points: Array) -> Array:
        inside = ((points >= self.low[:, None]) & (points <= self.high[:, None])).all(axis=0)
        return np.where(inside, self._ln_peak - self._curvature @ (points - self.centre[:, None]) ** 2, -np.inf)

    def values(self, points: Array) -> Values:
        return {each.name: each.value(row) for each, row in zip(self.parameters, points, strict=True)}

    def points(self, values: Mapping[str, Numeric]) -> Array:
        """The inverse. Parameters that `values` lacks are at their centres, and all are kept inside their priors."""
        rows = [each.coordinate(values[each.name]) if each.name in values else each.centre for each in self.parameters]
        return np.array(np.broadcast_arrays(*rows, np.zeros(1))[:-1]).clip(self.low[:, None], self.high[:, None])


def taken(values: Values, samples: Array) -> Values:
    return {name: each[samples] for name, each in values.items()}
