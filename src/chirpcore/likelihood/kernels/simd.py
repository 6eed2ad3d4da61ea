"""A SIMD vector type for Numba: `LANES` floats that stay in registers and take + − × ÷.

The recursions here run along time and cannot be vectorised that way, so each lane carries its own template.
LLVM splits the vectors to suit any processor. Arrays are addressed as flat runs of whole vectors, unchecked.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.extending import lower_builtin, models, register_model, type_callable

from chirpcore.likelihood.kernels import simd_plain
from chirpcore.likelihood.kernels.simd_plain import LANES, MOST_LANES, MOST_LOCAL_VECTORS
from chirpcore.model.arrays import Array

intrinsic: Any = extending.intrinsic  # callers leave out the typing context, which its stubs do not allow for

_FUSED = ("contract",)


def aligned_zeros(n_vectors: int, dtype: Any) -> Array:
    """A flat array that starts on a cache line, so that no vector straddles two."""
    padded = np.zeros(n_vectors * LANES + MOST_LANES, dtype)
    start = -padded.__array_interface__["data"][0] % 64 // padded.itemsize
    return padded[start : start + n_vectors * LANES]


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), LANES))


def _is_single(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.FloatType)


def _constant(like: Any, value: float) -> Any:
    return ir.Constant(like.type, [value] * LANES)


def _spread(context: Any, builder: Any, value: Any, source: Any, lanes: _Lanes) -> Any:
    if isinstance(source, _Lanes):
        return value
    undefined = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(undefined, context.cast(builder, value, source, lanes.dtype), ir.IntType(32)(0))
    return builder.shuffle_vector(first, undefined, ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES))


def _call(builder: Any, name: str, vector: Any, result_type: Any = None) -> Any:
    full_name = f"llvm.{name}.v{LANES}f{32 if _is_single(vector) else 64}"
    signature = ir.FunctionType(result_type or vector.type, [vector.type])
    function = builder.module.globals.get(full_name) or ir.Function(builder.module, signature, full_name)
    return builder.call(function, [vector])


def _polynomial(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    total = _constant(x, coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = builder.fadd(builder.fmul(total, x, flags=_FUSED), _constant(x, coefficient), flags=_FUSED)
    return total


def _bit_layout(vector: Any) -> tuple[Any, int, int]:
    """The matching integer vector type, the bits of mantissa, and the exponent's bias."""
    width, mantissa_bits, bias = (32, 23, 127) if _is_single(vector) else (64, 52, 1023)
    return ir.VectorType(ir.IntType(width), LANES), mantissa_bits, bias


def _define_operator(operation: Callable[..., Any], emit: Callable[..., Any]) -> None:
    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _Lanes):
            return left if left == right or isinstance(right, types.Number) else None
        return right if isinstance(right, _Lanes) and isinstance(left, types.Number) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *operand, signature.return_type) for operand in operands))

    type_callable(operation)(lambda context: typer)
    for pair in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(operation, *pair)(lower)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, name)(left, right, flags=_FUSED)


def maximum(left: Any, right: Any) -> Any:
    """Lane by lane, in compiled code."""
    return np.maximum(left, right)


for _name, _opcode in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _instruction(_opcode))
    _define_operator(getattr(operator, f"i{_name}"), _instruction(_opcode))
_define_operator(maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type = signature.args[0]
    is_local = isinstance(array_type, types.CPointer)
    data = values[0] if is_local else context.make_array(array_type)(context, builder, values[0]).data
    vectors = builder.bitcast(data, context.get_value_type(_Lanes(array_type.dtype)).as_pointer())
    return builder.gep(vectors, [values[1]])


@intrinsic
def local_vectors(typing: Any, array: Any) -> Any:
    """Room for `MOST_LOCAL_VECTORS` at the precision of `array`. Nothing can alias it, so it may stay in registers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        room_type = ir.ArrayType(context.get_value_type(_Lanes(array.dtype)), MOST_LOCAL_VECTORS)
        with builder.goto_entry_block():
            room = builder.alloca(room_type)
            builder.store(room_type(None), room)
        return builder.bitcast(room, context.get_value_type(signature.return_type))

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _Lanes(array.dtype)(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _spread(context, builder, values[2], signature.args[2], _Lanes(array.dtype))
        builder.store(vector, _address(context, builder, signature, values), align=4)

    return types.void(array, types.intp, value), emit


@intrinsic
def filled(typing: Any, array: Any, value: Any) -> Any:
    """`value` in every lane, at the precision of `array`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[1], signature.args[1], signature.return_type)

    return _Lanes(array.dtype)(array, value), emit


