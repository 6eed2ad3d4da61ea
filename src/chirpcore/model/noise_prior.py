"""Independent priors on the nuisance parameters, each uniform or normal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirpcore.model.arrays import Array


@dataclass(frozen=True)
class Parameter:
    """A positive parameter whose logarithm is centre + width × (a standard normal, or a uniform on ±1/2)."""

    name: str
    centre: float
    width: float
    is_uniform: bool

    @classmethod
    def log_normal(cls, name: str, median: float, ln_width: float) -> "Parameter":
        return cls(name, math.log(median), ln_width, False)

    @classmethod
    def log_uniform(cls, name: str, low: float, high: float) -> "Parameter":
        return cls(name, 0.5 * math.log(low * high), math.log(high / low), True)


class NoisePrior:
    """Points are columns of the parameters' logarithms: shape (parameter, sample)."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.parameters = tuple(parameters)
        self.names = tuple(parameter.name for parameter in parameters)
        self.centre = np.array([parameter.centre for parameter in parameters])
        self.width = np.array([parameter.width for parameter in parameters])
        self.is_uniform = np.array([parameter.is_uniform for parameter in parameters])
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
