"""Stacks of planes, and their bilinear enlargement band by band, so that no stack is ever held at full size.

A stack is float32 (rows, planes, columns). The planes of one row lie together, which lets loops along it vectorise.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.runtime.jit import kernel

Shape = tuple[int, int]
BAND_VALUES = 2**19
"""A band of a stack holds about so many numbers, or a single row."""
f32 = np.float32


class Stack(NamedTuple):
    """A stack that may be worked out only as its rows are asked for."""

    shape: Shape
    rows: Callable[[int, int], np.ndarray]  # from top and bottom to those rows, contiguous


def held(planes: np.ndarray) -> Stack:
    planes = np.ascontiguousarray(planes, f32)
    return Stack((len(planes), planes.shape[2]), lambda top, bottom: planes[top:bottom])


def band_height(width: int, planes: int) -> int:
    return max(1, BAND_VALUES // (width * planes))


class Taps(NamedTuple):
    """Between which two cells of a coarser line some positions lie."""

    first: np.ndarray
    second: np.ndarray
    share: np.ndarray  # of the second


def taps(positions: np.ndarray, fine: int, coarse: int) -> Taps:
    """The two lines have these numbers of cells, and the same ends."""
    place = ((positions + 0.5) * (coarse / fine) - 0.5).clip(0, coarse - 1)
    first = place.astype(np.int64)
    return Taps(first, np.minimum(first + 1, coarse - 1), (place - first).astype(f32))


def corners(y: np.ndarray, x: np.ndarray, fine: Shape, coarse: Shape) -> tuple[np.ndarray, np.ndarray]:
    """Return (4, pixels) twice: the flat indices of the coarse cells around some pixels, and their bilinear weights."""
    down, across = taps(y, fine[0], coarse[0]), taps(x, fine[1], coarse[1])
    cells = [row * coarse[1] + column for row in down[:2] for column in across[:2]]
    weights = [row * column for row in (1 - down.share, down.share) for column in (1 - across.share, across.share)]
    return np.array(cells), np.array(weights)


def interpolated(planes: np.ndarray, y: np.ndarray, x: np.ndarray, shape: Shape) -> np.ndarray:
    """Return (planes, pixels): a whole stack at some pixels of a picture of this shape."""
    cells, weights = corners(y, x, shape, (len(planes), planes.shape[2]))
    rows, columns = np.divmod(cells, planes.shape[2])
    return np.einsum("cnp,cn->pn", planes[rows, :, columns], weights)


@kernel
def _blend(rows: Any, first: Any, second: Any, share: Any, out: Any) -> None:
    for y in range(len(out)):
        upper, lower, weight, target = rows[first[y]], rows[second[y]], share[y], out[y]
        for i in range(len(target)):
            target[i] = upper[i] + weight * (lower[i] - upper[i])


def enlarged(stack: Stack, shape: Shape) -> Stack:
    """Its rows are fresh arrays, which the caller may change."""
    first, second, share = taps(np.arange(shape[0]), shape[0], stack.shape[0])

    def rows(top: int, bottom: int) -> np.ndarray:
        start = first[top]
        coarse = stack.rows(start, second[bottom - 1] + 1)
        lines = coarse.reshape(-1, coarse.shape[2])
        wide = cv2.resize(lines, (shape[1], len(lines)), interpolation=cv2.INTER_LINEAR).reshape(len(coarse), -1)
        out = np.empty((bottom - top, wide.shape[1]), f32)
        _blend(wide, first[top:bottom] - start, second[top:bottom] - start, share[top:], out)
        return out.reshape(bottom - top, -1, shape[1])

    return Stack(shape, rows)
