"""Find the modes of a posterior by climbing from several starts. Nothing here depends on a seed."""

from collections.abc import Sequence

import numpy as np

from chirpcore.inference.fisher_scoring import MOST_STEPS, SAME_MODE, Peak, climb, heights_at, points_at
from chirpcore.likelihood.exact import LnLikelihood
from chirpcore.model.arrays import Array

LN_UNPROMISING = 10.0  # how far below the best a start or a peak may lie
_FIRST_WIDTH = 0.2
_PROBE_WIDTHS = np.split(_FIRST_WIDTH * 10.0 ** -np.arange(8.0), [1, 4])  # few rows need the later ones


def peaks_from(
    ln_likelihood: LnLikelihood,
    families: Sequence[Array],
    rows: Array,
    most_climbs: int = 1,
    known: Sequence[Peak] = (),
    most_steps: int = MOST_STEPS,
    ln_floor: float = -np.inf,
    like: Peak | None = None,
) -> list[Peak]:
    """The peaks that matter, the heaviest first, among those `known` and those above each family's best starts.

    Starts are in standard coordinates. Up to `most_climbs` of a family are taken, if they lie apart in these `rows`.
    A climb that plainly cannot reach `ln_floor` is cut short, and ends its family.
    The starts take their widths from a peak that they are `like`, if one is given.
    """
    found = list(known)
    for starts in families:
        heights = heights_at(ln_likelihood, starts) if starts.shape[1] > 1 else np.zeros(1)
        is_open = heights > heights.max() - LN_UNPROMISING
        for _ in range(most_climbs):
            start = _with_widths(ln_likelihood, starts[:, [np.argmax(np.where(is_open, heights, -np.inf))]], rows)
            if like:
                start = start._replace(
                    root=like.root / np.maximum(1.0, np.linalg.norm(like.root, axis=0) / _FIRST_WIDTH)
                )
            peak = climb(ln_likelihood, start, most_steps, found, ln_floor)
            found += [peak] if all(peak is not other for other in found) else []
            for near in (start, peak):
                widths = np.linalg.norm(near.root, axis=1, keepdims=True)
                is_open &= (abs(starts - near.centre) > SAME_MODE * widths)[rows].any(axis=0)
            if not is_open.any() or peak.height < ln_floor:
                break
    found.sort(key=lambda peak: -peak.ln_mass)
    return [peak for peak in found if not peak.ln_mass < found[0].ln_mass - LN_UNPROMISING]


def _with_widths(ln_likelihood: LnLikelihood, centre: Array, rows: Array) -> Peak:
    """A start, with the widths along `rows` over which ln L changes by under 1. A period's can be tiny."""
    widths = np.full(len(centre), _FIRST_WIDTH)
    for tried in _PROBE_WIDTHS:
        if not len(rows):
            break
        steps = np.kron(np.eye(len(centre))[:, rows], np.append(tried, -tried))
        points = points_at(ln_likelihood.prior, centre + np.column_stack([0.0 * centre, steps]))
        heights = np.fmax(ln_likelihood(points), -1e30)
        changes = (heights[1:] - heights[0]).reshape(len(rows), 2, len(tried))
        is_small = np.where(changes.min(axis=1) > -1e29, abs(changes.mean(axis=1)), abs(changes.max(axis=1))) < 1.0
        widths[rows] = np.where(is_small.any(axis=1), tried[is_small.argmax(axis=1)], tried[-1])
        rows = rows[~is_small.any(axis=1)]
    return Peak(centre, np.diag(widths))
