"""Round the borders of a label map, at its own size or a larger one, by a vote with Gaussian weights."""

import math
from typing import Any

import numpy as np

from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_rows

REACH = 2.5
"""In sigmas."""
MAJORITY = 0.501


@kernel
def _mark_even(labels: Any, side: int, runs: Any, even: Any) -> None:
    """Mark the squares of `side` pixels that hold one label, at their top left. `runs` is a buffer for one row."""
    height, width = labels.shape
    for y in range(height - 1, -1, -1):
        across = 0
        for x in range(width - 1, -1, -1):
            across = across + 1 if x + 1 < width and labels[y, x + 1] == labels[y, x] else 1
            below = runs[x] if y + 1 < height and labels[y + 1, x] == labels[y, x] else 0
            runs[x] = below + 1 if across >= side else 0
            even[y, x] = runs[x] >= side


@kernel
def _vote_rows(labels: Any, sure: Any, rows: Any, columns: Any, votes: Any, out: Any) -> None:
    """`rows` and `columns` hold, for each of `out`'s, where its window starts in `labels` and the window's weights.

    Where a window starts at a `sure` pixel, its middle label wins without a count.
    """
    (tops, row_weights), (lefts, column_weights) = rows, columns
    side = row_weights.shape[1]
    middle = np.uint64(side // 2)
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            top, left = np.uint64(tops[y]), np.uint64(lefts[x])
            winner = labels[top + middle, left + middle]
            most = np.float32(0)
            if not sure[top, left]:
                for i in range(np.uint64(side)):
                    for j in range(np.uint64(side)):
                        votes[np.uint32(labels[top + i, left + j])] += row_weights[y, i] * column_weights[x, j]
                for i in range(np.uint64(side)):
                    for j in range(np.uint64(side)):
                        label = labels[top + i, left + j]
                        if votes[np.uint32(label)] > most:
                            winner, most = label, votes[np.uint32(label)]
                        votes[np.uint32(label)] = 0
            out[y, x] = winner


def _windows(small: int, large: int, sigma: float, radius: int) -> tuple[np.ndarray, np.ndarray]:
    centres = (np.arange(large) + 0.5) * small / large - 0.5 + radius
    starts = np.rint(centres).astype(np.int64) - radius
    offsets = starts[:, None] + np.arange(2 * radius + 1) - centres[:, None]
    return starts, np.exp(-0.5 * (offsets / sigma) ** 2).astype(np.float32)


def _outvoted_rim(*weights: np.ndarray) -> int:
    """Return how wide a rim every window can lose, with over half of its weight still within."""
    rim, side = 0, weights[0].shape[1]
    while 2 * (rim + 1) < side:
        inner = np.s_[:, rim + 1 : side - rim - 1]
        if math.prod((one[inner].sum(axis=1) / one.sum(axis=1)).min() for one in weights) <= MAJORITY:
            break
        rim += 1
    return rim


def rounded(labels: np.ndarray, sigma: float, shape: tuple[int, int]) -> np.ndarray:
    """Return int32 labels of `shape`. `sigma` is in the pixels of `labels`, and label 0 votes like any other."""
    radius = math.ceil(REACH * sigma - 0.5)
    padded = np.pad(labels, radius, "edge").astype(np.int32, copy=False)
    even, out = np.empty(padded.shape, np.bool_), np.empty(shape, np.int32)
    (tops, weights), columns = (_windows(*sizes, sigma, radius) for sizes in zip(labels.shape, shape, strict=True))
    rim = _outvoted_rim(weights, columns[1])
    _mark_even(padded, 2 * (radius - rim) + 1, np.zeros(padded.shape[1], np.int64), even)
    sure = np.ascontiguousarray(even[rim:, rim:])
    count = int(labels.max()) + 1

    def work(top: int, bottom: int) -> None:
        _vote_rows(padded, sure, (tops[top:], weights[top:]), columns, np.zeros(count, np.float32), out[top:bottom])

    for_rows(work, shape)
    return out
