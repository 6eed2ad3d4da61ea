"""Metropolis-within-Gibbs moves on many draws at once, which leave the posterior as it is.

In twenty dimensions few jumps of every parameter at once are accepted, so a chain repeats its draws. Jumps of a few
parameters at a time mostly are, and they make the copies differ.
"""

import numpy as np

from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.importance import Guide, ln_posterior
from chirpcore.inference.proposals import StudentMixture
from chirpcore.inference.weights import Sample, tempered
from chirpcore.model.arrays import Array

_BLOCK_SIZE, _PARTS, _DEGREES = 6, 4, 8.0
_LEAST_TO_FIT = 300  # effective draws


class BlockMoves:
    def __init__(self, problem: Problem, guide: Guide | None, sample: Sample) -> None:
        """The proposals are a scan's `guide`, and conditionals of a Student's t mixture fitted to `sample`."""
        self._problem, self._guide, inside = problem, guide, np.isfinite(sample.ln_weights)
        ln_weights, _ = tempered(sample.ln_weights[inside], _LEAST_TO_FIT)
        mixture = StudentMixture.transformed(sample.points[:, inside], ln_weights, _PARTS)
        assert mixture.transform
        self._transform, self._means = mixture.transform, np.array([part.mean[:, None] for part in mixture.parts])
        self._precisions = np.array([part.precision for part in mixture.parts])
        self._ln_peaks = (np.log(mixture.shares) + 0.5 * np.linalg.slogdet(self._precisions)[1])[:, None]

    def moved(self, points: Array, n_passes: int, rng: np.random.Generator, is_wanted: Array) -> Array:
        """By the blocks that hold a parameter which `is_wanted`."""
        ln_target, size = ln_posterior(self._problem, points), points.shape[1]
        for _ in range(n_passes):
            for block, move in self._blocks(rng):
                if is_wanted[block].any():
                    offered, ln_ratio = (self._conditional if move is None else self._guided)(points, block, rng)
                    ln_offered = ln_posterior(self._problem, offered)
                    is_taken = -rng.exponential(size=size) < ln_offered - ln_target + ln_ratio
                    points, ln_target = np.where(is_taken, offered, points), np.where(is_taken, ln_offered, ln_target)
        return points

    def _blocks(self, rng: np.random.Generator) -> list[tuple[Array, Guide | None]]:
        """A period may have many narrow peaks, which would spoil the moves of any block that it joined."""
        problem, guide = self._problem, self._guide
        apart = guide.rows if guide else np.flatnonzero(problem.prior.named("period", "time_left"))
        rest = np.delete(np.arange(len(problem.prior)), apart)
        blocks = np.array_split(rng.permutation(rest), -(-len(rest) // _BLOCK_SIZE))
        return [(apart, guide), *((each, None) for each in blocks)]

    def _guided(self, points: Array, block: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """New points, and ln of the backward over the forward chance."""
        assert self._guide
        offered = points.copy()
        offered[block] = self._guide.draw(rng, points.shape[1])
        return offered, np.log(self._guide.density(points[block]) / self._guide.density(offered[block]))

    def _conditional(self, points: Array, block: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw each point's part and its Student's scale, and then the block from that normal, given the rest."""
        scores, jacobian = self._transform.scores(points)
        slopes, squares, ln_parts = self._about_parts(scores)
        chosen, everyone = np.argmax(ln_parts + rng.gumbel(size=ln_parts.shape), axis=0), np.arange(scores.shape[1])
        widths = np.sqrt((_DEGREES + squares[chosen, everyone]) / rng.chisquare(_DEGREES + len(scores), len(chosen)))
        roots = np.linalg.inv(np.linalg.cholesky(self._precisions[:, block][:, :, block]))
        kicks = rng.standard_normal((len(block), len(chosen))) * widths
        scores[block] += (roots.swapaxes(1, 2) @ (kicks - roots @ slopes[:, block]))[chosen, :, everyone].T
        offered = points.copy()
        offered[block] = self._transform.points(scores)[block]
        ln_forward = np.logaddexp.reduce(self._about_parts(scores)[2]) + np.log(self._transform.scores(offered)[1])
        return offered, np.logaddexp.reduce(ln_parts) + np.log(jacobian) - ln_forward

    def _about_parts(self, scores: Array) -> tuple[Array, Array, Array]:
        """For each part: the precision times the offset from its mean, the squared distance, and ln of its density."""
        slopes = self._precisions @ (centred := scores - self._means)
        squares = (centred * slopes).sum(axis=1)
        return slopes, squares, self._ln_peaks - 0.5 * (_DEGREES + len(scores)) * np.log1p(squares / _DEGREES)
