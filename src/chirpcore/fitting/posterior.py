"""Posterior draws under their public names, with their summaries."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirpcore.fitting.convergence import MAX_R_HAT, MIN_ESS, effective_sample_size, r_hat
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.model.arrays import Array
from chirpcore.model.parameter_layout import group_parameter_names

_MOST_DIVERGED = 0.01


@dataclass(frozen=True)
class Posterior:
    samples: dict[str, Array]  # each (chain, draw)
    diverged: Array
    is_drifting: bool = False  # of tempered walkers
    fit: Predictive | None = None  # the same draws, end to end, unless they were loaded

    @classmethod
    def of(cls, fit: Predictive, diverged: Array, is_drifting: bool = False) -> "Posterior":
        """The hypothesis's parameters, and then the noise's. The groups' gains become a sigma for each."""
        model, samples = fit.model, dict(fit.reported)
        samples |= {name: fit.values[name] for name in model.noise_prior.names if "_gain_" not in name}
        samples["mean"], by_group = fit.offsets[model.main_group], {"mean": fit.offsets}
        if model.layout.gains:
            by_group["sigma"] = samples["sigma"] * model.noise_gains(fit.noise_points)
        for stem, values in by_group.items():
            samples |= zip(group_parameter_names(stem, model.n_groups), values, strict=True)
        varied = {name: each.reshape(diverged.shape) for name, each in samples.items() if np.ptp(each) > 0}
        return cls(varied, diverged, is_drifting, fit)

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


def is_in_magnitudes(name: str) -> bool:
    return name.startswith(("amplitude", "sigma", "mean", "rms", "height_scatter", "jitter_scatter"))
