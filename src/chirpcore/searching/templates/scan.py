"""Score every cell of the grid at fixed noise parameters, and keep the notable ones.

The slowest row is scored exactly. The others get an exact numerator from FFTs of C⁻¹y, over a norm taken from that
row. That approximation only steers the sampling: no evidence is computed from it.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.likelihood.kernels import fft_scan as table
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES, aligned_zeros
from chirpcore.model.arrays import Array, Numeric
from chirpcore.searching.templates.grid import BinBlock, TemplateGrid

_NOTABLE_CELLS = 1500  # pure noise leaves about this many by each of the two tests
_SURVIVOR_CAPACITY = 16384
_SHARE_OF_KNOWN_POWER, _RANK_MARGIN, _MARGIN_AN_OVERTONE = 0.25, 35.0, 10.0
_FEW_CYCLES_BINS = 32  # about ten cycles
_LOPSIDED = 0.5  # (largest − smallest) / sum of the two quadratures' norms
_LOPSIDED_BINS, _LOPSIDED_ROWS = 96, 6


class Scores(NamedTuple):
    """power + ln_occam is the log Bayes factor at fixed template and noise."""

    power: Array
    ln_occam: Array
    norms: Array  # (template, harmonic): the sum of the two quadratures' norms
    lopsidedness: Array


class Survivors(NamedTuple):
    bins: Array
    rows: Array
    power: Array
    ln_occam: Array
    is_exact: Array


class Scanner:
    """Holds what scans at one noise point share."""

    def __init__(self, likelihood: Likelihood, noise_point: Array, known_power: float = 0.0) -> None:
        """`known_power` is that of some template inside the prior. Cells far below it are of no interest."""
        margin = _RANK_MARGIN + _MARGIN_AN_OVERTONE * (likelihood.model.shape.count - 1)
        self._least_rank = _SHARE_OF_KNOWN_POWER * known_power - margin
        self.likelihood = likelihood
        self._noise_point = noise_point
        self._first_rows: dict[float, tuple[int, Scores]] = {}

    def score(self, frequency: Array, rate: Numeric) -> Scores:
        """Exact scores."""
        likelihood, rates, parts = self.likelihood, np.broadcast_to(rate, frequency.shape), []
        for start in range(0, len(frequency), likelihood.batch_size):
            part = slice(start, start + likelihood.batch_size)
            factors = likelihood.factors(
                frequency[part], rates[part], self._noise_point[:, None], likelihood.model.shape.count
            )
            cos, sin = factors.n_fixed, factors.n_fixed + 1
            first, cross, second = factors.cholesky[[cos, sin, sin], [cos, cos, sin]].astype(float) ** 2
            norms = [first + cross + second]
            for row in range(cos + 2, len(factors.cholesky) - 1, 2):
                norms.append(sum((factors.cholesky[at, cos : at + 1] ** 2).sum(axis=0) for at in (row, row + 1)))
            lopsidedness = np.sqrt(np.maximum(1.0 - 4.0 * first * second / norms[0] ** 2, 0.0))
            parts.append((factors.power, factors.ln_occam_factor, np.column_stack(norms), lopsidedness))
        return Scores(*map(np.concatenate, zip(*parts, strict=True)))

    def scan(self, grid: TemplateGrid) -> Survivors:
        """The result is in order of `grid.key`."""
        bins = np.arange(grid.first_bin, grid.stop_bin)
        first_row = self._first_row(grid, bins)
        exact = Survivors(bins, np.zeros_like(bins), first_row.power, first_row.ln_occam, np.ones(len(bins), bool))
        if grid.is_steady:
            return exact
        parts = exact, self._awkward_cells(grid, bins, first_row), self._transformed_cells(grid, bins, first_row)
        merged = Survivors(*map(np.concatenate, zip(*parts, strict=True)))
        _, first_seen = np.unique(grid.key(merged.bins, merged.rows), return_index=True)
        return Survivors(*(field[first_seen] for field in merged))

    def score_cells(self, grid: TemplateGrid, bins: Array, rows: Array) -> Scores:
        rate = grid.row_rate(bins, rows)
        return self.score((bins + 0.5) * grid.step / grid.stretch(rate), rate)

    def _first_row(self, grid: TemplateGrid, bins: Array) -> Scores:
        rate = grid.first_row_rate
        if rate in self._first_rows:
            first_bin, scores = self._first_rows[rate]
            if first_bin <= grid.first_bin and grid.stop_bin <= first_bin + len(scores.power):
                return Scores(*(field[grid.first_bin - first_bin : grid.stop_bin - first_bin] for field in scores))
        scores = self.score((bins + 0.5) * grid.step / (grid.stretch(np.array(rate)) if rate else 1.0), rate)
        self._first_rows[rate] = grid.first_bin, scores
        return scores

    def _awkward_cells(self, grid: TemplateGrid, bins: Array, first_row: Scores) -> Survivors:
        """Score exactly where a smooth norm fails: at few cycles, and for slow chirps at aliases of the cadence."""
        awkwardness = np.where(bins < _FEW_CYCLES_BINS, 2.0, first_row.lopsidedness)
        chosen = np.flatnonzero(awkwardness > _LOPSIDED)
        chosen = chosen[np.argsort(-awkwardness[chosen], kind="stable")[:_LOPSIDED_BINS]]
        chosen_bins = bins[chosen] if len(chosen) else bins[:1]
        which, rows = np.nonzero(np.arange(1, _LOPSIDED_ROWS) < grid.n_rows_at(chosen_bins)[:, None])
        scores = self.score_cells(grid, chosen_bins[which], rows + 1)
        return Survivors(chosen_bins[which], rows + 1, scores.power, scores.ln_occam, np.ones(len(rows), bool))

    def _transformed_cells(self, grid: TemplateGrid, bins: Array, first_row: Scores) -> Survivors:
        model = self.likelihood.model
        weights = NoiseProcess(model, self._noise_point).weighted_residual()
        weights *= model.signal_gains(self._noise_point)[model.lightcurve.group_index]
        data = np.stack([model.clock_days, weights]).astype(np.float32)
        ln_bin_mass = -np.log((bins + 0.5) * math.log(grid.high / grid.low))
        cumulative_norms = np.zeros((model.shape.count, len(bins) + 1))
        cumulative_norms[:, 1:] = np.cumsum(first_row.norms, axis=0).T
        steady = grid.first_bin, cumulative_norms, ln_bin_mass, model.shape.widths(self._noise_point)
        notable_height = max(math.log(grid.n_templates / _NOTABLE_CELLS), 1.0)
        survivors, count, least_rank = np.empty((_SURVIVOR_CAPACITY, 5)), 0, self._least_rank
        largest_size = max(block.fft_size for block in grid.blocks)
        sizes = 2 * largest_size, len(weights), largest_size, 4
        work, *spaces = (aligned_zeros(size, np.float32) for size in sizes)
        for block in grid.blocks:
            count, least_rank = table.scan_block(
                data,
                law_constants(model.law),
                _row_table(grid, block),
                (block.start_bin, block.stop_bin, block.n_rows, grid.step),
                _plan(block.fft_size),
                steady,
                (notable_height, -math.log(_NOTABLE_CELLS / 8), least_rank),
                (work[: 2 * block.fft_size * LANES], *spaces),
                survivors,
                count,
            )
        found = survivors[:count].T
        found_bins, found_rows = found[[table.BIN, table.ROW]].astype(np.int64)
        return Survivors(found_bins, found_rows, found[table.POWER], found[table.LN_OCCAM], found[0] < 0)


def _row_table(grid: TemplateGrid, block: BinBlock) -> Array:
    """Rows past the last, which fill its vector, repeat it."""
    rows = np.minimum(np.arange(-(-block.n_rows // LANES) * LANES), block.n_rows - 1)
    below, rate, above = grid.row_rate(block.start_bin, rows + np.array([[-0.5], [0.0], [0.5]]))
    stretch = grid.stretch(rate)
    margin = 1.0 + np.abs(grid.stretch(above) - grid.stretch(below))
    ln_row_mass = np.log(np.maximum(grid.prior.rate_unit(above) - grid.prior.rate_unit(below), 1e-30))
    first_bin = grid.frequency_range[0] * stretch / margin / grid.step - 1.0
    last_bin = grid.frequency_range[1] * stretch * margin / grid.step
    return np.array([rate, stretch, grid.sweep(rate), ln_row_mass, first_bin, last_bin], np.float32)


@cache
def _plan(size: int) -> tuple[Array, Array, Array]:
    """Twiddle factors; where the middle half of the modes end up; and what undoes the spline's smoothing of power."""
    turns = np.exp(2j * np.pi * np.outer(np.arange(size // 4), [1, 2, 3]) / size)
    modes = np.arange(-size // 4, size // 4)
    places, digits = np.zeros_like(modes), modes % size
    for _ in range(round(math.log(size, 4))):
        places, digits = 4 * places + digits % 4, digits // 4
    corrections = (6.0 * np.sinc(modes / size) ** 4) ** -2.0
    return turns.astype(np.complex64).view(np.float32), places, corrections.astype(np.float32)
