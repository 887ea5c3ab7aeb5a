"""Write the few parts of an ONNX model that the encoder needs.

The `onnx` package could do this, but it is a large dependency for five kinds of message. The numbers of the fields are
those of onnx.proto, and the encoding is that of Protocol Buffers.
"""

import struct
from collections.abc import Sequence

import numpy as np

FORMAT_VERSION = 8
RUNTIMES_OWN = "com.microsoft"
OPERATOR_SETS = {"": 17, RUNTIMES_OWN: 1}
_ELEMENT_TYPES = {"float32": 1, "uint8": 2, "int8": 3, "int64": 7}
_WHOLE, _BYTES, _FLOAT = 0, 2, 5
"""How a field's value is encoded."""
Value = int | float | str | bytes


def _varint(number: int) -> bytes:
    number %= 2**64
    sevens = [number >> shift & 0x7F for shift in range(0, max(number.bit_length(), 1), 7)]
    return bytes([0x80 | seven for seven in sevens[:-1]] + sevens[-1:])


def _field(number: int, value: Value) -> bytes:
    if isinstance(value, int):
        return _varint(number << 3 | _WHOLE) + _varint(value)
    if isinstance(value, float):
        return _varint(number << 3 | _FLOAT) + struct.pack("<f", value)
    content = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | _BYTES) + _varint(len(content)) + content


def _message(fields: dict[int, Value | list]) -> bytes:
    """A list is a repeated field."""
    lists = {number: values if isinstance(values, list) else [values] for number, values in fields.items()}
    return b"".join(_field(number, value) for number, values in lists.items() for value in values)


def _attribute(name: str, value: int | float) -> bytes:
    return _message({1: name, 3: value, 20: 2} if isinstance(value, int) else {1: name, 2: value, 20: 1})


def _float_tensor(name: str) -> bytes:
    """Declare an input or an output of any shape."""
    return _message({1: name, 2: _message({1: _message({1: _ELEMENT_TYPES["float32"]})})})


class GraphWriter:
    def __init__(self) -> None:
        self._nodes: list[bytes] = []
        self._constants: list[bytes] = []

    def _named(self, operand: str | np.ndarray) -> str:
        if isinstance(operand, str):
            return operand
        name = f"constant{len(self._constants)}"
        kind = _ELEMENT_TYPES[operand.dtype.name]
        self._constants.append(_message({1: list(operand.shape), 2: kind, 8: name, 9: operand.tobytes()}))
        return name

    def add(self, operator: str, *operands: str | np.ndarray, name: str = "", **attributes: int | float) -> str:
        """Add a node, and return the name of its output. An operator may start with its domain and a dot."""
        domain, _, kind = operator.rpartition(".")
        name = name or f"value{len(self._nodes)}"
        inputs = list(map(self._named, operands))
        settings = [_attribute(*one) for one in attributes.items()]
        self._nodes.append(_message({1: inputs, 2: name, 4: kind, 5: settings, 7: domain}))
        return name

    def model(self, inputs: Sequence[str], outputs: Sequence[str]) -> bytes:
        ends = {11: list(map(_float_tensor, inputs)), 12: list(map(_float_tensor, outputs))}
        graph = _message({1: self._nodes, 2: "graph", 5: self._constants, **ends})
        operator_sets = [_message({1: domain, 2: version}) for domain, version in OPERATOR_SETS.items()]
        return _message({1: FORMAT_VERSION, 7: graph, 8: operator_sets})
