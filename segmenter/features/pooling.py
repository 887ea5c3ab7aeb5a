"""Means of a coarse grid of features over the regions of a finer label map."""

from typing import Any

import numpy as np

from segmenter.imaging.pyramid import starts
from segmenter.runtime.jit import kernel

u32 = np.uint32


@kernel
def _add_cells(labels: Any, tops: Any, lefts: Any, grid: Any, tally: Any, sums: Any, counts: Any) -> None:
    """A cell may have many channels, so its pixels are first tallied by label, and it is added once for each."""
    for row in range(grid.shape[0]):
        for column in range(grid.shape[1]):
            cell, covered = grid[row, column], labels[tops[row] : tops[row + 1], lefts[column] : lefts[column + 1]]
            for y in range(covered.shape[0]):
                for x in range(covered.shape[1]):
                    tally[u32(covered[y, x])] += 1
            for y in range(covered.shape[0]):
                for x in range(covered.shape[1]):
                    label = u32(covered[y, x])
                    if tally[label]:
                        own, pixels = sums[label], np.float32(tally[label])
                        for channel in range(len(cell)):
                            own[channel] += pixels * cell[channel]
                        counts[label] += tally[label]
                        tally[label] = 0


def pool(grid: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
    """Return float32 (count, channels), with zeros for a label that has no pixel.

    `grid` is float32 (rows, columns, channels), and covers the same picture. Each pixel takes the cell that it lies in.
    """
    tops, lefts = map(starts, grid.shape[:2], labels.shape)
    sums, (tally, counts) = np.zeros((count, grid.shape[2]), np.float32), np.zeros((2, count), np.int64)
    _add_cells(labels, tops, lefts, np.ascontiguousarray(grid), tally, sums, counts)
    return sums / np.maximum(counts, 1).astype(np.float32)[:, None]
