"""What a lightcurve suggests to any hypothesis: its noise, and the periods and chirps that stand out from that."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from chirpcore.inference.fisher_scoring import Peak, points_at, starts_at
from chirpcore.inference.peaks import peaks_from
from chirpcore.inference.scan.chirp_rows import ScanData, notable_cells
from chirpcore.inference.scan.grid import FINE, ROUGH, THINNED, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.scan.transforms import steady_squares
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.bands import colours
from chirpcore.model.chirp import GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.chirp_priors import ChirpPrior
from chirpcore.model.model import Model
from chirpcore.preparing.noise_fit import noise_fit

_POINTS_A_PEAK, _NORM_NODES, _MOST_FREQUENCIES = 6, 48, 2_000_000
_MANY_TEMPLATES = 2e6  # with more, only the first scan is worth a fine grid
_MOST_RESONANCES = 3
_BLUE_INDEX, _MOST_BLUE_ROWS, _BLUE_CELLS, _LEVEL_BINS = 3.0, 160, 4, 48


class Clues:
    """What `Hypothesis.guesses` is given.

    Attributes
    ----------
    model : Model
        With its limits, outliers and calendar settled.
    """

    def __init__(self, model: Model) -> None:
        self.first_fit = noise_fit(model)
        self.model: Model = self.first_fit.likelihood.model
        self._maps: dict[tuple[ChirpLaw, ChirpPrior, bytes], TemplateMap] = {}

    def periods(self, shortest: float, longest: float, count: int = 10) -> Array:
        """The periods of the highest peaks of a periodogram in this range, in days, the highest first."""
        model, weights = self.model, self.scanner.row_weights[0]
        step = 1.0 / (_POINTS_A_PEAK * model.lightcurve.span)
        size = min(math.ceil((1.0 / shortest - 1.0 / longest) / step) + 3, _MOST_FREQUENCIES)
        frequency = 1.0 / longest + step * np.arange(-1.0, size - 1.0)
        nodes = np.geomspace(1.0 / longest, frequency[-1], _NORM_NODES)
        norms = np.interp(frequency, nodes, self.scanner.score(nodes, 0.0).norms[:, 0])
        power = steady_squares(model.offset_days, weights, frequency[0], step, size) / norms
        power[[0, -1]] = np.minimum(power[[0, -1]], power[[1, -2]])  # so that a peak past an end counts there
        peaks = np.flatnonzero((power[1:-1] >= power[:-2]) & (power[1:-1] >= power[2:])) + 1
        peaks = peaks[np.argsort(-power[peaks])[:count]]
        before, top, after = (power[peaks + shift] for shift in (-1, 0, 1))
        between = 0.5 * (after - before) / (2.0 * top - before - after + 1e-30)
        return 1.0 / (frequency[peaks] + step * between).clip(1.0 / longest, 1.0 / shortest)

    @cached_property
    def blue_chirps(self) -> Array:
        """Rows of the frequency and the rate of the best templates for a signal that is far bluer than the noise.

        Between bands the red noise cancels, so such a signal stands out where a grey one cannot. That is at the longer
        periods, whose templates are few. Their norms are taken from the periodogram's own level.
        """
        model, colour = self.model, np.array(colours(self.model.lightcurve.groups))
        if not model.options.has_shapes or model.options.amplitudes == "shared" or not colour.any():
            return np.zeros((2, 0))
        grid, scanner = self.rough_grid, self.first_scanner
        blocks = [block for block in grid.blocks if block.n_rows <= _MOST_BLUE_ROWS] or grid.blocks[:1]
        weights = scanner.row_weights[0] * np.exp(_BLUE_INDEX * colour)[model.lightcurve.group_index]
        count = blocks[-1].stop_bin - grid.first_bin
        squares = steady_squares(model.clock_days, weights, (grid.first_bin + 0.5) * grid.step, grid.step, count)
        norms = np.convolve(np.pad(squares, _LEVEL_BINS, "reflect"), np.ones(2 * _LEVEL_BINS + 1), "valid")
        data = ScanData(model.clock_days, weights, norms[:, None] / (2 * _LEVEL_BINS + 1))
        found = notable_cells(grid, blocks, 0, data, (model.law, np.ones(1)), -np.inf)
        ranks = found.power + grid.ln_prior_mass(grid.cells(found.bins, found.rows))
        best = np.argsort(-ranks)[:_BLUE_CELLS]
        rate = grid.row_rate(found.bins[best], found.rows[best])
        return np.array([(found.bins[best] + 0.5) * grid.step / grid.stretch(rate), rate])

    @cached_property
    def rough_grid(self) -> TemplateGrid:
        return TemplateGrid(self.model, ROUGH)

    @cached_property
    def first_scanner(self) -> Scanner:
        """At the first fit of the noise."""
        likelihood, peak, predicted, _ = self.first_fit
        return Scanner(likelihood, self.point_of(peak), predicted=predicted)

    @cached_property
    def noise_peaks(self) -> list[Peak]:
        """The modes of noise alone, the heaviest first."""
        (likelihood, first, *_), noise = self.first_fit, self.model.noise
        families = noise.starts(likelihood.prior, self.point_of(first), self.model.scale)
        return peaks_from(
            likelihood,
            [starts_at(likelihood.prior, each) for each in families],
            self.narrow_noise_rows,
            _MOST_RESONANCES,
            [first],
        )

    @property
    def narrow_noise_rows(self) -> Array:
        """The rows along which the noise has narrow modes, as a resonance has in τ."""
        return np.array([1] if self.model.noise.has_many_modes else [], int)

    @cached_property
    def scanner(self) -> Scanner:
        """At the best fit of noise alone."""
        return Scanner(self.first_fit.likelihood, self.point_of(self.noise_peaks[0]))

    def templates(
        self, law: ChirpLaw = GRAVITATIONAL_WAVES, prior: ChirpPrior | None = None, noise_point: Array | None = None
    ) -> TemplateMap:
        """The scan's map for this law and prior, at the best fit of noise alone or at another point."""
        prior, is_first = prior or self.model.chirp_prior, noise_point is None
        noise_point = self.scanner.noise_point if noise_point is None else noise_point
        if (key := (law, prior, noise_point.tobytes())) not in self._maps:
            model = replace(self.model, law=law, chirp_prior=prior)
            grid = TemplateGrid(model, FINE if law.sign > 0 else THINNED)
            grid = grid if is_first or grid.n_templates < _MANY_TEMPLATES else TemplateGrid(model, THINNED)
            self._maps[key] = TemplateMap(grid, Scanner(Likelihood(model), noise_point))
        return self._maps[key]

    def point_of(self, peak: Peak) -> Array:
        """The noise's coordinates at a peak of any hypothesis."""
        prior = self.model.noise_prior
        return points_at(prior, peak.centre[: len(prior)])[:, 0]
