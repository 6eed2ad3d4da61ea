"""A scan's map, as a guide for the importance sampler."""

import numpy as np

from chirpcore.inference.fisher_scoring import ln_uniform_density, standard_of_uniform, uniform_at
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.model.arrays import Array

_EVERYWHERE_SHARE = 0.15  # of draws that are spread evenly over the prior's range, so that nothing is out of reach


class MapGuide:
    """Its rows are two parameters of uniform prior, which fall as the map's ln f and rate unit rise.

    A map of steady templates has only the first.
    """

    def __init__(self, templates: TemplateMap, first_row: int) -> None:
        self._templates, prior = templates, templates.grid.prior
        self.rows = first_row + np.arange(1 if templates.grid.is_steady else 2)
        self._centre = np.array([[0.5 * (prior.ln_frequency_low + prior.ln_frequency_high)], [0.5]])
        self._width = np.array([[prior.ln_frequency_high - prior.ln_frequency_low], [1.0]])

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        places = (self._centre - self._templates.draw(rng, size)) / self._width
        places = np.where(rng.random(size) < _EVERYWHERE_SHARE, rng.random((2, size)) - 0.5, places)
        return standard_of_uniform(places[: len(self.rows)])

    def density(self, points: Array) -> Array:
        mapped = self._templates.density(self._centre - self._width * uniform_at(points)) * self._width[0, 0]
        return (_EVERYWHERE_SHARE + (1.0 - _EVERYWHERE_SHARE) * mapped) * np.exp(ln_uniform_density(points))
