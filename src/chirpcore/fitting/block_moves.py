"""Metropolis-within-Gibbs moves on many draws at once, which leave the posterior as it is.

In twenty dimensions few jumps of every parameter at once are accepted, so a chain repeats its draws. Jumps of a few
parameters at a time mostly are, and they make the copies differ.
"""

import numpy as np

from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.signal_posterior import Proposal, ln_posterior, template_density, template_draws
from chirpcore.inference.weights import Sample, normalised, tempered
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.parameter_layout import NUISANCE, TEMPLATE

_BLOCK_SIZE, _PARTS, _DEGREES = 6, 4, 8.0
_LEAST_TO_FIT = 300  # effective draws


class BlockMoves:
    def __init__(self, proposal: Proposal, sample: Sample, likelihood: Likelihood) -> None:
        """The noise's proposals are conditionals of a mixture of Student's t, fitted to straightened margins."""
        self._proposal, self._likelihood, inside = proposal, likelihood, np.isfinite(sample.ln_weights)
        points, (ln_weights, _) = sample.points[NUISANCE, inside], tempered(sample.ln_weights[inside], _LEAST_TO_FIT)
        whole = StudentT.fitted(points, normalised(ln_weights), np.diag(proposal.model.nuisance_prior.deviation**2))
        mixture = StudentMixture.bent(points, ln_weights, _PARTS, whole)
        assert mixture.parts[0].transform
        self._transform, self._means = (
            mixture.parts[0].transform,
            np.array([part.mean[:, None] for part in mixture.parts]),
        )
        self._precisions = np.linalg.inv([part.scatter for part in mixture.parts])
        self._ln_peaks = (np.log(mixture.shares) + 0.5 * np.linalg.slogdet(self._precisions)[1])[:, None]

    def moved(self, points: Array, n_passes: int, rng: np.random.Generator, is_wanted: Array) -> Array:
        """By the blocks that hold a parameter which `is_wanted`."""
        model, size = self._proposal.model, points.shape[1]
        ln_target = ln_posterior(self._likelihood, model, points)
        for _ in range(n_passes):
            blocks = np.array_split(
                rng.permutation(len(model.nuisance_prior)), -(-len(model.nuisance_prior) // _BLOCK_SIZE)
            )
            for block in (None, *blocks):
                if not (is_wanted[TEMPLATE] if block is None else is_wanted[NUISANCE][block]).any():
                    continue
                offered, ln_ratio = (
                    self._new_templates(points, rng) if block is None else self._new_noise(points, block, rng)
                )
                ln_offered = ln_posterior(self._likelihood, model, offered)
                is_taken = -rng.exponential(size=size) < ln_offered - ln_target + ln_ratio
                points, ln_target = np.where(is_taken, offered, points), np.where(is_taken, ln_offered, ln_target)
        return points

    def _new_templates(self, points: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """From the search's main map. Like the next, it also returns ln of the backward over the forward chance."""
        model, templates = self._proposal.model, self._proposal.pairs[int(self._proposal.shares.argmax())].templates
        drawn = template_draws(model, templates, rng, points.shape[1])
        backward, forward = (template_density(model, templates, each) for each in (points[TEMPLATE], drawn))
        return np.vstack([drawn, points[NUISANCE]]), np.log(backward / forward)

    def _new_noise(self, points: Array, block: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw each point's part and its Student's scale, and then the block from that normal, given the rest."""
        scores, jacobian = self._transform.scores(points[NUISANCE])
        slopes, squares, ln_parts = self._about_parts(scores)
        chosen, everyone = np.argmax(ln_parts + rng.gumbel(size=ln_parts.shape), axis=0), np.arange(scores.shape[1])
        widths = np.sqrt((_DEGREES + squares[chosen, everyone]) / rng.chisquare(_DEGREES + len(scores), len(chosen)))
        covariances = np.linalg.inv(self._precisions[:, block][:, :, block])
        kicks = np.linalg.cholesky(covariances) @ rng.standard_normal((len(block), len(chosen))) * widths
        scores[block] += (kicks - covariances @ slopes[:, block])[chosen, :, everyone].T
        noise = self._transform.points(scores)
        ln_forward = np.logaddexp.reduce(self._about_parts(scores)[2]) + np.log(self._transform.scores(noise)[1])
        return np.vstack([points[TEMPLATE], noise]), np.logaddexp.reduce(ln_parts) + np.log(jacobian) - ln_forward

    def _about_parts(self, scores: Array) -> tuple[Array, Array, Array]:
        """For each part: the precision times the offset from its mean, the squared distance, and ln of its density."""
        slopes = self._precisions @ (centred := scores - self._means)
        squares = (centred * slopes).sum(axis=1)
        return slopes, squares, self._ln_peaks - 0.5 * (_DEGREES + len(scores)) * np.log1p(squares / _DEGREES)
