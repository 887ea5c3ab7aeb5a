"""Run a multilayer perceptron with rectified hidden units.

`forward` and `predict` take many cases at once. `predict_one` is for kernels that need one logit before they know the
next case.
"""

import functools
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from segmenter.runtime.floats import greater
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import data_pointer
from segmenter.runtime.threads import for_chunks

SUREST = 15.0
"""`predict` keeps its logits within this."""
_BLOCK, _SMALL_BLOCK, _MANY_INPUTS = 1024, 128, 256
"""So many cases pass through all layers together, or fewer with so many inputs, which keeps them in the cache."""
_NO_FLOOR = -1e30
_SUMS_IN_FLIGHT, _MOST_CHAINS = 64, 4
"""A narrow layer sums its inputs in several chains, so that no addition has to wait for the last."""
Network = list[np.ndarray]
"""float32 (units, inputs + 1) for each layer, with the bias last."""


def sigmoid(logits: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-logits))


def softmax(logits: np.ndarray) -> np.ndarray:
    """Along the first axis."""
    powers = np.exp(logits - logits.max(axis=0))
    return powers / powers.sum(axis=0)


@helper
def add_weighted(weights: Any, inputs: Any, out: Any) -> None:
    """Add each row of `inputs`, times its weight, to `out`.

    A matrix product would do, but its sums may depend on the number of threads of the library behind it.
    """
    count = len(inputs)
    for i in range(0, count - 3, 4):
        a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        wa, wb, wc, wd = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        for case in range(len(out)):
            out[case] += wa * a[case] + wb * b[case] + wc * c[case] + wd * d[case]
    for i in range(count - count % 4, count):
        a, wa = inputs[i], weights[i]
        for case in range(len(out)):
            out[case] += wa * a[case]


@kernel
def _layer(weights: Any, inputs: Any, floor: Any, outputs: Any) -> None:
    for unit in range(len(weights)):
        own, out = weights[unit], outputs[unit]
        for case in range(len(out)):
            out[case] = own[len(inputs)]
        add_weighted(own, inputs, out)
        for case in range(len(out)):
            out[case] = greater(out[case], floor)


@kernel
def _add_product(left: Any, right: Any, out: Any) -> None:
    for row in range(len(left)):
        add_weighted(left[row], right, out[row])


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return `left @ right` in float32, on one thread. It is quick where the rows of `right` are long."""
    if left.shape[1] != len(right):
        raise ValueError(f"A matrix of {left.shape} cannot be multiplied by one of {right.shape}.")
    out = np.zeros((len(left), right.shape[1]), np.float32)
    _add_product(np.ascontiguousarray(left, np.float32), np.ascontiguousarray(right, np.float32), out)
    return out


def forward(network: Network, features: np.ndarray) -> np.ndarray:
    """Return float32 (cases, outputs), for a row of `features` for each case."""
    if features.shape[1] != network[0].shape[1] - 1:
        raise ValueError(f"The network has {network[0].shape[1] - 1} inputs, and was given {features.shape[1]}.")
    found = np.empty((len(features), len(network[-1])), np.float32)

    def work(start: int, stop: int) -> None:
        values = features[start:stop].T
        for layer in network:
            inputs = np.ascontiguousarray(values, np.float32)
            values = np.empty((len(layer), stop - start), np.float32)
            _layer(layer, inputs, np.float32(_NO_FLOOR if layer is network[-1] else 0), values)
        found[start:stop] = values.T

    for_chunks(work, len(features), _BLOCK if features.shape[1] < _MANY_INPUTS else _SMALL_BLOCK)
    return found


def predict(network: Network, features: np.ndarray) -> np.ndarray:
    """Return the logit for each row of `features`, from a network with one output."""
    return forward(network, features).squeeze(axis=1).clip(-SUREST, SUREST)


def packed(network: Network) -> np.ndarray:
    """Return the network for `predict_one`: a record whose type holds its sizes, so a kernel is compiled for those."""
    layers = tuple(layer.T for layer in network)
    return np.array([layers], [(f"layer{depth}", np.float32, layer.shape) for depth, layer in enumerate(layers)])


def _weighted_sums(builder: Any, weights: Any, values: list[Any], units: int) -> Any:
    """Emit one layer. `weights` points at float32 (inputs + 1, units). Return a vector of the units."""
    row, place = ir.VectorType(ir.FloatType(), units), ir.IntType(32)

    def weights_of(i: int) -> Any:
        return builder.load(builder.bitcast(builder.gep(weights, [place(i * units)]), row.as_pointer()), align=4)

    chains = max(1, min(_SUMS_IN_FLIGHT // units, _MOST_CHAINS))
    totals = [weights_of(len(values))] + [row([0.0] * units)] * (chains - 1)
    for i, value in enumerate(values):
        alone = builder.insert_element(row(ir.Undefined), value, place(0))
        everywhere = builder.shuffle_vector(alone, alone, ir.VectorType(place, units)([0] * units))
        term = builder.fmul(everywhere, weights_of(i), flags=["contract"])
        totals[i % chains] = builder.fadd(totals[i % chains], term, flags=["contract"])
    return functools.reduce(builder.fadd, totals)


@intrinsic
def predict_one(_context: Any, network: Any, features: Any) -> Any:
    """Return the logit of a `packed` network for a contiguous float32 row, which may be longer than its inputs.

    Each layer is worked out in registers. Written as loops, this takes five times as long.
    """
    if features.dtype != types.float32 or features.layout != "C":
        return None
    shapes = [network.dtype.typeof(name).shape for name, _ in network.dtype.members]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args, arguments, strict=True)
        record, row = (data_pointer(context, builder, kind, array) for kind, array in arrays)
        place = ir.IntType(32)
        weights = builder.bitcast(record, ir.FloatType().as_pointer())
        values = [builder.load(builder.gep(row, [place(i)])) for i in range(shapes[0][0] - 1)]
        for depth, (rows, units) in enumerate(shapes, 1):
            total = _weighted_sums(builder, weights, values, units)
            if depth < len(shapes):
                zeros = total.type([0.0] * units)
                total = builder.select(builder.fcmp_ordered(">", total, zeros), total, zeros)
            values = [builder.extract_element(total, place(unit)) for unit in range(units)]
            weights = builder.gep(weights, [place(rows * units)])
        return values[0]

    return types.float32(network, features), generate
