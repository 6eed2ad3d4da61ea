"""The Bayes factor as a function of the period, summed over chirps."""

import math

import numpy as np

from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.model.arrays import Array
from chirpcore.searching.search import Search

_WELL_SAMPLED = 0.01  # of the posterior, in one bin
_PRIOR_NODES = (np.arange(32) + 0.5) / 32


def evidence_by_period(search: Search) -> tuple[Array, Array]:
    """Rising periods at the reference time, and ln B if the period were each.

    The peaks are from the search's own integral. The rest is from its scan, at typical noise, where a template that was
    too weak to keep counts as the steady one of its period.
    """
    prior, grid = search.model.chirp_prior, TemplateGrid(search.model)
    low, high = grid.frequency_range
    edges = np.linspace(low, high, math.ceil((high - low) / grid.step) + 1)
    centres, found = 0.5 * (edges[1:] + edges[:-1]), search.scanner.scan(grid)
    cells, rate = grid.cells(found.bins, found.rows), grid.row_rate(found.bins, found.rows)
    frequency = (found.bins + 0.5) * grid.step / grid.stretch(rate)
    place, inside = np.searchsorted(edges, frequency) - 1, (frequency > low) & (frequency < high)
    ln_flat = -math.log(prior.ln_frequency_high - prior.ln_frequency_low)
    density = np.exp(prior.ln_density(np.log(frequency), 0.5 * (cells.unit_low + cells.unit_high)) - ln_flat)
    shares = ((cells.unit_high - cells.unit_low) * density)[inside & (is_chirp := found.rows > 0)]
    ln_each, place = (found.power + found.ln_occam)[inside & is_chirp], place[inside & is_chirp]

    steady = search.scanner.score(centres, 0.0)
    marginal = np.exp(prior.ln_density(np.log(centres)[:, None], _PRIOR_NODES) - ln_flat + 0.0 * _PRIOR_NODES).mean(
        axis=-1
    )
    marginal = np.maximum(marginal, 1e-300)
    share_left = np.maximum(1.0 - np.bincount(place, shares, len(centres)) / marginal, 0.01)
    ln_bayes = steady.power + steady.ln_occam + np.log(share_left)
    np.logaddexp.at(ln_bayes, place, ln_each + np.log(np.maximum(shares, 1e-300) / marginal[place]))

    values, weights = search.binary.draws
    posterior = np.histogram(1.0 / values["period"], edges, weights=weights)[0]
    ln_prior = np.log(np.diff(np.log(edges)) * marginal) + ln_flat
    exact = search.ln_bayes_factor + np.log(np.maximum(posterior, _WELL_SAMPLED)) - ln_prior
    return 1.0 / centres[::-1], np.where(posterior > _WELL_SAMPLED, exact, np.minimum(ln_bayes, exact))[::-1]
