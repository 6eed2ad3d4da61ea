"""Compile with Numba, through chirpcore's own cache.

Numba's cache races when jobs share it, fails on a damaged file or a read-only install, and overlooks edits to
the functions that a kernel calls.
"""

import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from chirpcore.runtime import cache

_SOURCES = ("likelihood/kernels/*.py", "model/chirp.py")
_njit: Any = numba.njit  # its stubs omit the options that spare compile time


class _SharedCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def _key(self, signature: Any, context: Any) -> str:
        target = context.codegen().magic_tuple()
        return f"{self._name} {signature} {target} {numba.__version__} {cache.source_digest(*_SOURCES)}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        stored = cache.load(self._key(sig, target_context))
        if stored is None:
            return None
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(stored))

    def save_overload(self, sig: Any, cres: Any) -> None:
        cache.store(self._key(sig, cres.target_context), serialize.dumps(cres._reduce()))


def helper(function: Callable[..., Any]) -> Any:
    """A function that only kernels call.

    It becomes part of its caller, so loops unroll through it. Left apart, it would be optimised twice, and a first
    run would round differently from those that load the cache.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "forceinline": True}
    return _njit(error_model="numpy", **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point from Python. It may not allocate, which spares it all reference counting."""
    dispatcher: Any = _njit(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)
    dispatcher._cache = _SharedCache(function.__qualname__)
    return dispatcher
