"""One NUTS transition on the continuous model, compiled once and kept on disk.

Storing the executable itself lets a later process skip importing NumPyro and tracing the model, which JAX's own
compilation cache does not. Those cost more than the sampling.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.experimental import serialize_executable

from chirpcore.fitting.jax_likelihood import Data, Structure, jnp, prepare
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import ChirpPrior
from chirpcore.model.model import Model
from chirpcore.runtime import cache

MAX_TREE_DEPTH = 2  # the jumps do the long-range mixing
_SOURCES = ("fitting/nuts.py", "fitting/jax_likelihood.py", "fitting/numpyro_models.py", "model/**/*.py")
_loaded: dict[str, Callable[..., Any]] = {}


class Transition(NamedTuple):
    positions: Array
    potential: Array
    acceptance: Array
    diverged: Array


class Nuts:
    """Positions are unconstrained, with shape (chain, parameter)."""

    def __init__(self, model: Model, n_chains: int) -> None:
        structure, data = prepare(model)
        self._cpu = jax.devices("cpu")[0]  # celerite2 has no other backend
        self._constants = jax.device_put(jax.tree.map(np.asarray, (data, model.chirp_prior)), self._cpu)
        shape = (n_chains, 2 + len(model.nuisance_prior))
        example = (np.zeros((3, *shape)), np.zeros((n_chains, 2), np.uint32), *self._constants)
        with jax.default_device(self._cpu):
            self._step = _executable(structure, example)

    def step(self, rng: np.random.Generator, positions: Array, step_sizes: Array) -> Transition:
        state = np.stack([positions, step_sizes, rng.standard_normal(positions.shape)])
        keys = rng.integers(2**32, size=(len(positions), 2), dtype=np.uint32)
        result = np.asarray(self._step(state, keys, *self._constants))
        return Transition(result[:, :-3], result[:, -3], result[:, -2], result[:, -1] > 0)


def _executable(structure: Structure, example: tuple[Any, ...]) -> Callable[..., Any]:
    versions = [version(package) for package in ("jax", "jaxlib", "numpyro", "celerite2")]
    key = f"nuts {structure} {jax.tree.map(np.shape, example)} {versions} {cache.source_digest(*_SOURCES)}"
    if key not in _loaded and (stored := cache.load(key)) is not None:
        with suppress(Exception):  # whatever is wrong with it, compiling again mends it
            devices = jax.devices("cpu")[:1]
            code, inputs, outputs = pickle.loads(stored)
            _loaded[key] = serialize_executable.deserialize_and_load(code, inputs, outputs, "cpu", devices)
    if key not in _loaded:
        _loaded[key] = compiled = jax.jit(partial(_transitions, structure)).lower(*example).compile()
        with suppress(ValueError, NotImplementedError):  # some JAX settings rule out serialising
            cache.store(key, pickle.dumps(serialize_executable.serialize(compiled)))
    return _loaded[key]


def _transitions(structure: Structure, state: Any, keys: Any, data: Data, prior: ChirpPrior) -> Any:
    from numpyro.infer import hmc_util
    from numpyro.infer.util import potential_energy

    from chirpcore.fitting.numpyro_models import continuous_model

    def potential(position: Any) -> Any:
        sites = {"chirp": position[:2]} | {f"noise_{i}": position[2 + i] for i in range(len(position) - 2)}
        return potential_energy(continuous_model, (structure, data, prior), {}, sites)

    def one_chain(inputs: Any) -> Any:
        position, step_sizes, standard_momentum, key = inputs
        kinetic = hmc_util.euclidean_kinetic_energy
        start, leapfrog = hmc_util.velocity_verlet(potential, kinetic)
        tree = hmc_util.build_tree(
            leapfrog,
            kinetic,
            start(position, standard_momentum / step_sizes),
            step_sizes**2,
            1.0,
            jax.random.wrap_key_data(key, impl="threefry2x32"),
            max_tree_depth=MAX_TREE_DEPTH,
        )
        statistics = [tree.z_proposal_pe, tree.sum_accept_probs / tree.num_proposals, tree.diverging]
        return jnp.concatenate([tree.z_proposal, jnp.array(statistics)])

    return jax.lax.map(one_chain, (*state, keys))  # celerite2 has no vmap
