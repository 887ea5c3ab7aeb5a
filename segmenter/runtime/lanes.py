"""Compare many labels of a row in one instruction, and get a bit for each. numba cannot say this by itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from segmenter.runtime.jit import helper

LANES, WINDOW_LANES = 16, 8
ALL_LANES = (1 << LANES) - 1
_LANES_TYPE = ir.VectorType(ir.IntType(32), LANES)


def data_pointer(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """Emit the address of an array's first element, by the struct proxy that numba's guide to extending it uses."""
    return cgutils.create_struct_proxy(array_type)(context, builder, value=array).data


def _load(context: Any, builder: Any, row_type: Any, row: Any, start: Any) -> Any:
    first = builder.gep(data_pointer(context, builder, row_type, row), [start])
    return builder.load(builder.bitcast(first, _LANES_TYPE.as_pointer()), align=4)


def _in_every_lane(builder: Any, label: Any, vector: Any) -> Any:
    alone = builder.insert_element(vector(ir.Undefined), label, ir.IntType(32)(0))
    return builder.shuffle_vector(alone, alone, vector([0] * vector.count))


def _equal_bits(builder: Any, first: Any, second: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed("==", first, second), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


def _is_row(row: Any) -> bool:
    return bool(row.dtype == types.int32 and row.ndim == 1 and row.layout == "C")


@intrinsic
def _equal_to_label(_context: Any, row: Any, _start: Any, _label: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        values, start, label = arguments
        in_every_lane = _in_every_lane(builder, label, _LANES_TYPE)
        return _equal_bits(builder, _load(context, builder, row, values, start), in_every_lane)

    return (types.int64(row, types.int64, types.int32), generate) if _is_row(row) else None


@intrinsic
def _equal_to_row(_context: Any, row: Any, _start: Any, _other: Any, _other_start: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first, second = (_load(context, builder, row, *place) for place in (arguments[:2], arguments[2:]))
        return _equal_bits(builder, first, second)

    return (types.int64(row, types.int64, row, types.int64), generate) if _is_row(row) else None


def window_lead(taps: Sequence[int]) -> Any:
    """Return a function for kernels, of int32 labels, a top row, a left column and two labels.

    It gives the weight of the first label less that of the second, in a square window whose weights are the products of
    these taps. It reads WINDOW_LANES labels of each row, which must all exist.
    """
    vector = ir.VectorType(ir.IntType(32), WINDOW_LANES)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        labels, top, left, *pair = arguments
        array = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=labels)
        width, total = builder.extract_value(array.shape, 1), vector(None)
        first, second = (_in_every_lane(builder, label, vector) for label in pair)
        for row, tap in enumerate(taps):
            start = builder.add(builder.mul(builder.add(top, top.type(row)), width), left)
            values = builder.load(builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer()), align=4)
            weights = vector([tap * other for other in taps] + [0] * (WINDOW_LANES - len(taps)))
            total = builder.add(total, builder.select(builder.icmp_signed("==", values, first), weights, vector(None)))
            total = builder.sub(total, builder.select(builder.icmp_signed("==", values, second), weights, vector(None)))
        for gap in (4, 2, 1):
            swapped = vector([lane ^ gap for lane in range(WINDOW_LANES)])
            total = builder.add(total, builder.shuffle_vector(total, total, swapped))
        return builder.extract_element(total, ir.IntType(32)(0))

    @intrinsic
    def lead(_context: Any, labels: Any, _top: Any, _left: Any, _first: Any, _second: Any) -> Any:
        if labels != types.Array(types.int32, 2, "C"):
            return None
        return types.int32(labels, types.int64, types.int64, types.int32, types.int32), generate

    return lead


@intrinsic
def lowest_bit(_context: Any, _bits: Any) -> Any:
    """Return the place of the lowest bit that is set."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@helper
def _clamped(row: Any, x: int) -> Any:
    return row[np.uint64(min(max(x, 0), len(row) - 1))]


@helper
def matches(row: Any, start: int, label: int, count: int) -> int:
    """Return a bit for each of `count` labels from `start` on that equals `label`. Past its ends, a row stays as it is.

    `row` is contiguous int32, and `count` is at most LANES.
    """
    if start >= 0 and start + LANES <= len(row):
        return _equal_to_label(row, start, label) & (1 << count) - 1
    bits = 0
    for lane in range(count):
        bits |= int(_clamped(row, start + lane) == label) << lane
    return bits


@helper
def differences(row: Any, other: Any, start: int, ahead: int) -> int:
    """Return a bit for each of LANES labels from `start` on that differs from the one `ahead` of it in `other`."""
    if start + ahead + LANES <= len(row):
        return _equal_to_row(row, start, other, start + ahead) ^ ALL_LANES
    bits = 0
    for lane in range(min(LANES, len(row) - ahead - start)):
        bits |= int(row[start + lane] != other[start + ahead + lane]) << lane
    return bits


@helper
def run_end(row: Any, start: int) -> int:
    """Return the first place after `start` with another label, or the row's length."""
    for block in range(start, len(row), LANES):
        others = matches(row, block, row[start], LANES) ^ ALL_LANES
        if others:
            return block + lowest_bit(others)
    return len(row)
