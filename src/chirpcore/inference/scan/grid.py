"""The grid of templates over frequency and chirp rate.

Its frequency axis is the mean frequency over the data, ν = f × stretch(rate), which a change of rate leaves alone;
so peaks lie square to the grid. Bins of ν are grouped in blocks. Each block has as many rows of rate as its highest
frequency needs, evenly spaced in `distance`: the rms timing difference between templates, in days.
"""

import math
from typing import NamedTuple

import numpy as np

from chirpcore.errors import RangeTooWideError
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import SteadyPrior
from chirpcore.model.model import Model
from chirpcore.model.options import DEFAULT_HARMONICS

# rms phase between neighbours, in radians. At worst a signal loses a quarter of their summed squares: 22% of its power.
_BIN_RADIANS = 0.6
_ROW_RADIANS = 0.72
_MISMATCH = 0.3  # how much more power a cell may hold than its centre shows
_COARSEST = 1.5  # harmonics of equal power may see the spacings above stretched this much
_USED_SHARE, _ROUGH_USED_SHARE = 0.5, 0.75  # of an FFT's modes; the last has an alias of 1% or 13% in amplitude
_FEWEST_ROWS = 4
_OVERTONE_SCALE = 0.5
_MANY_ROWS = 64  # past these, each holds so little prior that only a loud signal matters, and shows anyway
_LONG_FFT_FROM = 400  # observations
_SIDES = np.array([[-0.5], [0.5]])
_QUANTILES, _EVEN_SHARES = np.linspace(0.0, 1.0, 96), np.linspace(0.0, 1.0, 24)
_NODES = 1.0 - np.linspace(1.0, 0.0, 25) ** 1.5  # denser towards the merger, where the warp bends fastest

_SECONDS_PER_TEMPLATE = 4e-9
_SECONDS_PER_EXACT_OBSERVATION = 4e-9
MAX_SECONDS_PER_SCAN = 120.0
_MAX_BINS = 1_000_000  # keeps a worker under 1 GB, and float32 phases in the scan good to 0.2 rad


class Mesh(NamedTuple):
    """Any but the fine one is rough, and is also scanned less exactly."""

    spacing: float  # of bins and rows
    thinning: float  # of the rows past `_MANY_ROWS`


FINE, ROUGH, THINNED = Mesh(1.0, 1.0), Mesh(1.4, 1.0), Mesh(1.4, 1.6)


class BinBlock(NamedTuple):
    start_bin: int
    stop_bin: int
    n_rows: int
    fft_size: int
    n_modes: int  # that are used, about the middle of the FFT's output


class Cells(NamedTuple):
    """Rectangles in ν (1/d) and the prior's rate unit."""

    frequency_low: Array
    frequency_high: Array
    unit_low: Array
    unit_high: Array


