"""The number of quasars over mass and redshift."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.binary import flat_cosmology
from chirpcore.population.luminosity_function import space_density
from chirpcore.runtime.files import PathLike, atomic_path

# The source whose magnitude is the zero point (Xin et al., eq. 1).
_PIVOT_MASS, _PIVOT_REDSHIFT, _PIVOT_EDDINGTON_RATIO = 3e7, 2.0, 0.3


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The `population` section of the config, which documents each."""

    luminosity_model: int
    area_deg2: float
    log_mass_range: tuple[float, float]
    redshift_range: tuple[float, float]
    grid_size: tuple[int, int]
    hubble_constant: float
    matter_density: float
    zero_point: float
    eddington_ratio: float
    magnitude_limit: float
    k_correction_slope: float
    magnitude_1450_minus_i: float
    wavelength_angstrom: float


class Census(NamedTuple):
    """`quasars` has a row for each redshift cell and a column for each mass cell."""

    log_mass_edges: Array
    redshift_edges: Array
    quasars: Array
    distance_redshifts: Array
    distance_moduli: Array

    def distance_modulus(self, redshift: Numeric) -> Numeric:
        return np.interp(np.log(redshift), np.log(self.distance_redshifts), self.distance_moduli)

    def magnitudes(self, assumptions: Assumptions, log_mass: Numeric, redshift: Numeric) -> tuple[Numeric, Numeric]:
        """Apparent and absolute, in the i band."""
        log_luminosity = log_mass + math.log10(assumptions.eddington_ratio / _PIVOT_EDDINGTON_RATIO / _PIVOT_MASS)
        uncorrected = assumptions.zero_point - 2.5 * log_luminosity - self.distance_modulus(_PIVOT_REDSHIFT)
        correction = assumptions.k_correction_slope * np.log10(1.0 + redshift)
        return uncorrected + self.distance_modulus(redshift), uncorrected + correction

    def cell_centres(self) -> tuple[Array, Array]:
        """log mass and redshift, each with the shape of `quasars`."""
        log_mass, redshift = np.meshgrid(*(0.5 * (edges[1:] + edges[:-1]) for edges in self[:2]))
        return log_mass, redshift


def take_census(assumptions: Assumptions) -> Census:
    cosmology: Any = flat_cosmology(assumptions.hubble_constant, assumptions.matter_density)
    mass_edges = np.linspace(*assumptions.log_mass_range, assumptions.grid_size[0] + 1)
    redshift_edges = np.linspace(*assumptions.redshift_range, assumptions.grid_size[1] + 1)
    nodes = np.geomspace(1e-6, max(redshift_edges[-1], _PIVOT_REDSHIFT), 4000)
    census = Census(mass_edges, redshift_edges, np.empty(0), nodes, cosmology.distmod(nodes).value)

    log_mass, redshift = census.cell_centres()
    apparent, absolute = census.magnitudes(assumptions, log_mass, redshift)
    cell_magnitudes = 2.5 * (mass_edges[1] - mass_edges[0])
    visible_share = np.clip(0.5 + (assumptions.magnitude_limit - apparent) / cell_magnitudes, 0.0, 1.0)
    shell_volumes = np.diff(cosmology.comoving_volume(redshift_edges).to_value("Mpc3"))[:, None]
    sky_share = assumptions.area_deg2 * math.radians(1.0) ** 2 / (4.0 * math.pi)
    density = space_density(absolute + assumptions.magnitude_1450_minus_i, redshift, assumptions.luminosity_model)
    return census._replace(quasars=density * cell_magnitudes * visible_share * shell_volumes * sky_share)


def save_census(path: PathLike, census: Census) -> None:
    arrays: dict[str, Any] = census._asdict()
    with atomic_path(path) as partial, partial.open("wb") as stream:
        np.savez(stream, **arrays)


def load_census(path: PathLike) -> Census:
    with np.load(path) as stored:
        return Census(**stored)
