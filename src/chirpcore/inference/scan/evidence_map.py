"""A picture of the likelihood over period and chirp rate."""

from typing import NamedTuple

import numpy as np

from chirpcore.inference.scan.grid import ROUGH, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model

_SHAPE = (36, 300)


class EvidenceMap(NamedTuple):
    period_edges: Array
    rate_edges: Array
    ln_bayes_factor: Array  # (rate, period): the best template found in each pixel


def evidence_map(model: Model, noise_point: Array, frequency: Array, rate: Array) -> EvidenceMap:
    """At fixed noise. Peaks are narrower than pixels, so the scan's best cells and the templates given are added."""
    prior, scanner = model.chirp_prior, Scanner(Likelihood(model), noise_point)
    grid = TemplateGrid(model, ROUGH)
    ln_edges = np.linspace(prior.ln_frequency_low, prior.ln_frequency_high, _SHAPE[1] + 1)
    unit_edges = np.linspace(0.0, 1.0, _SHAPE[0] + 1)
    ln_centres, unit_centres = np.meshgrid(*(0.5 * (edges[1:] + edges[:-1]) for edges in (ln_edges, unit_edges)))

    found = scanner.scan(grid)
    strongest = np.argsort(-found.power)[:4000]
    found_rate = grid.row_rate(found.bins[strongest], found.rows[strongest])
    found_frequency = (found.bins[strongest] + 0.5) * grid.step / grid.stretch(found_rate)
    frequencies = np.concatenate([np.exp(ln_centres.ravel()), found_frequency, frequency])
    rates = np.concatenate([prior.rate(unit_centres.ravel()), found_rate, rate])
    scores = scanner.score(frequencies, rates)

    columns = np.searchsorted(ln_edges, np.log(frequencies)) - 1
    rows = (np.searchsorted(unit_edges, prior.rate_unit(rates)) - 1).clip(0, _SHAPE[0] - 1)
    inside = (columns >= 0) & (columns < _SHAPE[1])
    image = np.full(_SHAPE, -np.inf)
    np.maximum.at(image, (rows[inside], columns[inside]), (scores.power + scores.ln_occam)[inside])
    return EvidenceMap(np.exp(-ln_edges), prior.rate(unit_edges), image)