class TemplateGrid:
    def __init__(self, model: Model, mesh: Mesh = FINE, lowest: float = 0.0) -> None:
        """`lowest` leaves out frequencies under it, in 1/d."""
        self._mesh, self.is_rough = mesh, mesh != FINE
        self.prior = prior = model.chirp_prior
        self.is_steady = isinstance(prior, SteadyPrior)
        times = _representative_times(model.clock_days)
        centred = times - times.mean()
        self._n_harmonics = count = len(harmonic_widths(model))
        rms_order = math.sqrt((count + 1) * (2 * count + 1) / 6.0)
        self._fineness = max(1.0, rms_order / _COARSEST) / mesh.spacing
        self.mismatch = _MISMATCH * (rms_order / self._fineness) ** 2
        step = min(_BIN_RADIANS / (2.0 * math.pi * float(_spread(centred))), 1.0 / (3.0 * float(np.ptp(times))))
        self.step = step / self._fineness

        slowest, fastest = prior.rate(0.0), prior.rate(1.0)
        self._rates = slowest + (fastest - slowest) * (_NODES[:1] if self.is_steady else _NODES)
        warped = model.law.warped_time(times, self._rates[:, None])
        self._stretches = warped @ centred / (centred @ centred)
        self._distances = np.zeros(len(self._rates))
        self._distances[1:] = np.cumsum(_spread(np.diff(warped / self._stretches[:, None], axis=0)) + 1e-12)
        growth = model.law.frequency_growth(times, self._rates[:, None])
        self._sweeps = math.sqrt(3.0) * _spread(growth) / self._stretches

        self.frequency_range = max(lowest, math.exp(prior.ln_frequency_low)), math.exp(prior.ln_frequency_high)
        self.low = self.frequency_range[0] * float(self._stretches.min())
        self.high = self.frequency_range[1] * float(self._stretches.max())
        self._require_affordable(model)
        self.first_bin, self.stop_bin = int(self.low / self.step), int(self.high / self.step) + 1
        self.blocks = self._blocks(len(model.clock_days))
        self._block_starts = np.array([block.start_bin for block in self.blocks])
        self._row_steps = np.array([self._row_step(block.n_rows) for block in self.blocks])

        # If the slowest chirp is as good as steady, the steady model's scan can serve as its row.
        drift_days = _spread(warped[0] - times) * self._fineness
        self.first_row_rate = 0.0 if 2.0 * math.pi * self.high * drift_days < 0.1 else float(slowest)

    def stretch(self, rate: Array) -> Array:
        return np.interp(rate, self._rates, self._stretches)

    def sweep(self, rate: Array) -> Array:
        """Half the fractional range of frequency that a template covers."""
        return np.interp(rate, self._rates, self._sweeps)

    def row_rate(self, bins: Array | int, rows: Array) -> Array:
        return np.interp(rows * self._row_steps[self._block_of(bins)], self._distances, self._rates)

    def cells(self, bins: Array, rows: Array) -> Cells:
        low, high = np.maximum(bins * self.step, self.low), np.minimum((bins + 1) * self.step, self.high)
        if self.is_steady:
            return Cells(low, high, np.zeros(len(bins)), np.ones(len(bins)))
        units = self.prior.rate_unit(self.row_rate(bins, rows + _SIDES)).clip(0.0, 1.0)
        return Cells(low, high, *units)

    def ln_prior_mass(self, cells: Cells) -> Array:
        """Approximate, and generous to a cell that the prior's edge crosses."""
        prior = self.prior
        stretches = self.stretch(prior.rate(cells.unit_low)), self.stretch(prior.rate(cells.unit_high))
        ln_low = np.maximum(np.log(cells.frequency_low / np.maximum(*stretches)), prior.ln_frequency_low)
        ln_high = np.minimum(np.log(cells.frequency_high / np.minimum(*stretches)), prior.ln_frequency_high)
        width = np.minimum(ln_high - ln_low, np.log(cells.frequency_high / cells.frequency_low))
        ln_density = prior.ln_density(0.5 * (ln_low + ln_high), 0.5 * (cells.unit_low + cells.unit_high))
        if (is_cut := np.isinf(ln_density)).any():  # the centre is of too heavy a binary, but a corner may not be
            ln_density[is_cut] = prior.ln_density(ln_high[is_cut], cells.unit_low[is_cut])
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(width, 0.0) * (cells.unit_high - cells.unit_low)) + np.maximum(ln_density, -200.0)

    def key(self, bins: Array, rows: Array) -> Array:
        return rows * self.stop_bin + bins

    def key_at(self, mean_frequency: Array, rate: Array) -> Array:
        """The key of the cell that holds each point, or −1."""
        bins = (mean_frequency / self.step).astype(np.int64)
        inside = (mean_frequency >= self.low) & (mean_frequency <= self.high)
        return np.where(inside, self.key(bins, self.row_at(bins, rate)), -1)

    def row_at(self, bins: Array, rate: Array) -> Array:
        distance = np.interp(rate, self._rates, self._distances)
        return np.rint(distance / self._row_steps[self._block_of(bins)]).astype(np.int64)

    def n_rows_at(self, bins: Array) -> Array:
        return np.array([block.n_rows for block in self.blocks])[self._block_of(bins)]

    @property
    def n_templates(self) -> int:
        return sum((block.stop_bin - block.start_bin) * block.n_rows for block in self.blocks)

    def _block_of(self, bins: Array | int) -> Array:
        return np.searchsorted(self._block_starts[1:], np.asarray(bins), side="right")

    def _row_step(self, n_rows: int) -> float:
        return 1.0 if self.is_steady else float(self._distances[-1]) / (n_rows - 1)

    def _rows_needed(self, frequency: float) -> float:
        return 2.0 * math.pi * frequency * self._fineness * float(self._distances[-1]) / _ROW_RADIANS + 1.0

    def _blocks(self, n_observations: int) -> list[BinBlock]:
        """Long FFTs pay only once spreading the data is the larger cost."""
        longest, share = (
            1024 if n_observations < _LONG_FFT_FROM else 4096,
            _ROUGH_USED_SHARE if self.is_rough else _USED_SHARE,
        )
        blocks, start = [], self.first_bin
        while start < self.stop_bin:
            size = 64
            while size < longest and start + share * size < self.stop_bin and share * size <= start:
                size *= 4
            width = round(share * size)
            stop = min(start + width, self.stop_bin)
            if size == longest:  # the one that is part empty comes first, where it has the fewest rows
                stop = start + 1 + (self.stop_bin - start - 1) % width
            needed = self._rows_needed(stop * self.step)
            needed = min(needed, _MANY_ROWS + (needed - _MANY_ROWS) / self._mesh.thinning)
            n_rows = 1 if self.is_steady else max(_FEWEST_ROWS, math.ceil(needed))
            blocks.append(BinBlock(start, stop, n_rows, size, width))
            start = stop
        return blocks

    def _require_affordable(self, model: Model) -> None:
        n_bins, n_observations = self._n_harmonics * self.high / self.step, len(model.offset_days)
        n_templates = (self.high - self.low) / self.step * self._rows_needed(0.5 * (self.high + self.low))
        seconds = n_templates * _SECONDS_PER_TEMPLATE * (1.0 + n_observations / 4000.0)
        seconds += (self.high - self.low) / self.step * n_observations * _SECONDS_PER_EXACT_OBSERVATION
        seconds *= self._n_harmonics
        if seconds > MAX_SECONDS_PER_SCAN or n_bins > _MAX_BINS:
            shortest = 1.0 / self.frequency_range[1]
            affordable = 1.2 * shortest * max(math.sqrt(seconds / MAX_SECONDS_PER_SCAN), n_bins / _MAX_BINS)
            duration = f"{seconds / 3600:.3g} hours" if seconds > 3600 else f"{seconds / 60:.2g} minutes"
            raise RangeTooWideError(
                f"the range is too wide: periods from {shortest:.3g} d over {model.lightcurve.span:.0f} d of data "
                f"need {n_templates:.1e} templates, an estimated {duration} a scan. Narrow it with --period "
                f"(from about {affordable:.2g} d) or --time-left."
            )


def harmonic_widths(model: Model) -> Array:
    """The widths of the priors of a template's harmonics, relative to the first.

    A sinusoid finds a pulse of a few harmonics by one of them. A sharper pulse needs templates with them all.
    """
    count = model.options.harmonics
    return np.append(1.0, _OVERTONE_SCALE / np.arange(2, count + 1 if count > DEFAULT_HARMONICS else 0))


def _representative_times(offset_days: Array) -> Array:
    """Quantiles of the times, and some even ones so that a lone distant point is still resolved."""
    picks, first = (_QUANTILES * (len(offset_days) - 1)).round().astype(int), offset_days[0]
    return np.concatenate([offset_days[picks], first + _EVEN_SHARES * (offset_days[-1] - first)])


def _spread(values: Array) -> Array:
    """The standard deviation along the last axis, without the overhead of `np.std`."""
    centred = values - values.sum(axis=-1, keepdims=True) / values.shape[-1]
    return np.sqrt((centred * centred).sum(axis=-1) / values.shape[-1])
