"""The screen, which spares an object that is plainly noise the full integrals.

A rough scan at the noise's best fit sums the Bayes factor over all templates. The noise is then fitted again under the
best of them, by Laplace's method. An object is screened out if that ln B is over `MARGIN` below a notable one.

The noise's best fit absorbs part of any signal. So a template that is too loud for chance always passes. Sparse data
are scanned again at a quieter noise, and others that favour a signal at all are scanned again at the refitted one.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirpcore.inference import fisher_scoring
from chirpcore.inference.resampled import chirp_draws
from chirpcore.inference.scan.first_pass import scan_in_two_passes
from chirpcore.inference.scan.grid import ROUGH, THINNED, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.weights import Sample
from chirpcore.likelihood.exact import Factors, FixedTemplate
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import night_index
from chirpcore.model.model import Model
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR

MARGIN = 1.5  # in ln B; benchmarks/screening.py measures what it loses
_THRESHOLD = NOTABLE_LN_BAYES_FACTOR - MARGIN
ERROR = 0.5 * MARGIN  # of every value that the screen gives
_FEW_NIGHTS = 250  # in fewer, the noise can absorb a signal whole
_GAIN = 0.3  # the share by which a signal's power at the best fit of noise alone may grow in a refit
_RARE = 1e-3  # the chance that noise gives any template so much power
_LN_NEGLIGIBLE = -1.5  # for the map of templates
_DRAWS = 48


def can_be_screened(model: Model) -> bool:
    """One noise point must be a fair guide to the others, and the signal must have no parameters of its own."""
    return not model.noise.has_many_modes and len(model.nuisance_prior) == len(model.noise_prior)


@dataclass(frozen=True)
class ScreeningResult:
    """Rough values for an object that was screened out."""

    ln_bayes_factor: float
    scanner: Scanner
    templates: TemplateMap
    peak: fisher_scoring.Peak  # of noise alone
    seed: int

    @cached_property
    def noise(self) -> Sample:
        """Draws from Laplace's normal, of equal weight."""
        prior, rng = self.scanner.likelihood.model.noise_prior, random_stream(self.seed, Stream.SCREEN)
        steps = rng.standard_normal((len(prior), _DRAWS))
        standard, ln_target = self.peak.centre + self.peak.root @ steps, self.peak.height - 0.5 * (steps**2).sum(axis=0)
        return Sample(fisher_scoring.points_at(prior, standard), ln_target, np.full(_DRAWS, self.peak.ln_mass))

    @cached_property
    def chirp(self) -> tuple[Sample, Factors]:
        """A few draws, for the best period and the limit on the amplitude."""
        likelihood, rng = self.scanner.likelihood, random_stream(self.seed, Stream.SCREEN, 1)
        return chirp_draws(likelihood.model, likelihood, self.templates, self.noise, rng, _DRAWS)


def screened(scanner: Scanner, peak: fisher_scoring.Peak, seed: int) -> ScreeningResult | None:
    """None if the object needs the full integrals. `scanner` is at `peak`, the best fit of noise alone."""
    likelihood, model = scanner.likelihood, scanner.likelihood.model
    is_sparse = night_index(model.lightcurve.time)[-1] < _FEW_NIGHTS
    grid = TemplateGrid(model, THINNED if is_sparse else ROUGH)
    cells = scanner.scan(grid) if is_sparse else scan_in_two_passes(scanner, grid, NOTABLE_LN_BAYES_FACTOR)
    templates = TemplateMap(grid, scanner, _LN_NEGLIGIBLE, cells)
    if templates.highest_power > math.log(grid.n_templates / _RARE):
        return None
    estimate, point = _with_noise_refitted(scanner, templates, peak, gain=_GAIN)
    estimate = max(estimate, templates.ln_bayes_factor)
    if estimate <= _THRESHOLD and (is_sparse or estimate > 0.0):
        again = Scanner(likelihood, model.noise.quieter(scanner.noise_point, model.noise_prior) if is_sparse else point)
        estimate = max(estimate, _with_noise_refitted(again, TemplateMap(grid, again, _LN_NEGLIGIBLE), peak)[0])
    return None if estimate > _THRESHOLD else ScreeningResult(estimate, scanner, templates, peak, seed)


def loud_ln_bayes_factor(scanner: Scanner, peak: fisher_scoring.Peak) -> float:
    """The screen's estimate, made again at the noise that it found, since a loud signal distorts the first."""
    likelihood, model = scanner.likelihood, scanner.likelihood.model
    grid = TemplateGrid(model, THINNED)
    for _ in range(2):
        templates = TemplateMap(grid, scanner, _LN_NEGLIGIBLE)
        estimate, point = _with_noise_refitted(scanner, templates, peak, fisher_scoring.MOST_STEPS)
        scanner = Scanner(likelihood, point, templates.peak_power)
    return estimate


def _with_noise_refitted(
    scanner: Scanner,
    templates: TemplateMap,
    noise_alone: fisher_scoring.Peak,
    steps: int = fisher_scoring.FIRST_STEPS,
    gain: float = 0.0,
) -> tuple[float, Array]:
    """The scan's ln B, changed by as much as its best template's is; and the noise under that template."""
    model, (frequency, rate) = scanner.likelihood.model, templates.peak(gain)
    best, prior = scanner.score(np.array([frequency]), rate), model.noise_prior
    start = fisher_scoring.start_at(prior, scanner.noise_point)._replace(root=noise_alone.root)
    peak = fisher_scoring.climb(
        FixedTemplate(scanner.likelihood, frequency, rate, model.shape.count), prior, start, steps
    )
    change = peak.ln_mass - noise_alone.ln_mass - float(best.power[0] + best.ln_occam[0])
    return templates.ln_bayes_factor + change, fisher_scoring.points_at(prior, peak.centre)[:, 0]
