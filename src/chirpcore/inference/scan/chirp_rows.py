"""Scan a grid's rows of chirps by non-uniform FFTs, and keep the notable cells."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from chirpcore.inference.scan.grid import BinBlock, TemplateGrid
from chirpcore.inference.scan.transforms import fft_plan, merged_rows
from chirpcore.likelihood.kernel_inputs import WORK
from chirpcore.likelihood.kernels import fft_scan as table
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES, MOST_LANES
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import ChirpLaw

_NOTABLE_CELLS, _ROUGH_NOTABLE_CELLS = 1500, 500  # pure noise leaves about this many by each of the two tests
_SURVIVOR_CAPACITY = 16384


class ScanData(NamedTuple):
    clock_days: Array
    weights: Array  # what each observation adds to a template's numerator
    norms: Array  # (bin, harmonic), of the slowest row


class Survivors(NamedTuple):
    bins: Array
    rows: Array
    power: Array
    ln_occam: Array
    is_exact: Array


def notable_cells(
    grid: TemplateGrid,
    blocks: list[BinBlock],
    first_row: int,
    data: ScanData,
    signal: tuple[ChirpLaw, Array],
    least_rank: float,
) -> Survivors:
    """From `first_row` up, in those blocks. `signal` is the law, and the width of each harmonic's prior."""
    (law, widths), highest = signal, blocks[-1].stop_bin * grid.step
    columns = np.array(merged_rows(data.clock_days, data.weights, len(widths) * highest), np.float32)
    bins = np.arange(grid.first_bin, blocks[-1].stop_bin)
    ln_bin_mass = -np.log((bins + 0.5) * math.log(grid.high / grid.low))
    cumulative_norms = np.zeros((len(widths), len(data.norms) + 1))
    np.cumsum(data.norms.T, axis=1, out=cumulative_norms[:, 1:])
    n_notable = _ROUGH_NOTABLE_CELLS if grid.is_rough else _NOTABLE_CELLS
    notable_height = max(math.log(grid.n_templates / n_notable), 1.0)
    survivors, count = np.empty((_SURVIVOR_CAPACITY, 5)), 0
    largest_size = max(block.fft_size for block in blocks)
    stops = list(accumulate((2 * largest_size, len(data.weights), 2 * largest_size, 4), initial=0))
    room = WORK.space(stops[-1], np.float32)
    work, *spaces = (room[start * LANES : stop * LANES] for start, stop in pairwise(stops))
    for block, rows in zip(blocks, _row_tables(grid, blocks), strict=True):
        rows[table.FIRST_BIN, :first_row] = np.inf
        count, least_rank = table.scan_block(
            columns,
            law_constants(law),
            rows,
            (block.start_bin, block.stop_bin, block.n_rows, grid.step),
            fft_plan(block.fft_size, block.n_modes),
            (grid.first_bin, cumulative_norms, ln_bin_mass, widths),
            (notable_height, -math.log(n_notable / 8), least_rank),
            (work[: 2 * block.fft_size * LANES], *spaces),
            survivors,
            count,
        )
    found = survivors[:count].T
    found_bins, found_rows = found[[table.BIN, table.ROW]].astype(np.int64)
    return Survivors(found_bins, found_rows, found[table.POWER], found[table.LN_OCCAM], np.zeros(count, bool))


def _row_tables(grid: TemplateGrid, blocks: list[BinBlock]) -> list[Array]:
    """One for each block. Rows past its last, which fill a vector, repeat that."""
    sizes = [-(-block.n_rows // MOST_LANES) * MOST_LANES for block in blocks]
    bins = np.repeat([block.start_bin for block in blocks], sizes)
    rows = [np.minimum(np.arange(size), block.n_rows - 1) for block, size in zip(blocks, sizes, strict=True)]
    rates = grid.row_rate(bins, np.concatenate(rows) + np.array([[-0.5], [0.0], [0.5]]))
    rate, stretches, units = rates[1], grid.stretch(rates), grid.prior.rate_unit(rates)
    stretch, margin = stretches[1], 1.0 + np.abs(stretches[2] - stretches[0])
    ln_row_mass = np.log(np.maximum(units[2] - units[0], 1e-30))
    first_bin = grid.frequency_range[0] * stretch / margin / grid.step - 1.0
    last_bin = grid.frequency_range[1] * stretch * margin / grid.step
    whole = np.array([rate, stretch, grid.sweep(rate), ln_row_mass, first_bin, last_bin], np.float32)
    return [whole[:, start:stop].copy() for start, stop in pairwise(accumulate(sizes, initial=0))]
