"""The two things that the samplers need from below NumPyro's stable interface. Only this file reaches there."""

from collections.abc import Callable
from typing import Any

import jax
from numpyro.infer import hmc_util


def nuts_transition(
    potential: Callable[[Any], Any], position: Any, step_sizes: Any, standard_momentum: Any, key: Any, depth: int
) -> tuple[Any, list[Any]]:
    """The new position; and its potential, the mean acceptance, and whether it diverged."""
    kinetic = hmc_util.euclidean_kinetic_energy
    start, leapfrog = hmc_util.velocity_verlet(potential, kinetic)
    tree = hmc_util.build_tree(
        verlet_update=leapfrog,
        kinetic_fn=kinetic,
        verlet_state=start(position, standard_momentum / step_sizes),
        inverse_mass_matrix=step_sizes**2,
        step_size=1.0,
        rng_key=jax.random.wrap_key_data(key, impl="threefry2x32"),
        max_tree_depth=depth,
    )
    return tree.z_proposal, [tree.z_proposal_pe, tree.sum_accept_probs / tree.num_proposals, tree.diverging]


def has_diverged(gibbs_state: Any) -> Any:
    """The flag lies at different depths in the releases that are allowed."""
    leaves = jax.tree.leaves_with_path(gibbs_state)
    return next(leaf for path, leaf in leaves if jax.tree_util.keystr(path).endswith(".diverging"))
