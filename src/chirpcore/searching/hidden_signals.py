"""Look for a signal that the fitted noise has absorbed.

In sparse data a few nights measure each term of the noise, so a term can grow to explain a signal. The scan at that
noise then sees little, and yet the noise would shrink if the signal were fitted.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from chirpcore.inference import fisher_scoring
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.likelihood.exact import FixedTemplate
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import night_index
from chirpcore.model.model import Model
from chirpcore.model.noise_prior import NoisePrior

MapAt = Callable[[Scanner], TemplateMap]

# Refitting the noise adds about P² / nights to a power P. benchmarks/adaptive_precision.py checks these limits.
_MANY_NIGHTS = 250
_LOUD = 5.0  # above ln of the number of templates, which is about the power that noise reaches
_FAST_TERMS = ("sigma_middle", "sigma_visit")
_SMOOTHER = {"tau_smoothing": 1.2}  # these are in ln
_ROUGHER = {"tau_smoothing": -1.0}
_SLOWER = {"sigma": -0.5, "tau": 1.1}
_VERY_SMOOTH = 0.75  # widths of the prior above its centre


class Refit(NamedTuple):
    """The noise, fitted again under one template."""

    ln_bayes_factor: float  # rough: it falls short by up to 2 in sparse data, and up to 1 in dense
    peak: fisher_scoring.Peak
    noise_point: Array
    template: tuple[float, float]


def is_sparse(model: Model) -> bool:
    return bool(night_index(model.lightcurve.time)[-1] < _MANY_NIGHTS)


def could_hide_a_signal(model: Model, noise_point: Array, templates: TemplateMap) -> bool:
    """In dense data, only if some template is loud, or the noise is as smooth as a signal."""
    is_loud = templates.highest_power > math.log(templates.grid.n_templates) + _LOUD
    return is_loud or is_sparse(model) or _is_very_smooth(model.noise_prior, noise_point)


def _is_very_smooth(prior: NoisePrior, point: Array) -> bool:
    """The slow walk may then follow a signal, and leave its own work to the fast terms."""
    places = dict(zip(prior.names, (point - prior.centre) / prior.width, strict=True))
    return bool(places.get("tau_smoothing", 0.0) > _VERY_SMOOTH)


def refits(
    scanner: Scanner, templates: TemplateMap, map_at: MapAt, noise_peak: fisher_scoring.Peak | None
) -> Iterator[Refit]:
    """By Laplace's method: for the best template at the fitted noise, and at each quieter one."""
    likelihood, prior = scanner.likelihood, scanner.likelihood.model.noise_prior
    start = fisher_scoring.start_at(prior, scanner.noise_point)
    noise_peak = noise_peak or fisher_scoring.climb(FixedTemplate(likelihood), prior, start)
    for point in (None, *_quieter(prior, scanner.noise_point)):
        if point is not None:
            scanner, start = Scanner(likelihood, point), fisher_scoring.start_at(prior, point)
            templates = map_at(scanner)
        frequency, rate = templates.peak
        best = scanner.score(np.array([frequency]), rate)
        ln_prior_share = templates.ln_bayes_factor - float(best.power[0] + best.ln_occam[0])
        at_template = FixedTemplate(likelihood, frequency, rate, likelihood.model.shape.count)
        peak = fisher_scoring.climb(at_template, prior, start, fisher_scoring.FIRST_STEPS)
        yield Refit(
            peak.ln_mass - noise_peak.ln_mass + ln_prior_share,
            peak,
            fisher_scoring.points_at(prior, peak.centre)[:, 0],
            (frequency, rate),
        )


def _quieter(prior: NoisePrior, point: Array) -> Iterator[Array]:
    """One with its fast terms small, if it has any; one with a smaller and slower walk; and one that is not smooth."""

    def shifted(start: Array, shifts: dict[str, float]) -> Array:
        return (start + np.array([shifts.get(name, 0.0) for name in prior.names])).clip(prior.low, prior.high)

    if (is_fast := np.isin(prior.names, _FAST_TERMS)).any():
        yield shifted(np.where(is_fast, np.minimum(point, prior.centre - 0.5 * prior.width), point), _SMOOTHER)
    yield shifted(point, _SLOWER)
    if _is_very_smooth(prior, point):
        is_reset = is_fast | np.isin(prior.names, ("tau", "tau_smoothing"))
        yield shifted(np.where(is_reset, prior.centre, point), _ROUGHER)
