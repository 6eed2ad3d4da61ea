"""The `guided` sampler: Metropolis–Hastings jumps to points from the importance sampler's proposal.

They leave the exact posterior unchanged, so a poor proposal costs time and not correctness.
"""

import numpy as np

from chirpcore.fitting.block_moves import BlockMoves
from chirpcore.fitting.chains import Chains, Tick
from chirpcore.fitting.convergence import MIN_ESS, effective_sample_size, r_hat
from chirpcore.hypotheses.evidence import Weighed
from chirpcore.inference.weights import Sample, effective_size, normalised, tempered
from chirpcore.model.arrays import Array

_EFFECTIVE_TRIES = 3  # a jump chooses among about this many draws from the posterior
_MOST_TRIES, _MOST_TRIES_BEFORE_MOVES = 64, 8
_REFINEMENTS, _DRAWS_TO_REFINE, _MOVED_TO_REFINE = 3, 6000, 2000
_PASSES, _MOST_ROUNDS = 2, 12
_SAFE_R_HAT, _SAFE_ESS = 1.007, 1.75 * MIN_ESS  # with room for the derived parameters to be a little worse
_ITERATIONS_A_BATCH = 200
_MANY_PARAMETERS = 8


class GuidedSampler:
    def __init__(self, case: Weighed, n_chains: int, rng: np.random.Generator) -> None:
        self._problem, self._proposal, sample = case.problem, case.integral.proposal, case.integral.sample
        self._guide = self._proposal.best_guide
        self._rng, self._n_chains = rng, n_chains
        self._n_tries = _tries_for(sample)
        self._last: Array | None = None
        self._moves: BlockMoves | None = None
        self._has_many = len(case.problem.prior) >= _MANY_PARAMETERS
        # The proposal is wider than the posterior, so these starts are overdispersed, as R̂ needs.
        starts = rng.choice(np.flatnonzero(np.isfinite(sample.ln_weights)), n_chains)
        self._points, _, self._ln_weights = self._proposal.weigh(self._problem, sample.points[:, starts])

    def warm_up(self, count: int, tick: Tick) -> None:
        for _ in range(_REFINEMENTS * self._has_many):
            self._refine()
        self._run(count, tick, True)

    def draw(self, count: int, tick: Tick) -> Chains:
        if self._last is not None:  # and so has not converged
            self._refine(self._last)
        points, diverged = self._run(count, tick, False)
        if self._moves:
            points = self._decorrelated(points)
        self._last = points.reshape(len(points), -1)[:, :: -(-points[0].size // _MOVED_TO_REFINE)]
        return Chains(points, diverged)

    def _decorrelated(self, points: Array) -> Array:
        """Move every draw until the chains have forgotten where they stuck, which is cheaper than to lengthen them."""
        assert self._moves
        is_wanted = np.ones(len(points), bool)
        for _ in range(_MOST_ROUNDS):
            flat = self._moves.moved(points.reshape(len(points), -1), _PASSES, self._rng, is_wanted)
            points = flat.reshape(points.shape)
            is_wanted = np.array(
                [r_hat(each) > _SAFE_R_HAT or effective_sample_size(each) < _SAFE_ESS for each in points]
            )
            if not is_wanted.any():
                break
            self._moves = BlockMoves(self._problem, self._guide, _evenly_weighted(flat))
        return points

    def _refine(self, *earlier: Array) -> None:
        """An evidence needs few draws, but a chain sticks wherever the proposal's tail is thin."""
        sample = self._proposal.weigh(self._problem, self._proposal.draw(self._rng, _DRAWS_TO_REFINE))
        self._n_tries = min(_tries_for(sample), _MOST_TRIES_BEFORE_MOVES if self._has_many else _MOST_TRIES)
        if self._has_many:  # its heaviest draws mark those tails, and moves spread their copies through them
            self._moves = self._moves or BlockMoves(self._problem, self._guide, sample)
            chances = normalised(sample.ln_weights) + normalised(tempered(sample.ln_weights, _MOVED_TO_REFINE / 10)[0])
            chosen = self._rng.choice(sample.points, _MOVED_TO_REFINE, p=0.5 * chances, axis=1)
            moved = np.hstack([self._moves.moved(chosen, 1, self._rng, np.ones(len(chosen), bool)), *earlier])
            sample = _evenly_weighted(moved)
            self._moves = BlockMoves(self._problem, self._guide, sample)
        self._proposal = self._proposal.refitted(sample)
        self._ln_weights = self._proposal.weigh(self._problem, self._points).ln_weights

    def _run(self, count: int, tick: Tick, is_warming_up: bool) -> Chains:
        points, diverged = np.empty((*self._points.shape, count)), np.zeros((self._n_chains, count), bool)
        for start in range(0, count, _ITERATIONS_A_BATCH):
            for i, offer in enumerate(self._offers(min(_ITERATIONS_A_BATCH, count - start)), start):
                self._jump(*offer)
                diverged[:, i], points[:, :, i] = self._after_jump(is_warming_up), self._points
                tick(self._n_chains)
        return Chains(points, diverged)

    def _after_jump(self, is_warming_up: bool) -> Array:
        """A further move of each chain, which this sampler does not make. Returns whether each diverged."""
        return np.zeros(self._n_chains, bool)

    def _offers(self, count: int) -> list[tuple[Array, Array, Array]]:
        """For each iteration and chain: a try chosen by weight, its ln weight, and ln of the others' total."""
        rng, shape = self._rng, (count, self._n_chains, self._n_tries)
        tries = self._proposal.draw(rng, int(np.prod(shape)))
        sample = self._proposal.weigh(self._problem, tries[:, rng.permutation(tries.shape[1])])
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


def _evenly_weighted(points: Array) -> Sample:
    return Sample(points, np.zeros(points.shape[1]), np.zeros(points.shape[1]))
