"""Posterior draws under their public names, with their summaries."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirpcore.fitting.chains import Draws
from chirpcore.fitting.convergence import MAX_R_HAT, MIN_ESS, effective_sample_size, r_hat
from chirpcore.fitting.naming import named_draws
from chirpcore.fitting.post_newtonian import post_newtonian_draws
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.linear import linear_posterior
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model

_MOST_DIVERGED = 0.01


@dataclass(frozen=True)
class Posterior:
    samples: dict[str, Array]  # each (chain, draw)
    diverged: Array
    is_drifting: bool = False  # of tempered walkers

    @classmethod
    def from_draws(cls, model: Model, draws: Draws, rng: np.random.Generator, leading_order: bool) -> "Posterior":
        """Draw the linear parameters again, and derive the physical ones."""
        points = draws.points.reshape(len(draws.points), -1)
        if leading_order:
            samples = named_draws(model, points, linear_posterior(Likelihood(model, double=True), points, rng))
        else:
            samples = post_newtonian_draws(model, points, len(draws.diverged), rng)
        return cls({name: values.reshape(draws.diverged.shape) for name, values in samples.items()}, draws.diverged)

    @cached_property
    def parameters(self) -> dict[str, dict[str, float]]:
        return {
            name: {**spread(draws), "ess": effective_sample_size(draws), "r_hat": r_hat(draws)}
            for name, draws in self.samples.items()
        }

    @property
    def worst_r_hat(self) -> float:
        return max(summary["r_hat"] for summary in self.parameters.values())

    @property
    def least_ess(self) -> float:
        return min(summary["ess"] for summary in self.parameters.values())

    @property
    def chains_agree(self) -> bool:
        return self.worst_r_hat <= MAX_R_HAT and self.least_ess >= MIN_ESS

    @property
    def converged(self) -> bool:
        return self.chains_agree and not self.is_drifting

    def warnings(self) -> Iterator[str]:
        if self.is_drifting:
            yield "The fit has not converged: its walkers still drift. Do not quote its parameters; raise --max-draws."
        if not self.chains_agree:
            yield (
                f"The fit has not converged: R-hat is {self.worst_r_hat:.3f} (at most {MAX_R_HAT} is needed) and the "
                f"effective sample size {self.least_ess:.0f} (at least {MIN_ESS:.0f}). Do not quote its parameters; "
                "raise --max-draws."
            )
        if (share := self.diverged.mean()) >= _MOST_DIVERGED:
            yield f"{share:.1%} of the draws diverged, so part of the posterior may be poorly explored."


def spread(draws: Array) -> dict[str, float]:
    q05, median, q95 = np.quantile(draws, [0.05, 0.5, 0.95]).tolist()
    return {"mean": float(draws.mean()), "std": float(draws.std(ddof=1)), "median": median, "q05": q05, "q95": q95}
