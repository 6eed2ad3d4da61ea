"""Score every cell of the grid at fixed noise parameters, and keep the notable ones.

The slowest row is scored exactly. The others get an exact numerator from FFTs of C⁻¹y, over a norm taken from that
row. On a rough grid so does most of the slowest row. At full precision these approximations only steer the sampling.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chirpcore.inference.scan.chirp_rows import ScanData, Survivors, notable_cells
from chirpcore.inference.scan.exact_bins import exact_bins
from chirpcore.inference.scan.grid import BinBlock, TemplateGrid, harmonic_widths
from chirpcore.inference.scan.transforms import steady_squares
from chirpcore.inference.weights import ln_sum
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.leave_one_out import LeaveOneOut, leave_one_out
from chirpcore.model.arrays import Array, Numeric

_SHARE_OF_KNOWN_POWER, _RANK_MARGIN, _MARGIN_AN_OVERTONE = 0.25, 35.0, 10.0
_FEW_CYCLES_BINS, _ROUGH_FEW_CYCLES_BINS = 32, 20  # about ten cycles, and eight
_LOPSIDED = 0.5  # (largest − smallest) / sum of the two quadratures' norms
_LOPSIDED_BINS = 96
_AWKWARD_ROWS, _ROUGH_AWKWARD_ROWS = 5, 2
_FEWEST_TO_INTERPOLATE = 384  # bins
_LOUD_POWER, _LN_WEIGHTLESS = 7.0, -10.0
_NO_CELLS = np.zeros((2, 0), np.int64)


class Scores(NamedTuple):
    """power + ln_occam is the log Bayes factor at fixed template and noise."""

    power: Array
    ln_occam: Array
    norms: Array  # (template, harmonic): the sum of the two quadratures' norms
    lopsidedness: Array
    is_exact: Array

    def put(self, places: Array, scores: "Scores") -> None:
        for field, values in zip(self, scores, strict=True):
            field[places] = values


class Scanner:
    """Holds what scans at one noise point share."""

    def __init__(
        self, likelihood: Likelihood, noise_point: Array, known_power: float = 0.0, predicted: LeaveOneOut | None = None
    ) -> None:
        """`known_power` is that of some template inside the prior. Cells far below it are of no interest.

        `predicted` spares finding it again.
        """
        self.widths = harmonic_widths(likelihood.model)
        margin = _RANK_MARGIN + _MARGIN_AN_OVERTONE * (len(self.widths) - 1)
        self._least_rank = _SHARE_OF_KNOWN_POWER * known_power - margin
        self.likelihood = likelihood
        self.noise_point, self._predicted = noise_point, predicted
        self._first_rows: dict[tuple[float, float], tuple[int, Scores]] = {}

    def score(self, frequency: Array, rate: Numeric) -> Scores:
        """Exact scores."""
        if len(frequency) > (size := self.likelihood.batch_size(2 * len(self.widths))):
            rates, starts = np.broadcast_to(rate, frequency.shape), range(0, len(frequency), size)
            parts = [self.score(frequency[at : at + size], rates[at : at + size]) for at in starts]
            return Scores(*map(np.concatenate, zip(*parts, strict=True)))
        factors = self.likelihood.of_templates(frequency, rate, self.widths, self.noise_point)
        squares = np.square(factors.cholesky[factors.n_fixed : -1, factors.n_fixed : -1], dtype=float)
        norms = squares.sum(axis=1).reshape(len(self.widths), 2, -1).sum(axis=1)
        lopsidedness = np.sqrt(np.maximum(1.0 - 4.0 * squares[0, 0] * squares[1, 1] / norms[0] ** 2, 0.0))
        return Scores(factors.power, factors.ln_occam_factor, norms.T, lopsidedness, np.ones(len(frequency), bool))

    def scan(self, grid: TemplateGrid, blocks: list[BinBlock] | None = None, also: Array = _NO_CELLS) -> Survivors:
        """The result is in order of `grid.key`.

        If `blocks` are given, chirps are sought only in those, and in the cells whose bins and rows are `also` given.
        """
        bins = np.arange(grid.first_bin, grid.stop_bin)
        first_row = self._first_row(grid, grid.first_row_rate, bins)
        slowest = Survivors(bins, np.zeros_like(bins), first_row.power, first_row.ln_occam, first_row.is_exact)
        if grid.is_rough:  # most of its bins then hold nothing
            is_kept = _is_weighty(bins, first_row) | (first_row.power > _LOUD_POWER)
            slowest = Survivors(*(field[is_kept] for field in slowest))
        if grid.is_steady:
            return slowest
        chosen_bins, chosen_rows = np.hstack([_awkward_cells(grid, bins, first_row), also])
        scores = self.score_cells(grid, chosen_bins, chosen_rows)
        exact = Survivors(chosen_bins, chosen_rows, scores.power, scores.ln_occam, scores.is_exact)
        data = ScanData(self.likelihood.model.clock_days, self.row_weights[0], first_row.norms)
        transformed = self.chirp_rows(grid, grid.blocks if blocks is None else blocks, data, first_row=1)
        merged = Survivors(*map(np.concatenate, zip(exact, slowest, transformed, strict=True)))
        keys = grid.key(merged.bins, merged.rows)
        order = keys.argsort(kind="stable")  # so that a cell's exact score comes first
        first_seen = order[np.append(True, keys[order[1:]] > keys[order[:-1]])]
        return Survivors(*(field[first_seen] for field in merged))

    def chirp_rows(self, grid: TemplateGrid, blocks: list[BinBlock], data: ScanData, first_row: int) -> Survivors:
        return notable_cells(grid, blocks, first_row, data, (self.likelihood.model.law, self.widths), self._least_rank)

    def norms(self, grid: TemplateGrid) -> Array:
        """Of the slowest row, for each bin and harmonic."""
        return self._first_row(grid, grid.first_row_rate, np.arange(grid.first_bin, grid.stop_bin)).norms

    def score_cells(self, grid: TemplateGrid, bins: Array, rows: Array) -> Scores:
        rate = grid.row_rate(bins, rows)
        return self.score((bins + 0.5) * grid.step / grid.stretch(rate), rate)

    def steady_ln_bayes_factor(self, grid: TemplateGrid) -> float:
        """A rough sum over the grid's bins, for weak peaks. Values half way between them are interpolated."""
        low, high = grid.frequency_range
        bins = np.arange(int(low / grid.step), int(high / grid.step) + 1)
        scores = self._first_row(grid, 0.0, bins)
        heights = scores.power + scores.ln_occam
        places = np.flatnonzero(_is_weighty(bins, scores))
        before, here, after, beyond = heights.take(places + np.arange(-1, 3)[:, None], mode="clip")
        between = 0.625 * (here + after) - 0.125 * (before + beyond)
        ln_edges = np.log(((bins[places] + np.arange(2)[:, None]) * grid.step).clip(low, high))
        shares = np.maximum(ln_edges[1] - ln_edges[0], 1e-30) / (2.0 * math.log(high / low))
        return ln_sum(np.logaddexp(here, between) + np.log(shares))

    def _first_row(self, grid: TemplateGrid, rate: float, bins: Array) -> Scores:
        if (key := (grid.step, rate)) in self._first_rows:
            first_bin, scores = self._first_rows[key]
            if first_bin <= bins[0] and bins[-1] < first_bin + len(scores.power):
                return Scores(*(field[bins[0] - first_bin : bins[-1] + 1 - first_bin] for field in scores))
        step = grid.step / (float(grid.stretch(np.array(rate))) if rate else 1.0)
        is_long = grid.is_rough and len(self.widths) == 1 and len(bins) > _FEWEST_TO_INTERPOLATE
        scores = self._rough_row(bins, step, rate) if is_long else self.score((bins + 0.5) * step, rate)
        self._first_rows[key] = int(bins[0]), scores
        return scores

    def _rough_row(self, bins: Array, step: float, rate: float) -> Scores:
        """Exact at a few bins, between which the norm is smooth."""
        model, (weights, precisions) = self.likelihood.model, self.row_weights
        times, frequency = model.law.warped_time(model.clock_days, rate), (bins + 0.5) * step
        squares = steady_squares(times, weights, frequency[0], step, len(bins))
        chosen = exact_bins(model, times, precisions, bins, step, squares)
        exact = self.score(frequency[chosen], rate)
        norms = np.array([np.interp(bins, bins[chosen], each) for each in exact.norms.T])
        row = Scores(
            squares / norms[0], -np.log(0.5 * norms[0]), norms.T, np.zeros(len(bins)), np.zeros(len(bins), bool)
        )
        row.put(chosen, exact)
        is_hidden = (row.power > _LOUD_POWER) & ~row.is_exact  # a loud peak raises the mean about its neighbours
        if is_hidden.any():
            row.put(is_hidden, self.score(frequency[is_hidden], rate))
        return row

    @cached_property
    def predicted(self) -> LeaveOneOut:
        return self._predicted or leave_one_out(self.likelihood.model, self.noise_point)

    @cached_property
    def row_weights(self) -> tuple[Array, Array]:
        """What each row adds to a template's numerator, and about what it adds to its norm."""
        model, predicted = self.likelihood.model, self.predicted
        gains = model.noise_gains(self.noise_point)[model.lightcurve.group_index]
        return predicted.weighted_residual * gains, predicted.precision * gains**2


