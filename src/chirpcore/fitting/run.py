"""Run a sampler until it converges, or reaches its cap."""

import numpy as np
from tqdm import tqdm

from chirpcore.fitting.chains import Chains, Sampler
from chirpcore.fitting.post_newtonian import post_newtonian_draws
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.schedule import Schedule
from chirpcore.hypotheses.evidence import Weighed
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.problem import Problem
from chirpcore.runtime.seeds import Stream, random_stream

_STUCK_R_HAT = 1.02


def sample_posterior(
    case: Weighed, schedule: Schedule, seed: int, progress: bool, leading_order: bool, cycles_per_orbit: float = 1.0
) -> Posterior:
    """Each time that the chains fall short, double their length."""
    rng = random_stream(seed, Stream.SAMPLER)
    total = schedule.chains * (schedule.warmup + schedule.draws)
    with tqdm(total=total, desc="compiling", unit="draw", disable=not progress, mininterval=0.5) as bar:
        sampler = _make_sampler(case, schedule, rng)
        bar.set_description("warming up")
        sampler.warm_up(schedule.warmup, bar.update)
        bar.set_description("sampling")
        draws = sampler.draw(schedule.draws, bar.update)
        while True:
            posterior = _posterior(case.problem, draws, rng, leading_order, cycles_per_orbit)
            length = draws.diverged.shape[1]
            if posterior.converged or length >= schedule.max_draws:
                return posterior
            extra = min(length, schedule.max_draws - length)
            bar.total += schedule.chains * extra
            bar.set_description("not converged, running longer")
            if posterior.worst_r_hat > _STUCK_R_HAT:  # the sampler learns from these draws, so they become warm-up
                bar.total += schedule.chains * length
                draws = sampler.draw(length + extra, bar.update)
            else:
                draws = draws.joined(sampler.draw(extra, bar.update))


def _posterior(
    problem: Problem, chains: Chains, rng: np.random.Generator, leading_order: bool, cycles_per_orbit: float
) -> Posterior:
    values = problem.values_at(chains.points.reshape(len(chains.points), -1))
    if cycles_per_orbit != 1.0:
        values["cycles_per_orbit"] = np.full(chains.diverged.size, cycles_per_orbit)
    if not leading_order and problem.hypothesis.inspiral(values, problem.model):
        values = post_newtonian_draws(problem, values, len(chains.diverged), rng)
    return Posterior.of(Predictive.of(problem, values, rng), chains.diverged)


def _make_sampler(case: Weighed, schedule: Schedule, rng: np.random.Generator) -> Sampler:
    if schedule.sampler == "comb":
        from chirpcore.fitting.comb import CombSampler

        return CombSampler(case, schedule.chains, rng)
    from chirpcore.fitting.guided import GuidedSampler

    return GuidedSampler(case, schedule.chains, rng)
