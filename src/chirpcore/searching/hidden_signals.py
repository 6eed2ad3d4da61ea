"""Look for a signal that the fitted noise has absorbed.

In sparse data a few nights measure each term of the noise, so a term can grow to explain a signal. The scan at that
noise then sees little, and yet the noise would shrink if the signal were fitted.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from chirpcore.likelihood.exact import FixedTemplate
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import night_index
from chirpcore.model.noise_prior import NoisePrior
from chirpcore.searching.integration import climbing
from chirpcore.searching.templates.scan import Scanner
from chirpcore.searching.templates.template_map import TemplateMap

MapAt = Callable[[Scanner], TemplateMap]

# Refitting the noise adds about P² / nights to a power P. benchmarks/adaptive_precision.py checks these limits.
_MANY_NIGHTS = 250
_LOUD = 5.0  # above ln of the number of templates, which is about the power that noise reaches
_SPARSE_CEILING, _DENSE_CEILING = 0.0, 1.0  # on the rough ln B, which falls short by up to 2, and up to 1
_FAST_TERMS = ("sigma_middle", "sigma_visit")
_SMOOTHER = {"tau_smoothing": 1.2}  # these are in ln
_SLOWER = {"sigma": -0.5, "tau": 1.1}


def highest_refit(
    scanner: Scanner, templates: TemplateMap, map_at: MapAt, noise_peak: climbing.Peak | None, is_promising: bool
) -> float:
    """The highest rough ln B with the noise refitted, or infinity if the object cannot be called dull.

    Dense data are scanned again only if some template is loud. Otherwise a promising best one is refitted.
    """
    values, highest = _refitted_ln_bayes_factors(scanner, templates, map_at, noise_peak), -math.inf
    is_sparse = night_index(scanner.likelihood.model.lightcurve.time)[-1] < _MANY_NIGHTS
    is_loud = templates.highest_power > math.log(templates.grid.n_templates) + _LOUD
    for value in values if is_sparse or is_loud else islice(values, int(is_promising)):
        if (highest := max(highest, value)) > (_SPARSE_CEILING if is_sparse else _DENSE_CEILING):
            return math.inf
    return highest


def _refitted_ln_bayes_factors(
    scanner: Scanner, templates: TemplateMap, map_at: MapAt, noise_peak: climbing.Peak | None
) -> Iterator[float]:
    """Rough ones, by Laplace's method: for the best template at the fitted noise, and at each of two quieter ones."""
    likelihood, prior = scanner.likelihood, scanner.likelihood.model.noise_prior
    start = climbing.start_at(prior, scanner.noise_point)
    noise_peak = noise_peak or climbing.climb(FixedTemplate(likelihood), prior, start)
    for point in (None, *_quieter(prior, scanner.noise_point)):
        if point is not None:
            scanner, start = Scanner(likelihood, point), climbing.start_at(prior, point)
            templates = map_at(scanner)
        frequency, rate = templates.peak()
        best = scanner.score(np.array([frequency]), rate)
        ln_prior_share = templates.ln_bayes_factor - float(best.power[0] + best.ln_occam[0])
        at_template = FixedTemplate(likelihood, frequency, rate, likelihood.model.shape.count)
        yield (
            climbing.climb(at_template, prior, start, climbing.FIRST_STEPS).ln_mass
            - noise_peak.ln_mass
            + ln_prior_share
        )


def _quieter(prior: NoisePrior, point: Array) -> Iterator[Array]:
    """One with its fast terms small, if it has any, and one with a smaller and slower walk."""

    def shifted(start: Array, shifts: dict[str, float]) -> Array:
        return (start + np.array([shifts.get(name, 0.0) for name in prior.names])).clip(prior.low, prior.high)

    if (is_fast := np.isin(prior.names, _FAST_TERMS)).any():
        yield shifted(np.where(is_fast, np.minimum(point, prior.centre - 0.5 * prior.width), point), _SMOOTHER)
    yield shifted(point, _SLOWER)
