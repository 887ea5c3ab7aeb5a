"""Powers, logarithms and extremes in float32 for kernels. Unlike the library's, these vectorise well."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from segmenter.runtime.jit import helper

f32 = np.float32
GAUSSIAN = -0.5 / math.log(2)
"""exp(-d² / 2) is 2 ** (GAUSSIAN * d²)."""
_DOUBLING, _ONE = 2**23, 127 * 2**23
"""Read as an integer, a float grows by the first when it doubles, and is the second when it is 1."""
_CUBE_ROOT_BIAS = 2 / 3 * _ONE - 0.0331 * _DOUBLING
_ROOT_OF_HALF = int(f32(0.5**0.5).view(np.int32))


def _reinterpreted(source: Any, target: Any, llvm_target: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], llvm_target)

    return target(source), generate


@intrinsic
def _as_float(_context: Any, _bits: Any) -> Any:
    return _reinterpreted(types.int32, types.float32, ir.FloatType())


@intrinsic
def _as_bits(_context: Any, _value: Any) -> Any:
    return _reinterpreted(types.float32, types.int32, ir.IntType(32))


def _extreme(instruction: str) -> Any:
    @intrinsic
    def extreme(_context: Any, first: Any, second: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            kind = arguments[0].type
            function = builder.module.declare_intrinsic(instruction, [kind], ir.FunctionType(kind, [kind, kind]))
            return builder.call(function, arguments, fastmath=("fast",))

        return (first(first, first), generate) if first == second and isinstance(first, types.Float) else None

    return extreme


lesser, greater = _extreme("llvm.minnum"), _extreme("llvm.maxnum")
"""For `a[i] = min(a[i], b)` in a long loop. LLVM turns that into a masked store, which AMD's processors do slowly."""


@helper
def tagged(value: Any, tag: int, tags: int) -> Any:
    """Put `tag` in the last bits of a normal float, so that it goes along to a minimum. `tags` is a power of two."""
    return _as_float(np.int32(_as_bits(value) & np.int32(-tags) | np.int32(tag)))


@helper
def exp2(power: Any) -> Any:
    """Return 2 ** power for power <= 0, within 4e-6."""
    power = max(power, f32(-120))
    whole = np.floor(power)
    part = power - whole
    tail = f32(0.24144275) + part * (f32(0.05201146) + part * f32(0.01353417))
    mantissa = f32(1.0000026) + part * (f32(0.69300383) + part * tail)
    return mantissa * _as_float(np.int32(whole * f32(_DOUBLING) + f32(_ONE)))


@helper
def log(value: Any) -> Any:
    """Return the natural logarithm of a positive value, within 1e-5."""
    doublings = np.int32(_as_bits(value) - _ROOT_OF_HALF) >> 23
    near_one = _as_float(np.int32(_as_bits(value) - doublings * _DOUBLING))
    ratio = (near_one - f32(1)) / (near_one + f32(1))
    series = f32(2) + ratio * ratio * (f32(2 / 3) + ratio * ratio * f32(2 / 5))
    return ratio * series + f32(np.int32(doublings)) * f32(math.log(2))


@helper
def cube_root(value: Any) -> Any:
    """Return that of a positive value, within a share of 2e-5: a guess from its bits, and a step of Halley's method."""
    guess = _as_float(np.int32(f32(_as_bits(value)) * f32(1 / 3) + f32(_CUBE_ROOT_BIAS)))
    cube = guess * guess * guess
    return guess * (cube + value + value) / (cube + cube + value)
