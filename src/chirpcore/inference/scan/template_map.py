"""A piecewise-constant density over templates that follows the posterior at fixed noise parameters.

It starts from the scan's cells. Those that could hold much of the evidence are scored exactly, and split until
the likelihood varies little across each. Peaks of any sharpness, number or shape are handled alike.
"""

import math

import numpy as np

from chirpcore.inference.scan.chirp_rows import Survivors
from chirpcore.inference.scan.grid import Cells, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.weights import ln_sum, normalised
from chirpcore.model.arrays import Array

_NORM_DOUBT = 0.5  # how much more power a cell may hold than its approximate score shows
_SMOOTH_ENOUGH = 3.0  # variation of ln L across a cell
_LN_NEGLIGIBLE = -6.0
_LN_FORGOTTEN = -16.0
_MOST_CELLS_A_PASS = 768
_MOST_PASSES = 24
_ABSORBED, _CELLS_A_PEAK = 0.3, 8
_TEMPERED_SHARE = 0.25  # the rest of the noise posterior moves the peaks' heights, so flatten part of the map


class TemplateMap:
    def __init__(
        self,
        grid: TemplateGrid,
        scanner: Scanner,
        ln_negligible: float = _LN_NEGLIGIBLE,
        scanned: Survivors | None = None,
    ) -> None:
        """A cell is left as it is if it could hold no more than that share of the evidence.

        The whole grid is scanned, unless its cells have been `scanned` in some other way.
        """
        self.grid, self._scanner, self._ln_negligible = grid, scanner, ln_negligible
        bins, rows, power, ln_occam, is_exact = scanned or scanner.scan(grid)
        self._root_keys = grid.key(bins, rows)
        self._cells = grid.cells(bins, rows)
        ln_prior_mass = grid.ln_prior_mass(self._cells)
        self._ln_mass = ln_prior_mass + power + ln_occam

        for _ in range(_MOST_PASSES):
            doubtful = self._promising(~is_exact, (grid.mismatch + _NORM_DOUBT) * np.maximum(power - 5.0, 0.0))
            if not len(doubtful):
                break
            scores = scanner.score_cells(grid, bins[doubtful], rows[doubtful])
            power[doubtful], is_exact[doubtful] = scores.power, True
            self._ln_mass[doubtful] = ln_prior_mass[doubtful] + scores.power + scores.ln_occam
            if len(doubtful) < _MOST_CELLS_A_PASS // 4 or power.max() < 20.0:
                break

        kept = self._ln_mass + (grid.mismatch + _NORM_DOUBT) * power > ln_sum(self._ln_mass) + _LN_FORGOTTEN
        self._root_keys, self._ln_mass = self._root_keys[kept], self._ln_mass[kept]
        self._cells = Cells(*(edge[kept] for edge in self._cells))
        self._power = power[kept]
        self._variation = grid.mismatch * self._power
        self._first_child = np.full(len(self._ln_mass), -1)
        self.peak_power = float(self._power[np.argmax(self._ln_mass)])
        for _ in range(_MOST_PASSES):
            rough = self._promising(self._variation > _SMOOTH_ENOUGH, self._variation)
            if not len(rough):
                break
            self._split(rough)
        self.ln_bayes_factor = ln_sum(self._ln_mass)  # a first estimate, at fixed noise
        self._set_probabilities()

    def ln_against_steady(self) -> float:
        """The first estimate of ln B against a steady period."""
        return self.ln_bayes_factor - self._scanner.steady_ln_bayes_factor(self.grid)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """Rows of ln f and rate unit."""
        chosen = np.searchsorted(self._cumulative, rng.random(size) * self._cumulative[-1], side="right")
        low, high, unit_low, unit_high = (edge[chosen] for edge in self._cells)
        across, along = rng.random((2, size))
        unit = unit_low + along * (unit_high - unit_low)
        stretch = self.grid.stretch(self.grid.prior.rate(unit))
        return np.stack([np.log(low / stretch) + across * np.log(high / low), unit])

    def peaks(self, count: int) -> tuple[Array, Array]:
        """The frequencies and rates of the heaviest cells that lie apart.

        The noise has absorbed part of any signal, so loud cells are favoured a little.
        """
        cells, grid = self._cells, self.grid
        order = np.argsort(-(self._ln_mass + _ABSORBED * self._power))[: _CELLS_A_PEAK * count]
        middle = 0.5 * (cells.frequency_low + cells.frequency_high)[order]
        rate = 0.5 * (grid.prior.rate(cells.unit_low[order]) + grid.prior.rate(cells.unit_high[order]))
        bins = (middle / grid.step).astype(np.int64)
        places = np.array([bins, grid.row_at(bins, rate)])
        is_near = (abs(places[:, :, None] - places[:, None]) <= 2).all(axis=0)
        chosen = np.flatnonzero(~np.tril(is_near, -1).any(axis=1))[:count]
        return middle[chosen] / grid.stretch(rate[chosen]), rate[chosen]

    def density(self, templates: Array) -> Array:
        ln_frequency, unit = templates
        rate = self.grid.prior.rate(unit)
        mean_frequency = np.exp(ln_frequency) * self.grid.stretch(rate)
        keys = self.grid.key_at(mean_frequency, rate)
        cell = np.minimum(np.searchsorted(self._root_keys, keys), len(self._root_keys) - 1)
        is_mapped = self._root_keys[cell] == keys
        descending = np.flatnonzero(is_mapped & (self._first_child[cell] >= 0))
        while len(descending):
            child = self._first_child[cell[descending]]
            is_higher = mean_frequency[descending] >= self._cells.frequency_high[child]
            is_faster = unit[descending] > self._cells.unit_high[child]
            cell[descending] = child + is_higher + 2 * is_faster
            descending = descending[self._first_child[cell[descending]] >= 0]
        return np.where(is_mapped, self._density[cell], 0.0)

    def _promising(self, eligible: Array, ln_gain: Array) -> Array:
        """The eligible cells that would matter if their mass rose by `ln_gain`, best first when too many."""
        if not eligible.any():
            return np.zeros(0, int)
        ln_bound = self._ln_mass + ln_gain
        chosen = np.flatnonzero(eligible & (ln_bound > ln_sum(self._ln_mass) + self._ln_negligible))
        if len(chosen) > _MOST_CELLS_A_PASS:
            chosen = chosen[np.argsort(-ln_bound[chosen], kind="stable")[:_MOST_CELLS_A_PASS]]
        return chosen

    def _split(self, parents: Array) -> None:
        grid, prior = self.grid, self.grid.prior
        low, high, unit_low, unit_high = (edge[parents] for edge in self._cells)
        middle = 0.5 * (low + high)
        quarters: list[tuple[Array, ...]] = [(low, middle, unit_low, unit_high), (middle, high, unit_low, unit_high)]
        if not grid.is_steady:
            unit_middle = prior.rate_unit(0.5 * (prior.rate(unit_low) + prior.rate(unit_high)))
            unit_middle = unit_middle.clip(unit_low, unit_high)
            halves = (unit_low, unit_middle), (unit_middle, unit_high)
            quarters = [(*quarter[:2], *half) for half in halves for quarter in quarters]
        children = Cells(*np.array(quarters).transpose(1, 2, 0).reshape(4, -1))

        rate = 0.5 * (prior.rate(children.unit_low) + prior.rate(children.unit_high))
        scores = self._scanner.score(
            0.5 * (children.frequency_low + children.frequency_high) / grid.stretch(rate), rate
        )
        ln_bayes = scores.power + scores.ln_occam
        # Curvature falls fourfold with each split; a slope, seen between the siblings, only twofold.
        variation = np.maximum(self._variation[parents] / 4.0, 0.7 * np.ptp(ln_bayes.reshape(len(parents), -1), axis=1))

        self._first_child[parents] = len(self._ln_mass) + len(quarters) * np.arange(len(parents))
        self._ln_mass[parents], self._variation[parents] = -np.inf, 0.0
        self._cells = Cells(*map(np.concatenate, zip(self._cells, children, strict=True)))
        self._ln_mass = np.concatenate([self._ln_mass, grid.ln_prior_mass(children) + ln_bayes])
        self._power = np.concatenate([self._power, scores.power])
        self._variation = np.concatenate([self._variation, np.repeat(variation, len(quarters))])
        self._first_child = np.concatenate([self._first_child, np.full(len(ln_bayes), -1)])

    def _set_probabilities(self) -> None:
        ln_mass = self._ln_mass + 0.3 * np.minimum(self._variation, 2.0 * _SMOOTH_ENOUGH)
        probability = (1.0 - _TEMPERED_SHARE) * normalised(ln_mass) + _TEMPERED_SHARE * normalised(0.6 * ln_mass)
        cells = self._cells
        area = np.log(cells.frequency_high / cells.frequency_low) * (cells.unit_high - cells.unit_low)
        self._cumulative = np.cumsum(probability)
        self._density = probability / np.maximum(area, math.ulp(0.0))
