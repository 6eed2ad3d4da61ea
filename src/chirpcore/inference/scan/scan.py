"""Score every cell of the grid at fixed noise parameters, and keep the notable ones.

The slowest row is scored exactly. The others get an exact numerator from FFTs of C⁻¹y, over a norm taken from that
row. On a rough grid so does most of the slowest row. At full precision these approximations only steer the sampling.
"""

import math
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from chirpcore.inference.scan.exact_bins import exact_bins
from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.inference.scan.transforms import fft_plan, merged_rows, steady_squares
from chirpcore.inference.weights import ln_sum
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.kernels import fft_scan as table
from chirpcore.likelihood.kernels.signal_columns import law_constants
from chirpcore.likelihood.kernels.simd import LANES, MOST_LANES, aligned_zeros
from chirpcore.likelihood.leave_one_out import LeaveOneOut, leave_one_out
from chirpcore.model.arrays import Array, Numeric

_NOTABLE_CELLS, _ROUGH_NOTABLE_CELLS = 1500, 500  # pure noise leaves about this many by each of the two tests
_SURVIVOR_CAPACITY = 16384
_SHARE_OF_KNOWN_POWER, _RANK_MARGIN, _MARGIN_AN_OVERTONE = 0.25, 35.0, 10.0
_FEW_CYCLES_BINS, _ROUGH_FEW_CYCLES_BINS = 32, 20  # about ten cycles, and eight
_LOPSIDED = 0.5  # (largest − smallest) / sum of the two quadratures' norms
_LOPSIDED_BINS, _LOPSIDED_ROWS = 96, 6
_FEWEST_TO_INTERPOLATE = 384  # bins
_LOUD_POWER = 5.0


class Scores(NamedTuple):
    """power + ln_occam is the log Bayes factor at fixed template and noise."""

    power: Array
    ln_occam: Array
    norms: Array  # (template, harmonic): the sum of the two quadratures' norms
    lopsidedness: Array

    def put(self, places: Array, scores: "Scores") -> None:
        for field, values in zip(self, scores, strict=True):
            field[places] = values


class Survivors(NamedTuple):
    bins: Array
    rows: Array
    power: Array
    ln_occam: Array
    is_exact: Array


