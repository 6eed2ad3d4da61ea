"""What the comb needs from below NumPyro's stable interface. Only this file reaches there."""

from typing import Any

import jax


def has_diverged(gibbs_state: Any) -> Any:
    """The flag lies at different depths in the releases that are allowed."""
    leaves = jax.tree.leaves_with_path(gibbs_state)
    return next(leaf for path, leaf in leaves if jax.tree_util.keystr(path).endswith(".diverging"))
