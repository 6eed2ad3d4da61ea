"""The `guided` sampler: Metropolis–Hastings jumps to points proposed by the search.

They leave the exact posterior unchanged, so a poor proposal costs time and not correctness.
"""

import numpy as np

from chirpcore.fitting.chains import Draws, Tick
from chirpcore.inference.noise_posterior import MANY_PARAMETERS
from chirpcore.inference.weights import Sample, effective_size
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.searching.search import Search

_EFFECTIVE_TRIES = 3  # a jump chooses among about this many draws from the posterior
_MOST_TRIES = 64
_REFINEMENTS, _DRAWS_TO_REFINE = 3, 12_000
_ITERATIONS_A_BATCH = 200


class GuidedSampler:
    def __init__(self, search: Search, n_chains: int, rng: np.random.Generator) -> None:
        model = search.model
        self._proposal, sample = search.proposal, search.chirp
        self._rng, self._n_chains = rng, n_chains
        self._likelihood = Likelihood(model)
        self._n_tries, self._has_drawn = _tries_for(sample), False
        self._has_many = len(model.nuisance_prior) >= MANY_PARAMETERS
        # The proposal is wider than the posterior, so these starts are overdispersed, as R̂ needs.
        starts = rng.choice(np.flatnonzero(np.isfinite(sample.ln_weights)), n_chains)
        self._points, self._ln_weights = sample.points[:, starts], sample.ln_weights[starts]

    def warm_up(self, count: int, tick: Tick) -> None:
        for _ in range(_REFINEMENTS * self._has_many):
            self._refine()
        self._run(count, tick)

    def draw(self, count: int, tick: Tick) -> Draws:
        if self._has_drawn:  # and so has not converged
            self._refine()
        self._has_drawn = True
        return self._run(count, tick)

    def _refine(self) -> None:
        """An evidence needs few draws, but a chain sticks wherever the proposal's tail is thin."""
        sample = self._proposal.sample(self._likelihood, self._rng, _DRAWS_TO_REFINE)
        self._proposal, self._n_tries = self._proposal.refined(sample), _tries_for(sample)
        self._ln_weights = self._proposal.weigh(self._likelihood, self._points).ln_weights

    def _run(self, count: int, tick: Tick) -> Draws:
        points = np.empty((*self._points.shape, count))
        for start in range(0, count, _ITERATIONS_A_BATCH):
            for i, offer in enumerate(self._offers(min(_ITERATIONS_A_BATCH, count - start)), start):
                self._jump(*offer)
                points[:, :, i] = self._points
                tick(self._n_chains)
        return Draws(points, np.zeros((self._n_chains, count), bool))

    def _offers(self, count: int) -> list[tuple[Array, Array, Array]]:
        """For each iteration and chain: a try chosen by weight, its ln weight, and ln of the others' total."""
        rng, shape = self._rng, (count, self._n_chains, self._n_tries)
        tries = self._proposal.draw(rng, int(np.prod(shape)))
        sample = self._proposal.weigh(self._likelihood, tries[:, rng.permutation(tries.shape[1])])
        ln_weights = np.maximum(sample.ln_weights, -1e300).reshape(-1, self._n_tries)
        rows, picks = np.arange(len(ln_weights)), np.argmax(ln_weights + rng.gumbel(size=ln_weights.shape), axis=1)
        chosen = sample.points[:, rows * self._n_tries + picks].reshape(-1, *shape[:2]).swapaxes(0, 1)
        ln_chosen = sample.ln_weights[rows * self._n_tries + picks].reshape(shape[:2])
        ln_weights[rows, picks] = -np.inf
        return list(zip(chosen, ln_chosen, np.logaddexp.reduce(ln_weights, axis=1).reshape(shape[:2]), strict=True))

    def _jump(self, offered: Array, ln_offered: Array, ln_others: Array) -> None:
        """Multiple-try independence Metropolis–Hastings (Liu, Liang & Wong 2000)."""
        ln_ratio = np.logaddexp(ln_offered, ln_others) - np.logaddexp(self._ln_weights, ln_others)
        accepted = (-self._rng.exponential(size=self._n_chains) < ln_ratio) & np.isfinite(ln_offered)
        self._points = np.where(accepted, offered, self._points)
        self._ln_weights = np.where(accepted, ln_offered, self._ln_weights)


def _tries_for(sample: Sample) -> int:
    return min(_MOST_TRIES, round(_EFFECTIVE_TRIES * len(sample.ln_weights) / effective_size(sample.ln_weights)))
