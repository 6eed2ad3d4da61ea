"""Compile with Numba, through chirpcore's own cache.

Numba's cache races when jobs share it, fails on a damaged file or a read-only install, and overlooks edits to
the functions that a kernel calls. Replacing it takes Numba's private interface, which only this file uses. If that
has changed, every process compiles afresh, and says so.
"""

import pickle
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite
import numba

from chirpcore.likelihood.kernels.simd_plain import LANES
from chirpcore.runtime import cache

_SOURCES = ("likelihood/kernels/*.py", "model/chirp.py", "model/noise/terms.py", "orbit/kepler.py", "orbit/light.py")
_njit: Any = numba.njit  # its stubs omit the options that spare compile time


@contextmanager
def _or_a_warning() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        text = f"chirpcore cannot cache its compiled code with Numba {numba.__version__}, so each run starts slowly"
        warnings.warn(f"{text} ({type(error).__name__}). Install the version in envs/requirements.txt.", stacklevel=1)


class _SharedCache:
    cache_path = None

    def __init__(self, name: str) -> None:
        self._name = f"{name} {numba.__version__} {llvmlite.__version__} {LANES} {cache.source_digest(*_SOURCES)}"

    def _key(self, signature: Any, context: Any) -> str:
        return f"{self._name} {signature} {context.codegen().magic_tuple()}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with _or_a_warning():
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            if stored := cache.load(self._key(sig, target_context)):
                rtsys.initialize(target_context)
                return CompileResult._rebuild(target_context, *pickle.loads(stored))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with _or_a_warning():
            from numba.core.serialize import dumps

            if not cres.lifted and not cres.library.has_dynamic_globals:  # addresses would not outlive the process
                cache.store(self._key(sig, cres.target_context), dumps(cres._reduce()))

    def flush(self) -> None:
        """Numba calls this to compile again."""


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
