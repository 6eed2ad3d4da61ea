"""The damped harmonic oscillator of Yu et al. (2022), a CARMA(2,1) process.

In place of the natural frequency ω it takes τ = (2ξ + 1/ξ) / ω. That is the time over which the noise forgets,
whether overdamped or ringing, so it means what the damped random walk's τ does and takes the same prior.
"""

from typing import ClassVar

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.noise.base import NoiseModel
from chirpcore.model.noise.drw import RandomWalkNoise
from chirpcore.model.noise.terms import Oscillator, Term
from chirpcore.model.parameters import JointPrior, Parameter, Values
from chirpcore.model.prior import Range

DAMPING_RATIOS = (0.02, 50.0)  # half the prior rings, with quality factors up to 25
PERTURBATION_SHARE = 0.1  # of each end of the range of τ
# Where to look for modes: damping ratios, each with ω × tau_perturb. A small one gives a steep spectrum,
# and a large one nearly white noise.
_LEVELS = ((7.0, 0.07), (15.0, 5.0), (0.6, 0.01), (0.6, 1.0), (0.12, 0.01), (0.12, 1.0), (0.03, 0.1))
_CORRELATED_SHARES = np.array([0.05, 0.3, 0.6, 0.9])  # of the variance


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

    def starts(self, prior: JointPrior, best: Array, scale: float) -> list[Array]:
        """A family along τ for each damping ratio. A resonance is ξ wide in ln ω, and so in ln τ."""
        families, errors = super().starts(prior, best, scale), prior.named("error_scale")[:, None]
        for xi, lead in _LEVELS:
            ln_taus = np.linspace(prior.low[1], prior.high[1], int(prior.width[1] / min(xi, 0.7)) + 4)[1:-1]
            ln_tau, share = (each.ravel() for each in np.meshgrid(ln_taus, _CORRELATED_SHARES))
            points = best[:, None].repeat(len(ln_tau), axis=1)
            points[0], points[1], points[2] = np.log(scale * np.sqrt(share)), ln_tau, np.log(xi)
            points[3] = ln_tau + np.log(lead / (2.0 * xi + 1.0 / xi))
            families.append(np.hstack([points, np.where(errors, 0.0, points)]) if errors.any() else points)
        return families

    def like_a_walk(self, tau: Array) -> Values:
        """At this ξ the slow rate is 1.2 / τ, and this tau_perturb cancels the fast one."""
        return {"tau": 1.2 * tau, "damping_ratio": 2.0 + 0.0 * tau, "tau_perturb": tau / 14.0}
