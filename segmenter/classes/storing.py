"""Arrays as bare bytes, one after the other. The reader knows their types and shapes, so a file cannot choose them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from segmenter.settings.stored import need

LARGEST_VALUE = 1e9
"""No feature or weight comes near it, and sums of such values cannot overflow."""


def joined(arrays: Iterable[np.ndarray]) -> bytes:
    return b"".join(array.astype(array.dtype.newbyteorder("<")).tobytes() for array in arrays)


def parted(content: bytes, layout: Sequence[tuple[str, tuple[int, ...]]], what: str) -> list[np.ndarray]:
    """Return an array for each type and shape. `what` names them all in an error."""
    sizes = [np.dtype(kind).itemsize * math.prod(shape) for kind, shape in layout]
    need(sum(sizes) == len(content), what)
    arrays, start = [], 0
    for (kind, shape), size in zip(layout, sizes, strict=True):
        arrays.append(np.frombuffer(content[start : start + size], kind).reshape(shape).copy())
        need(float(abs(arrays[-1]).max(initial=0)) <= LARGEST_VALUE, what)
        start += size
    return arrays
