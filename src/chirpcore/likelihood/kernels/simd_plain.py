"""The SIMD type in NumPy, for NUMBA_DISABLE_JIT=1. It is slow, but checks every index and runs in a debugger."""

from typing import Any

import numpy as np
from llvmlite.binding import get_host_cpu_features

from chirpcore.model.arrays import Array

MOST_LANES = 16
# One register of float32. With two for each vector, the filter's states would spill. Only rounding differs.
LANES = MOST_LANES if get_host_cpu_features().get("avx512f") else MOST_LANES // 2
MOST_LOCAL_VECTORS = 64


class _Lanes(np.ndarray):
    """A value, as in a register: `a += b` must leave any other name for `a` alone."""

    __iadd__, __isub__ = np.ndarray.__add__, np.ndarray.__sub__  # type: ignore[assignment]
    __imul__, __itruediv__ = np.ndarray.__mul__, np.ndarray.__truediv__  # type: ignore[assignment]


def _vectors(array: Array, index: int) -> Array:
    if not 0 <= index < array.size // LANES:
        raise IndexError(f"vector {index} of {array.size // LANES}")
    return array.reshape(-1)[index * LANES : (index + 1) * LANES]


def load(array: Array, index: int) -> Any:
    return _vectors(array, index).copy().view(_Lanes)


def store(array: Array, index: int, value: Any) -> None:
    _vectors(array, index)[:] = value


def filled(array: Array, value: Any) -> Any:
    return np.full(LANES, value, array.dtype).view(_Lanes)


def local_vectors(array: Array) -> Array:
    return np.zeros(MOST_LOCAL_VECTORS * LANES, array.dtype)


def largest(x: Any) -> Any:
    return np.asarray(x).max()


def any_positive(x: Any) -> bool:
    return bool((x > 0).any())


def exp2_minus_one(x: Any) -> Any:
    return np.expm1(x * np.log(2.0))


def cos_sin_of_cycles(cycles: Any) -> tuple[Any, Any]:
    angle = 2.0 * np.pi * (cycles - np.rint(cycles))
    return np.cos(angle), np.sin(angle)


def mantissa_and_exponent(x: Any) -> tuple[Any, Any]:
    mantissa, exponent = np.frexp(x)
    return 2.0 * mantissa, (exponent - 1).astype(x.dtype)


sqrt, absolute, log2 = np.sqrt, np.abs, np.log2
