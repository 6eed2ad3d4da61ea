"""One NUTS transition on the continuous model, compiled once and kept on disk."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from chirpcore.fitting.jax_internals import compiled
from chirpcore.fitting.jax_likelihood import Data, Structure, in_double_precision, prepare
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import ChirpPrior
from chirpcore.model.model import Model
from chirpcore.runtime import cache

MAX_TREE_DEPTH = 2  # the jumps do the long-range mixing
_SOURCES = ("fitting/nuts.py", "fitting/jax_likelihood.py", "fitting/numpyro_*.py", "model/**/*.py")


class Transition(NamedTuple):
    positions: Array
    potential: Array
    acceptance: Array
    diverged: Array


class Nuts:
    """Positions are unconstrained, with shape (chain, parameter)."""

    @in_double_precision
    def __init__(self, model: Model, n_chains: int) -> None:
        structure, data = prepare(model)
        self._cpu = jax.devices("cpu")[0]  # celerite2 has no other backend
        self._constants = jax.device_put(jax.tree.map(np.asarray, (data, model.chirp_prior)), self._cpu)
        shape = (n_chains, 2 + len(model.nuisance_prior))
        example = (np.zeros((3, *shape)), np.zeros((n_chains, 2), np.uint32), *self._constants)
        with jax.default_device(self._cpu):
            self._step = _executable(structure, example)

    @in_double_precision
    def step(self, rng: np.random.Generator, positions: Array, step_sizes: Array) -> Transition:
        state = np.stack([positions, step_sizes, rng.standard_normal(positions.shape)])
        keys = rng.integers(2**32, size=(len(positions), 2), dtype=np.uint32)
        result = np.asarray(self._step(state, keys, *self._constants))
        return Transition(result[:, :-3], result[:, -3], result[:, -2], result[:, -1] > 0)


def _executable(structure: Structure, example: tuple[Any, ...]) -> Callable[..., Any]:
    versions = [version(package) for package in ("jax", "jaxlib", "numpyro", "celerite2")]
    shapes = jax.tree.map(np.shape, example)
    key = f"nuts {MAX_TREE_DEPTH} {structure} {shapes} {versions} {cache.source_digest(*_SOURCES)}"
    return compiled(partial(_transitions, structure), example, key)


def _transitions(structure: Structure, state: Any, keys: Any, data: Data, prior: ChirpPrior) -> Any:
    from numpyro.infer.util import potential_energy

    from chirpcore.fitting.numpyro_internals import nuts_transition
    from chirpcore.fitting.numpyro_models import continuous_model

    def potential(position: Any) -> Any:
        sites = {"chirp": position[:2]} | {f"noise_{i}": position[2 + i] for i in range(len(position) - 2)}
        return potential_energy(continuous_model, (structure, data, prior), {}, sites)

    def one_chain(inputs: Any) -> Any:
        position, statistics = nuts_transition(potential, *inputs, MAX_TREE_DEPTH)  # type: ignore[call-arg]
        return jnp.concatenate([position, jnp.array(statistics)])

    return jax.lax.map(one_chain, (*state, keys))  # celerite2 has no vmap
