"""The NumPyro model, and one step of NUTS on it."""

from typing import Any

import jax
import jax.numpy as jnp
import numpyro
from numpyro import distributions
from numpyro.infer import NUTS
from numpyro.infer.util import potential_energy

from chirpcore.fitting.comb_axes import CombAxes
from chirpcore.fitting.jax_likelihood import Data, Structure, ln_likelihood
from chirpcore.model.arrays import Numeric
from chirpcore.model.chirp_priors import BlindPrior

_MOST_DOUBLINGS = 4


def comb_model(structure: Structure, data: Data, axes: CombAxes, teeth: Numeric) -> None:
    """The paper's model, given the teeth of its two combs: on each, value = low + (tooth + anchor) × spacing.

    The anchors are half-normal. Here the density goes on smoothly past that and every other edge of the prior, so that
    no trajectory meets a wall, and the sampler refuses a step that ends outside. Under the blind prior a factor trades
    the combs' own density for that one.
    """
    anchors = numpyro.sample("anchors", distributions.Normal().expand([2]))
    values = [comb.value(teeth[axis], anchors[axis]) for axis, comb in enumerate(axes.combs)]
    ln_frequency, unit = axes.template(jnp.maximum(values[0], 1e-9), values[1], jnp)
    unit = jnp.clip(unit, 0.0, 1.0)
    if isinstance(axes.prior, BlindPrior):
        ln_blind = axes.prior.ln_density(ln_frequency, unit, jnp)
        ln_blind = jnp.where(jnp.isfinite(ln_blind), ln_blind, axes.prior.ln_density(ln_frequency, 0.0, jnp))
        of_combs = [
            comb.ln_density(jnp.maximum(each, comb.low), jnp) for comb, each in zip(axes.combs, values, strict=True)
        ]
        numpyro.factor("blind_prior", ln_blind - ln_frequency - sum(of_combs))
    standard = [
        numpyro.sample(f"noise_{index}", distributions.Uniform(-0.5, 0.5) if is_uniform else distributions.Normal())
        for index, is_uniform in enumerate(structure.is_uniform)
    ]
    noise = data.noise_centre + data.noise_width * jnp.stack(standard)
    numpyro.factor("data", ln_likelihood(structure, data, jnp.exp(ln_frequency), axes.prior.rate(unit, jnp), noise))


def nuts_steps(structure: Structure, data: Data, axes: CombAxes, root: Any, chains: tuple[Any, Any, Any]) -> Any:
    """One for each chain, from its teeth, its unconstrained position and its key.

    `root` is the step size times a square root of the inverse mass matrix. Returns the new positions, whether each
    trajectory diverged, and its mean acceptance.
    """

    def step(chain: tuple[Any, Any, Any]) -> Any:
        teeth, start, key = chain

        def potential(shift: Any) -> Any:
            position = start + root @ shift
            sites = {"anchors": position[:2]} | {f"noise_{index}": each for index, each in enumerate(position[2:])}
            return potential_energy(comb_model, (structure, data, axes, teeth), {}, sites)

        kernel = NUTS(
            potential_fn=potential, adapt_step_size=False, adapt_mass_matrix=False, max_tree_depth=_MOST_DOUBLINGS
        )
        state = kernel.sample(kernel.init(jax.random.wrap_key_data(key), 0, jnp.zeros_like(start), (), {}), (), {})
        return start + root @ state.z, state.diverging, state.accept_prob

    return jax.lax.map(step, chains)