def _is_weighty(bins: Array, row: Scores) -> Array:
    """Whether each bin holds enough of the row's evidence to count in a rough sum."""
    ln_masses = row.power + row.ln_occam - np.log(bins + 0.5)
    return ln_masses > ln_masses.max() + _LN_WEIGHTLESS


def _awkward_cells(grid: TemplateGrid, bins: Array, first_row: Scores) -> tuple[Array, Array]:
    """The bins and rows where a smooth norm fails: at few cycles, and for slow chirps at aliases of the cadence."""
    few_cycles = _ROUGH_FEW_CYCLES_BINS if grid.is_rough else _FEW_CYCLES_BINS
    n_rows = _ROUGH_AWKWARD_ROWS if grid.is_rough else _AWKWARD_ROWS
    chosen = np.flatnonzero((bins < few_cycles) | (first_row.lopsidedness > _LOPSIDED))
    awkwardness = np.where(bins[chosen] < few_cycles, 2.0, first_row.lopsidedness[chosen])
    chosen = chosen[np.argsort(-awkwardness, kind="stable")[:_LOPSIDED_BINS]]
    chosen_bins = bins[chosen] if len(chosen) else bins[:1]
    which, rows = np.nonzero(np.arange(1, n_rows + 1) < grid.n_rows_at(chosen_bins)[:, None])
    return chosen_bins[which], rows + 1
