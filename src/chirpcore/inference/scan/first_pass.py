"""A scan that looks for short periods in the early data first.

Most templates are for short periods, and they are so many because chirps differ most just before they merge. Without
the last part of the data far fewer will do. Each holds so little prior that only a loud signal matters, and
that shows in the early data too. Only the cells that could hide one are then scored on all the data.
"""

from dataclasses import replace

import numpy as np

from chirpcore.inference.scan.chirp_rows import ScanData, Survivors
from chirpcore.inference.scan.grid import THINNED, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.model.arrays import Array

_EARLY_SHARE = 0.75  # at least, of the span and of the weight
_MOST_ROWS = 160  # a block with more is left to the first pass
_LUCK = 1.3  # in √power: what the early data may lack by chance, and by falling between templates
_REACH = 0.75  # in early cells, each way
_MOST_CELLS = 8000  # to score more would cost as much as the whole scan


def scan_in_two_passes(scanner: Scanner, grid: TemplateGrid, ln_notable: float) -> Survivors:
    """As `Scanner.scan`, but at short periods only for cells that could give a Bayes factor of `ln_notable`."""
    whole = [block for block in grid.blocks if block.n_rows <= _MOST_ROWS] or grid.blocks[:1]
    if len(whole) == len(grid.blocks):
        return scanner.scan(grid)
    model, (weights, precisions) = scanner.likelihood.model, scanner.row_weights
    days, shares = model.clock_days, np.cumsum(precisions) / precisions.sum()
    last = int(np.argmax(np.minimum(shares, (days - days[0]) / (days[-1] - days[0])) >= _EARLY_SHARE))
    lowest = grid.frequency_range[1] * whole[-1].stop_bin / grid.stop_bin  # of any template above those blocks
    early = TemplateGrid(replace(model, clock_days=days[: last + 1]), THINNED, lowest)

    places = (np.arange(early.first_bin, early.stop_bin) * (early.step / grid.step)).astype(np.int64) - grid.first_bin
    norms = shares[last] * scanner.norms(grid).take(places, axis=0, mode="clip")
    data = ScanData(days[: last + 1], weights[: last + 1], norms)
    bins, rows, power, ln_occam, _ = scanner.chirp_rows(early, early.blocks, data, first_row=0)
    ln_bound = (np.sqrt(power) + _LUCK) ** 2 / shares[last] + ln_occam + early.ln_prior_mass(early.cells(bins, rows))
    cells = _cells_within(grid, early, bins[ln_bound > ln_notable], rows[ln_bound > ln_notable])
    return scanner.scan(grid) if cells is None else scanner.scan(grid, whole, cells)


def _cells_within(grid: TemplateGrid, early: TemplateGrid, bins: Array, rows: Array) -> Array | None:
    """The bins and rows of `grid` whose templates the early data take for those of its own cells. None if too many."""
    sides = np.array([[-_REACH], [_REACH]])
    frequencies, rates = (bins + 0.5 + sides) * early.step, early.row_rate(bins, rows + sides)

    def bins_at(frequency: Array, rate: Array) -> Array:
        return (frequency * grid.stretch(rate) / (early.stretch(rate) * grid.step)).astype(np.int64)

    highest = bins_at(frequencies, rates).max(axis=0)  # if a cell straddles two blocks, this one has the closer rows
    which, close_rows = _spans(*grid.row_at(highest, rates))
    rate = grid.row_rate(highest[which], close_rows)
    each, own_bins = _spans(*bins_at(frequencies[:, which], rate).clip(grid.first_bin, grid.stop_bin - 1))
    return np.array([own_bins, grid.row_at(own_bins, rate[each])]) if len(each) <= _MOST_CELLS else None


def _spans(first: Array, last: Array) -> tuple[Array, Array]:
    """All the whole numbers from each `first` to its `last`, with the place of the pair that each comes from."""
    counts = last - first + 1
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts - first)[which]