def _function(result_type: Callable[[Any], Any]) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, vector)` into a function of one vector."""

    def define(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            result = emit(builder, values[0])
            return context.make_tuple(builder, signature.return_type, result) if isinstance(result, tuple) else result

        def typer(typing: Any, vector: Any) -> Any:
            return result_type(vector)(vector), lower

        typer.__name__ = emit.__name__
        return intrinsic(typer)

    return define


_to_vector = _function(lambda lanes: lanes)
_to_pair = _function(lambda lanes: types.UniTuple(lanes, 2))


@_to_vector
def sqrt(builder: Any, x: Any) -> Any:
    return _call(builder, "sqrt", x)


@_to_vector
def absolute(builder: Any, x: Any) -> Any:
    return _call(builder, "fabs", x)


@_function(lambda lanes: lanes.dtype)
def largest(builder: Any, x: Any) -> Any:
    reduced = _call(builder, "vector.reduce.fmax", x, x.type.element)
    reduced.fastmath.add("nnan")
    return reduced


@_function(lambda lanes: types.boolean)
def any_positive(builder: Any, x: Any) -> Any:
    mask = builder.bitcast(builder.fcmp_ordered(">", x, _constant(x, 0.0)), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


@_to_vector
def exp2_minus_one(builder: Any, x: Any) -> Any:
    """2^x − 1 for |x| ≤ 120, accurate near zero."""
    whole = _call(builder, "rint", x)
    part = builder.fsub(x, whole)
    series = [math.log(2.0) ** n / math.factorial(n) for n in range(1, 7 if _is_single(x) else 14)]
    small = builder.fmul(part, _polynomial(builder, part, series))
    integers, mantissa_bits, bias = _bit_layout(x)
    exponent = builder.fptosi(builder.fadd(whole, _constant(x, bias)), integers)
    power = builder.bitcast(builder.shl(exponent, _constant(exponent, mantissa_bits)), x.type)
    return builder.fadd(builder.fmul(power, small, flags=_FUSED), builder.fsub(power, _constant(x, 1.0)), flags=_FUSED)


@_to_vector
def log2(builder: Any, x: Any) -> Any:
    """For a positive x; accurate near one, because the mantissa is taken from √½ to √2."""
    integers, mantissa_bits, _ = _bit_layout(x)
    bits, one = builder.bitcast(x, integers), _constant(x, 1.0)
    shift, root_half = _constant(bits, mantissa_bits), builder.bitcast(_constant(x, math.sqrt(0.5)), integers)
    exponent = builder.ashr(builder.sub(bits, root_half), shift)
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), x.type)
    ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
    series = [2.0 / (math.log(2.0) * n) for n in range(1, 11 if _is_single(x) else 23, 2)]
    fraction = builder.fmul(ratio, _polynomial(builder, builder.fmul(ratio, ratio), series))
    return builder.fadd(builder.sitofp(exponent, x.type), fraction)


@_to_pair
def cos_sin_of_cycles(builder: Any, cycles: Any) -> Any:
    """cos and sin of 2π × cycles, from series for the half angle."""
    part = builder.fsub(cycles, _call(builder, "rint", cycles))
    square = builder.fmul(part, part)
    terms = [(-1) ** (n // 2) * math.pi**n / math.factorial(n) for n in range(12 if _is_single(cycles) else 22)]
    half_cos = _polynomial(builder, square, terms[0::2])
    half_sin = builder.fmul(part, _polynomial(builder, square, terms[1::2]))
    twice = builder.fadd(half_sin, half_sin)
    cos = builder.fsub(_constant(cycles, 1.0), builder.fmul(twice, half_sin, flags=_FUSED), flags=_FUSED)
    return cos, builder.fmul(twice, half_cos)


@_to_pair
def mantissa_and_exponent(builder: Any, x: Any) -> Any:
    """Split a positive x into m × 2^e with 1 ≤ m < 2, so that a long product cannot overflow."""
    integers, mantissa_bits, bias = _bit_layout(x)
    bits = builder.bitcast(x, integers)
    exponent = builder.sub(builder.lshr(bits, _constant(bits, mantissa_bits)), _constant(bits, bias))
    mantissa = builder.sub(bits, builder.shl(exponent, _constant(bits, mantissa_bits)))
    return builder.bitcast(mantissa, x.type), builder.sitofp(exponent, x.type)


if config.DISABLE_JIT:  # type: ignore[attr-defined]
    globals().update({name: each for name, each in vars(simd_plain).items() if not name.startswith("_")})
