"""Keep JAX's compiled executables on disk. That interface is experimental, so only this file uses it.

A later process then skips importing NumPyro and tracing the model, which JAX's own compilation cache does not.
Those cost more than the sampling.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import jax

from chirpcore.runtime import cache

_SERIALISER = "jax.experimental.serialize_executable"
_loaded: dict[str, Callable[..., Any]] = {}


def compiled(function: Callable[..., Any], example: tuple[Any, ...], key: str) -> Callable[..., Any]:
    """Whatever goes wrong with the cache, compiling again mends it."""
    if key not in _loaded and (stored := cache.load(key)) is not None:
        with suppress(Exception):
            load = import_module(_SERIALISER).deserialize_and_load
            _loaded[key] = load(*pickle.loads(stored), "cpu", jax.devices("cpu")[:1])
    if key not in _loaded:
        _loaded[key] = jax.jit(function).lower(*example).compile()
        with suppress(Exception):
            cache.store(key, pickle.dumps(import_module(_SERIALISER).serialize(_loaded[key])))
    return _loaded[key]
