"""The NumPyro model. Every site has a fixed support, which `DiscreteHMCGibbs` requires."""

import numpy as np
import numpyro
from numpyro import distributions

from chirpcore.fitting.jax_likelihood import Data, Structure, jnp, ln_likelihood
from chirpcore.model.arrays import Numeric
from chirpcore.model.chirp import chirp_rate
from chirpcore.model.chirp_priors import BlindPrior, Comb, CombPrior


def comb_model(structure: Structure, data: Data, prior: CombPrior | BlindPrior, combs: tuple[Comb, Comb]) -> None:
    """The paper's frequency comb: a discrete tooth and a sliding anchor on each axis.

    Under the paper's prior the axes are f and ḟ. Under the blind prior they are f and the chirp rate, and a factor
    trades the comb's own density for the blind one, so that both samplers have the same posterior.
    """
    frequency, second = _sample_comb("frequency", combs[0]), _sample_comb("chirp", combs[1])
    rate = chirp_rate(frequency, second) if isinstance(prior, CombPrior) else second
    highest_rate = prior.rate(1.0)
    is_allowed, rate = rate < highest_rate, jnp.minimum(rate, highest_rate)
    ln_correction = 0.0
    if isinstance(prior, BlindPrior):
        is_allowed &= jnp.log(frequency) < prior.ln_frequency_high
        ln_blind = -jnp.log(frequency * rate * (1.0 - rate * prior.last_offset_days))
        ln_blind += prior.ln_density(jnp.log(frequency), prior.rate_unit(rate, jnp), jnp)
        ln_correction = ln_blind - combs[0].ln_density(frequency, jnp) - combs[1].ln_density(rate, jnp)
    numpyro.factor("chirp_prior", jnp.where(is_allowed, ln_correction, -jnp.inf))
    noise = _sample_noise(structure, data)
    numpyro.deterministic("point", jnp.concatenate([jnp.stack([frequency, rate]), noise]))
    numpyro.factor("data", ln_likelihood(structure, data, frequency, rate, noise))


def _sample_comb(name: str, comb: Comb) -> Numeric:
    anchor = numpyro.sample(f"{name}_anchor", distributions.HalfNormal())
    tooth = numpyro.sample(f"{name}_tooth", distributions.Categorical(logits=np.zeros(int(comb.n_teeth))))
    return comb.value(tooth, anchor)


def _sample_noise(structure: Structure, data: Data) -> Numeric:
    standard = [
        numpyro.sample(f"noise_{index}", distributions.Uniform(-0.5, 0.5) if is_uniform else distributions.Normal())
        for index, is_uniform in enumerate(structure.is_uniform)
    ]
    return data.noise_centre + data.noise_width * jnp.stack(standard)
