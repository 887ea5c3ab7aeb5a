"""Position + CIELAB features, gathered into weighted cells."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from segmenter.runtime.hashing import find_slot, hash_table
from segmenter.runtime.jit import helper, kernel

LEAST_WIDENING = 1.1
_CHROMA_BITS = 20
_CHROMA_ZERO = 1 << _CHROMA_BITS - 1
_CHROMA_MASK = (1 << _CHROMA_BITS) - 1
"""A colour cell's key holds its place along L, then along a and b in so many bits each."""
u64 = np.uint64


@dataclass(frozen=True, eq=False)
class Cells:
    """The occupied cells of a grid in feature space."""

    points: np.ndarray
    """float32 (N, 5): each cell's centroid as x and y in shares of the long side, then L, a and b."""
    weights: np.ndarray
    """Pixels in each cell, counted by their opacity."""
    index: np.ndarray
    """int32 (H, W): each pixel's cell, or -1 where it is transparent."""
    hidden_variance: np.ndarray
    """(5,): the mean variance of the pixels about their cell's centroid, on each axis."""


@helper
def color_keys(lab: Any, per_unit: float, keys: Any) -> None:
    """Write a number for the colour cell of each pixel. `lab` is a flat row of them."""
    for x in range(len(keys)):
        lightness = np.int32((lab[u64(3 * x)] + 1.0) * per_unit)
        a = np.int32(lab[u64(3 * x + 1)] * per_unit + (_CHROMA_ZERO + 0.5))
        b = np.int32(lab[u64(3 * x + 2)] * per_unit + (_CHROMA_ZERO + 0.5))
        keys[x] = (np.int64(lightness) << 2 * _CHROMA_BITS) | (np.int64(a) << _CHROMA_BITS) | np.int64(b)


@helper
def color_cell_centre(key: int, per_unit: float) -> Any:
    """Return the middle of the colour cell `key`, in cell sides."""
    a = (key >> _CHROMA_BITS & _CHROMA_MASK) - _CHROMA_ZERO
    b = (key & _CHROMA_MASK) - _CHROMA_ZERO
    return np.float32((key >> 2 * _CHROMA_BITS) + 0.5 - per_unit), np.float32(a), np.float32(b)


@kernel
def _bin(lab: Any, alpha: Any, edges: Any, per_unit: float, strip: Any, table: Any, keys: Any, index: Any) -> int:
    """`lab` is (H, 3 W), and `edges` has the tiles' rows and columns. `strip` holds the keys of one row of tiles."""
    (rows, columns), count = edges, 0
    for row in range(len(rows) - 1):
        top = u64(rows[row])
        for y in range(top, u64(rows[row + 1])):
            color_keys(lab[y], per_unit, strip[y - top])
        for column in range(len(columns) - 1):
            oldest = count
            for y in range(top, u64(rows[row + 1])):
                for x in range(u64(columns[column]), u64(columns[column + 1])):
                    if alpha[y, x] == 0:
                        index[y, x] = -1
                        continue
                    key = strip[y - top, x]
                    slot = find_slot(table, keys, key, oldest)
                    if table[slot] < oldest:
                        table[slot], keys[count] = count, key
                        count += 1
                    index[y, x] = table[slot]
    return count


@kernel
def _add_up(lab: Any, alpha: Any, index: Any, sums: Any, squares: Any) -> None:
    xx = yy = ll = aa = bb = 0.0
    for y in range(index.shape[0]):
        for x in range(index.shape[1]):
            if index[y, x] >= 0:
                cell, weight = np.uint32(index[y, x]), np.float64(alpha[y, x])
                feature = x + 0.5, y + 0.5, np.float64(lab[y, x, 0]), np.float64(lab[y, x, 1]), np.float64(lab[y, x, 2])
                for axis in range(5):
                    sums[cell, axis] += weight * feature[axis]
                sums[cell, 5] += weight
                xx, yy = xx + weight * feature[0] ** 2, yy + weight * feature[1] ** 2
                ll, aa, bb = ll + weight * feature[2] ** 2, aa + weight * feature[3] ** 2, bb + weight * feature[4] ** 2
    squares[0], squares[1], squares[2], squares[3], squares[4] = xx, yy, ll, aa, bb


def tile_edges(length: int, side: float) -> np.ndarray:
    """Return where a side of the image is cut into tiles of about `side` pixels, from 0 to `length`."""
    return np.linspace(0, length, max(1, round(length / max(side, 1))) + 1).round().astype(np.int64)


def gather_cells(lab: np.ndarray, alpha: np.ndarray, spatial_side: float, color_side: float) -> Cells:
    """Bin pixels into cells. `spatial_side` is a share of the long side, and may be infinite."""
    long_side = max(alpha.shape)
    rows, columns = (tile_edges(length, spatial_side * long_side) for length in alpha.shape)
    table = hash_table(np.diff(rows).max() * np.diff(columns).max())
    index = np.empty(alpha.shape, np.int32)
    strip, keys = np.empty((np.diff(rows).max(), alpha.shape[1]), np.int64), np.empty(alpha.size, np.int64)
    count = _bin(lab.reshape(len(lab), -1), alpha, (rows, columns), 1 / color_side, strip, table, keys, index)
    sums = np.zeros((count, 6))
    squares = np.zeros(5)
    scale = np.array([long_side] * 2 + [1] * 3)
    _add_up(lab, alpha, index, sums, squares)
    moments, opacities = sums.T[:5].copy(), sums[:, 5].copy()  # NumPy is slow along short rows.
    means = moments / opacities
    hidden = np.maximum(squares - np.einsum("ij,ij->i", means, moments), 0) / opacities.sum()
    points = (means / scale[:, None]).T.astype(np.float32, order="C")
    return Cells(points, opacities / 255, index, hidden / scale**2)


def gather_colors(lab: np.ndarray, alpha: np.ndarray, side: float, most: int) -> tuple[Cells, float]:
    """Bin pixels by colour alone, widening cells from `side` until there are at most `most`. Also return their side."""
    while True:
        cells = gather_cells(lab, alpha, math.inf, side)
        excess = len(cells.weights) / most
        if excess <= 1:
            return cells, side
        side *= max(LEAST_WIDENING, excess ** (1 / 3))
