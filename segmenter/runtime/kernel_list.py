"""The list of kernels, with the types of their arguments and the jobs that call them.

With it, any process can compile any kernel, without the work that leads up to its call. `scripts/list_kernels.py`
writes it. A row that is missing or out of date only means that the kernel compiles on its first use.
"""

import json
import pkgutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import typeof, types

PATH = Path(__file__).with_name("kernels.jsonl")
_NETWORK = "packed network"


class Row(NamedTuple):
    kernel: str
    """Like "modes.density:_lay_out"."""
    jobs: list[str]
    arguments: list[Any]
    """As `described` gives them."""

    def compile(self) -> None:
        _named(self.kernel).dispatcher.compile(tuple(map(_type_of, self.arguments)))


def name_of(thing: Any) -> str:
    return f"{thing.__module__.removeprefix('segmenter.')}:{thing.__name__}"


def _named(name: str) -> Any:
    return pkgutil.resolve_name(f"segmenter.{name}")


def described(kind: Any) -> Any:
    """Return one of numba's types in JSON's: "int64", "uint8 3 C" for an array, a list for a tuple."""
    if isinstance(kind, types.Array) and isinstance(kind.dtype, types.Record):
        return {_NETWORK: [[name, *layer.shape] for name, layer in kind.dtype.members]}
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}" + ("" if kind.mutable else " readonly")
    if isinstance(kind, types.BaseNamedTuple):
        return {name_of(kind.instance_class): list(map(described, kind))}
    return list(map(described, kind)) if isinstance(kind, types.BaseTuple) else str(kind)


def _type_of(description: Any) -> Any:
    if isinstance(description, dict):
        ((name, fields),) = description.items()
        if name == _NETWORK:
            return typeof(np.empty(1, [(layer, np.float32, tuple(shape)) for layer, *shape in fields]))
        return types.BaseTuple.from_types(list(map(_type_of, fields)), _named(name))
    if isinstance(description, list):
        return types.BaseTuple.from_types(list(map(_type_of, description)))
    name, *array = description.split()
    element = types.boolean if name == "bool" else getattr(types, name)
    return types.Array(element, int(array[0]), array[1], readonly="readonly" in array) if array else element


def as_text(rows: Iterable[Row]) -> str:
    return "".join(json.dumps(row) + "\n" for row in rows)


def read_rows() -> list[Row]:
    """They are in the order of their first use."""
    return [Row(*json.loads(line)) for line in PATH.read_text("utf-8").splitlines()]
