"""Run JAX on the CPU, and keep its executables on disk. That interface is experimental, so only this file uses it.

A later process then skips importing NumPyro and tracing the model, which JAX's own compilation cache does not.
Those cost more than the sampling.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.metadata import version
from typing import Any

from chirpcore.runtime import cache

if "jax" not in sys.modules:  # starting a GPU takes its memory; a caller who wants one imports JAX first
    os.environ["JAX_PLATFORMS"] = "cpu"

import jax

_SERIALISER = "jax.experimental.serialize_executable"
_SOURCES = ("fitting/comb*.py", "fitting/jax_*.py", "fitting/numpyro_*.py", "hypotheses/*.py", "model/**/*.py")
_loaded: dict[str, Callable[..., Any]] = {}


@contextmanager
def on_the_cpu() -> Iterator[None]:
    """In double precision, and leaving the caller's own settings as they were."""
    if (platforms := jax.config.jax_platforms) and "cpu" not in platforms.split(","):  # type: ignore[attr-defined]
        jax.config.update("jax_platforms", f"{platforms},cpu")
    with jax.enable_x64(True), jax.default_device(jax.devices("cpu")[0]):
        yield


def compiled(make: Callable[[], Callable[..., Any]], example: tuple[Any, ...], name: str) -> Callable[..., Any]:
    """`name` tells apart what `make` returns. Whatever goes wrong with the cache, compiling again mends it."""
    shapes = jax.tree.map(lambda each: (jax.numpy.shape(each), str(jax.numpy.result_type(each))), example)
    key = f"{name} {shapes} {list(map(version, ('jaxlib', 'numpyro', 'celerite2')))} {cache.source_digest(*_SOURCES)}"
    if key not in _loaded and (stored := cache.load(key)) is not None:
        with suppress(Exception):
            function = import_module(_SERIALISER).deserialize_and_load(
                *pickle.loads(stored), "cpu", jax.devices("cpu")[:1]
            )
            jax.block_until_ready(function(*example))  # one that came from JAX's own cache loads, but cannot run
            _loaded[key] = function
    if key not in _loaded:
        _loaded[key] = jax.jit(make()).lower(*example).compile()
        if not jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
            with suppress(Exception):
                cache.store(key, pickle.dumps(import_module(_SERIALISER).serialize(_loaded[key])))
    return _loaded[key]
