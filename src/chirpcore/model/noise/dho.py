"""The damped harmonic oscillator of Yu et al. (2022), a CARMA(2,1) process.

In place of the natural frequency ω it takes τ = (2ξ + 1/ξ) / ω. That is the time over which the noise forgets,
whether overdamped or ringing, so it means what the damped random walk's τ does and takes the same prior.
"""

from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Numeric
from chirpcore.model.noise.base import NoiseModel, Region
from chirpcore.model.noise.drw import RandomWalkNoise
from chirpcore.model.noise.terms import Oscillator, Term
from chirpcore.model.noise_prior import NoisePrior, Parameter
from chirpcore.model.prior import Range

DAMPING_RATIOS = (0.02, 50.0)  # half the prior rings, with quality factors up to 25
PERTURBATION_SHARE = 0.1  # of each end of the range of τ
# Where to look for modes: damping ratios, each with ω × tau_perturb. A small one gives a steep spectrum,
# and a large one nearly white noise.
_LEVELS = ((7.0, 0.07), (15.0, 5.0), (0.6, 0.01), (0.6, 1.0), (0.12, 0.01), (0.12, 1.0), (0.03, 0.1))


class DampedHarmonicOscillator(NoiseModel):
    title: ClassVar[str] = "a damped harmonic oscillator"
    has_many_modes: ClassVar[bool] = True

    def parameters(self, scale: float, tau_days: Range) -> list[Parameter]:
        return [
            *RandomWalkNoise().parameters(scale, tau_days),
            Parameter.log_uniform("damping_ratio", *DAMPING_RATIOS),
            Parameter.log_uniform("tau_perturb", PERTURBATION_SHARE * tau_days[0], PERTURBATION_SHARE * tau_days[1]),
        ]

    def terms(self, ln_parameters: Numeric, xp: Numeric = np) -> tuple[Term, ...]:
        sigma, tau, damping_ratio, tau_perturb = (xp.exp(ln_parameters[index]) for index in range(4))
        natural_frequency = (2.0 * damping_ratio + 1.0 / damping_ratio) / tau
        return (Oscillator(sigma**2, natural_frequency, damping_ratio, natural_frequency * tau_perturb),)

    def regions(self, prior: NoisePrior) -> list[Region]:
        """A resonance is ξ wide in ln ω, and so in ln τ; and it lies along a ridge of constant ξ τ."""
        regions = []
        for xi, lead in _LEVELS:
            step, is_ridge = min(xi, 0.7), xi < 1.0
            ln_taus = np.linspace(prior.low[1], prior.high[1], int(prior.width[1] / step) + 4)[1:-1]
            root = np.diag([0.5, step, 0.5 if is_ridge else 1.0, prior.deviation[3]])
            root[1, 2] = -root[2, 2] * (1.0 - 2.0 * xi**2) / (1.0 + 2.0 * xi**2) * is_ridge
            ln_perturbs = (ln_taus + np.log(lead / (2.0 * xi + 1.0 / xi))).clip(prior.low[3], prior.high[3])
            points = np.array(np.broadcast_arrays(0.0, ln_taus, np.log(xi), ln_perturbs))
            regions.append(Region(points, root @ root.T, not is_ridge))
        return regions
