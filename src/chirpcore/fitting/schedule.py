"""How long a sampler runs."""

from dataclasses import dataclass
from typing import Literal

from chirpcore.errors import InputError

SamplerName = Literal["guided", "comb"]
_DEFAULTS = {"guided": (30, 625, 8), "comb": (15, 200, 8)}  # warm-up, draws, and the cap as a multiple of draws
_USUAL_CAP = {"guided": 20_000, "comb": 6400}  # if the draws are not given either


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
