"""The screen, which spares an object that is plainly noise the importance sampler.

It takes the search's first steps roughly: one scan, and one climb under the binary from the best guess. If neither the
scan's sum nor Laplace's estimate at that peak comes within `MARGIN` of a notable ln B, the object stops there. The
plain pulse stands for all the shapes, which differ little on noise.
"""

from dataclasses import dataclass

import numpy as np

from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.climbing import RATIOS, tries, with_relatives
from chirpcore.hypotheses.problem import Problem
from chirpcore.hypotheses.weighing import LN_HINT
from chirpcore.inference.fisher_scoring import FIRST_STEPS, Peak, starts_at
from chirpcore.inference.peaks import peaks_from
from chirpcore.inference.scan.first_pass import scan_in_two_passes
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.preparing.clues import Clues
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR

MARGIN = NOTABLE_LN_BAYES_FACTOR - LN_HINT
ERROR = 0.5 * MARGIN  # of every value that the screen gives
_LN_NEGLIGIBLE = -1.5  # for the map of templates
_QUIETER = (0.5, 0.25)
_GUESSES, _LONG_CLIMB, _UNEVEN_ERRORS = 6, 100.0, 2.0


@dataclass(frozen=True)
class Screening:
    ln_bayes_factor: float
    templates: TemplateMap
    peak: Peak  # of the binary


def is_misled(clues: Clues) -> bool:
    """Whether the screen's one point of the noise is a poor guide.

    One survey's error scale may have taken up a signal that only it saw. Or a long climb may end at a minor mode.
    """
    first, scales = clues.first_fit, clues.model.error_scales(clues.first_scanner.noise_point)
    if scales.max() > _UNEVEN_ERRORS * max(scales.min(), 1.0):
        return True
    return first.ln_rise > _LONG_CLIMB and clues.noise_peaks[0].ln_mass > first.peak.ln_mass + MARGIN


def screening(clues: Clues, most_steps: int = FIRST_STEPS) -> Screening:
    model, scanner, grid, binary = clues.model, clues.first_scanner, clues.rough_grid, Binary()
    templates = TemplateMap(grid, scanner, _LN_NEGLIGIBLE, scan_in_two_passes(scanner, grid, NOTABLE_LN_BAYES_FACTOR))
    problem = Problem(binary, scanner.likelihood, Case())
    guesses = with_relatives(problem, binary.guesses_from(templates.peaks(_GUESSES), clues), RATIOS[:3])
    points = tries(problem, model.noise_prior.values(scanner.noise_point[:, None]) | guesses, np.random.default_rng(0))
    quieter = points[:, :1].repeat(len(_QUIETER), axis=1)  # the slow noise may have grown to hold a long period
    quieter[problem.prior.names.index("sigma")] += np.log(_QUIETER)
    (peak,) = peaks_from(
        problem, [starts_at(problem.prior, np.hstack([points, quieter]))], problem.own_rows, most_steps=most_steps
    )
    return Screening(max(templates.ln_bayes_factor, peak.ln_mass - clues.first_fit.peak.ln_mass), templates, peak)
