"""celerite2's low-level solvers. Its public classes cannot give each row loadings of its own.

They are outside its stable interface, so only this file imports them.
"""

from typing import Any

from celerite2.driver import factor, general_matmul_lower, general_matmul_upper, matmul_lower, solve_lower, solve_upper

__all__ = [
    "factor",
    "general_matmul_lower",
    "general_matmul_upper",
    "jax_operations",
    "matmul_lower",
    "solve_lower",
    "solve_upper",
]


def jax_operations() -> Any:
    """Call this with JAX in double precision, or celerite2 switches that on for the whole process."""
    from celerite2.jax import ops

    return ops