class Scanner:
    """Holds what scans at one noise point share."""

    def __init__(
        self, likelihood: Likelihood, noise_point: Array, known_power: float = 0.0, predicted: LeaveOneOut | None = None
    ) -> None:
        """`known_power` is that of some template inside the prior. Cells far below it are of no interest.

        `predicted` spares finding it again.
        """
        margin = _RANK_MARGIN + _MARGIN_AN_OVERTONE * (likelihood.model.shape.count - 1)
        self._least_rank = _SHARE_OF_KNOWN_POWER * known_power - margin
        self.likelihood = likelihood
        self.noise_point, self._predicted = noise_point, predicted
        self._first_rows: dict[float, tuple[int, Scores]] = {}

    def score(self, frequency: Array, rate: Numeric) -> Scores:
        """Exact scores."""
        if len(frequency) > (size := self.likelihood.batch_size):
            rates, starts = np.broadcast_to(rate, frequency.shape), range(0, len(frequency), size)
            parts = [self.score(frequency[at : at + size], rates[at : at + size]) for at in starts]
            return Scores(*map(np.concatenate, zip(*parts, strict=True)))
        n_harmonics = self.likelihood.model.shape.count
        factors = self.likelihood.factors(frequency, rate, self.noise_point[:, None], n_harmonics)
        squares = np.square(factors.cholesky[factors.n_fixed : -1, factors.n_fixed : -1], dtype=float)
        norms = squares.sum(axis=1).reshape(n_harmonics, 2, -1).sum(axis=1)
        lopsidedness = np.sqrt(np.maximum(1.0 - 4.0 * squares[0, 0] * squares[1, 1] / norms[0] ** 2, 0.0))
        return Scores(factors.power, factors.ln_occam_factor, norms.T, lopsidedness)

    def scan(self, grid: TemplateGrid) -> Survivors:
        """The result is in order of `grid.key`."""
        bins = np.arange(grid.first_bin, grid.stop_bin)
        first_row = self._first_row(grid, grid.first_row_rate, bins)
        exact = Survivors(bins, np.zeros_like(bins), first_row.power, first_row.ln_occam, np.ones(len(bins), bool))
        if grid.is_steady:
            return exact
        parts = exact, self._awkward_cells(grid, bins, first_row), self._transformed_cells(grid, bins, first_row)
        merged = Survivors(*map(np.concatenate, zip(*parts, strict=True)))
        keys = grid.key(merged.bins, merged.rows)
        order = keys.argsort(kind="stable")  # so that a cell's exact score comes first
        first_seen = order[np.append(True, keys[order[1:]] > keys[order[:-1]])]
        return Survivors(*(field[first_seen] for field in merged))

    def score_cells(self, grid: TemplateGrid, bins: Array, rows: Array) -> Scores:
        rate = grid.row_rate(bins, rows)
        return self.score((bins + 0.5) * grid.step / grid.stretch(rate), rate)

    def steady_ln_bayes_factor(self, grid: TemplateGrid) -> float:
        """A rough sum over the grid's bins, for weak peaks. Values half way between them are interpolated."""
        low, high = grid.frequency_range
        bins = np.arange(int(low / grid.step), int(high / grid.step) + 1)
        scores = self._first_row(grid, 0.0, bins)
        heights = scores.power + scores.ln_occam
        padded = np.concatenate([heights[:1], heights, heights[-1:], heights[-1:]])
        between = 0.625 * (padded[1:-2] + padded[2:-1]) - 0.125 * (padded[:-3] + padded[3:])
        ln_edges = np.log((np.append(bins, bins[-1] + 1) * grid.step).clip(low, high))
        shares = np.maximum(np.diff(ln_edges), 1e-30) / (2.0 * math.log(high / low))
        return ln_sum(np.logaddexp(heights, between) + np.log(shares))

    def _first_row(self, grid: TemplateGrid, rate: float, bins: Array) -> Scores:
        if rate in self._first_rows:
            first_bin, scores = self._first_rows[rate]
            if first_bin <= bins[0] and bins[-1] < first_bin + len(scores.power):
                return Scores(*(field[bins[0] - first_bin : bins[-1] + 1 - first_bin] for field in scores))
        step = grid.step / (float(grid.stretch(np.array(rate))) if rate else 1.0)
        is_long = grid.is_rough and len(bins) > _FEWEST_TO_INTERPOLATE
        scores = self._rough_row(bins, step, rate) if is_long else self.score((bins + 0.5) * step, rate)
        self._first_rows[rate] = int(bins[0]), scores
        return scores

    def _rough_row(self, bins: Array, step: float, rate: float) -> Scores:
        """Exact at the bins that matter. Between them the norm is smooth, and the power is low."""
        model, (weights, precisions) = self.likelihood.model, self._row_weights
        times, frequency = model.law.warped_time(model.clock_days, rate), (bins + 0.5) * step
        squares = steady_squares(times, weights, frequency[0], step, len(bins))
        chosen = exact_bins(model, times, precisions, bins, step, squares)
        exact = self.score(frequency[chosen], rate)
        norms = np.array([np.interp(bins, bins[chosen], each) for each in exact.norms.T])
        row = Scores(squares / norms[0], -np.log(0.5 * norms[0]), norms.T, np.zeros(len(bins)))
        row.put(chosen, exact)
        is_loud = row.power > _LOUD_POWER  # a loud peak raises the mean, under which its neighbours hid
        is_loud[chosen] = False
        if is_loud.any():
            row.put(is_loud, self.score(frequency[is_loud], rate))
        return row

    @cached_property
    def _row_weights(self) -> tuple[Array, Array]:
        """What each row adds to a template's numerator, and about what it adds to its norm."""
        model = self.likelihood.model
        predicted = self._predicted or leave_one_out(model, self.noise_point)
        gains = model.signal_gains(self.noise_point)[model.lightcurve.group_index]
        return predicted.weighted_residual * gains, predicted.precision * gains**2

    def _awkward_cells(self, grid: TemplateGrid, bins: Array, first_row: Scores) -> Survivors:
        """Score exactly where a smooth norm fails: at few cycles, and for slow chirps at aliases of the cadence."""
        few_cycles = _ROUGH_FEW_CYCLES_BINS if grid.is_rough else _FEW_CYCLES_BINS
        awkwardness = np.where(bins < few_cycles, 2.0, first_row.lopsidedness)
        chosen = np.flatnonzero(awkwardness > _LOPSIDED)
        chosen = chosen[np.argsort(-awkwardness[chosen], kind="stable")[:_LOPSIDED_BINS]]
        chosen_bins = bins[chosen] if len(chosen) else bins[:1]
        which, rows = np.nonzero(np.arange(1, _LOPSIDED_ROWS) < grid.n_rows_at(chosen_bins)[:, None])
        scores = self.score_cells(grid, chosen_bins[which], rows + 1)
        return Survivors(chosen_bins[which], rows + 1, scores.power, scores.ln_occam, np.ones(len(rows), bool))

    def _transformed_cells(self, grid: TemplateGrid, bins: Array, first_row: Scores) -> Survivors:
        model, (weights, _) = self.likelihood.model, self._row_weights
        columns = merged_rows(model.clock_days, weights, grid.high) if grid.is_rough else (model.clock_days, weights)
        data = np.array(columns, np.float32)
        ln_bin_mass = -np.log((bins + 0.5) * math.log(grid.high / grid.low))
        cumulative_norms = np.zeros((model.shape.count, len(bins) + 1))
        cumulative_norms[:, 1:] = np.cumsum(first_row.norms, axis=0).T
        steady = grid.first_bin, cumulative_norms, ln_bin_mass, model.shape.widths(self.noise_point)
        n_notable = _ROUGH_NOTABLE_CELLS if grid.is_rough else _NOTABLE_CELLS
        notable_height = max(math.log(grid.n_templates / n_notable), 1.0)
        survivors, count, least_rank = np.empty((_SURVIVOR_CAPACITY, 5)), 0, self._least_rank
        largest_size = max(block.fft_size for block in grid.blocks)
        stops = list(accumulate((2 * largest_size, len(weights), 2 * largest_size, 4), initial=0))
        room = aligned_zeros(stops[-1], np.float32)
        work, *spaces = (room[start * LANES : stop * LANES] for start, stop in pairwise(stops))
        for block, rows in zip(grid.blocks, _row_tables(grid), strict=True):
            count, least_rank = table.scan_block(
                data,
                law_constants(model.law),
                rows,
                (block.start_bin, block.stop_bin, block.n_rows, grid.step),
                fft_plan(block.fft_size, block.n_modes),
                steady,
                (notable_height, -math.log(n_notable / 8), least_rank),
                (work[: 2 * block.fft_size * LANES], *spaces),
                survivors,
                count,
            )
        found = survivors[:count].T
        found_bins, found_rows = found[[table.BIN, table.ROW]].astype(np.int64)
        return Survivors(found_bins, found_rows, found[table.POWER], found[table.LN_OCCAM], found[0] < 0)


def _row_tables(grid: TemplateGrid) -> list[Array]:
    """One for each block. Rows past its last, which fill a vector, repeat that."""
    sizes = [-(-block.n_rows // MOST_LANES) * MOST_LANES for block in grid.blocks]
    bins = np.repeat([block.start_bin for block in grid.blocks], sizes)
    rows = [np.minimum(np.arange(size), block.n_rows - 1) for block, size in zip(grid.blocks, sizes, strict=True)]
    rates = grid.row_rate(bins, np.concatenate(rows) + np.array([[-0.5], [0.0], [0.5]]))
    rate, stretches, units = rates[1], grid.stretch(rates), grid.prior.rate_unit(rates)
    stretch, margin = stretches[1], 1.0 + np.abs(stretches[2] - stretches[0])
    ln_row_mass = np.log(np.maximum(units[2] - units[0], 1e-30))
    first_bin = grid.frequency_range[0] * stretch / margin / grid.step - 1.0
    last_bin = grid.frequency_range[1] * stretch * margin / grid.step
    whole = np.array([rate, stretch, grid.sweep(rate), ln_row_mass, first_bin, last_bin], np.float32)
    return [whole[:, start:stop].copy() for start, stop in pairwise(accumulate(sizes, initial=0))]
