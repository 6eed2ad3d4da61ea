"""Run a sampler until it converges, or reaches its cap."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from tqdm import tqdm

from chirpcore.errors import InputError
from chirpcore.fitting.chains import Sampler
from chirpcore.fitting.posterior import Posterior
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

SamplerName = Literal["guided", "comb"]
_DEFAULTS = {"guided": (30, 625, 8), "comb": (1000, 1000, 4)}  # warm-up, draws, and the cap as a multiple of draws
_USUAL_CAP = {"guided": 20_000, "comb": 4000}  # if the draws are not given either


@dataclass(frozen=True)
class Schedule:
    """Iterations for each chain."""

    sampler: SamplerName
    chains: int
    warmup: int
    draws: int
    max_draws: int

    @classmethod
    def of(
        cls, sampler: SamplerName, chains: int, warmup: int | None, draws: int | None, max_draws: int | None
    ) -> "Schedule":
        if sampler not in _DEFAULTS:
            raise InputError(f"sampler must be 'guided' or 'comb', not {sampler!r}.")
        default_warmup, default_draws, growth = _DEFAULTS[sampler]
        warmup = default_warmup if warmup is None else warmup
        if draws is None:
            max_draws = _USUAL_CAP[sampler] if max_draws is None else max_draws
            draws = min(default_draws, max_draws)
        max_draws = growth * draws if max_draws is None else max_draws
        if chains < 2 or warmup < 1 or not 10 <= draws <= max_draws:
            raise InputError(
                f"A fit needs at least 2 chains, 1 warm-up step and 10 draws, and max-draws no less than draws; "
                f"got {chains}, {warmup}, {draws} and {max_draws}."
            )
        return cls(sampler, chains, warmup, draws, max_draws)


def sample_posterior(search: Search, schedule: Schedule, seed: int, progress: bool) -> Posterior:
    """Each time that the chains fall short, double their length."""
    rng = random_stream(seed, Stream.SAMPLER)
    total = schedule.chains * (schedule.warmup + schedule.draws)
    with tqdm(total=total, desc="compiling", unit="draw", disable=not progress, mininterval=0.5) as bar:
        sampler = _make_sampler(search, schedule, rng)
        bar.set_description("warming up")
        sampler.warm_up(schedule.warmup, bar.update)
        bar.set_description("sampling")
        draws = sampler.draw(schedule.draws, bar.update)
        while True:
            posterior, length = Posterior.from_draws(search.model, draws, rng), draws.diverged.shape[1]
            if posterior.converged or length >= schedule.max_draws:
                return posterior
            extra = min(length, schedule.max_draws - length)
            bar.total += schedule.chains * extra
            bar.set_description("not converged, running longer")
            draws = draws.joined(sampler.draw(extra, bar.update))


def _make_sampler(search: Search, schedule: Schedule, rng: np.random.Generator) -> Sampler:
    if schedule.sampler == "comb":
        from chirpcore.fitting.comb import CombSampler

        return CombSampler(search.model, schedule.chains, rng)
    from chirpcore.fitting.guided import GuidedSampler

    return GuidedSampler(search, schedule.chains, rng)
