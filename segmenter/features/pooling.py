"""Means of a coarse grid of features over the regions of a finer label map."""

from typing import Any

import numpy as np

from segmenter.imaging.pyramid import spread
from segmenter.runtime.jit import kernel

u32 = np.uint32


@kernel
def _add_runs(labels: Any, rows: Any, columns: Any, grid: Any, sums: Any, counts: Any) -> None:
    """Neighbours in a row mostly share their label and their cell, so each run of them is added once."""
    width = labels.shape[1]
    for y in range(len(labels)):
        run = 0
        for x in range(width):
            run += 1
            if x + 1 == width or labels[y, x + 1] != labels[y, x] or columns[x + 1] != columns[x]:
                label = u32(labels[y, x])
                own, cell = sums[label], grid[u32(rows[y]), u32(columns[x])]
                for channel in range(len(cell)):
                    own[channel] += np.float32(run) * cell[channel]
                counts[label] += run
                run = 0


def pool(grid: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
    """Return float32 (count, channels), with zeros for a label that has no pixel.

    `grid` is float32 (rows, columns, channels), and covers the same picture. Each pixel takes the cell that it lies in.
    """
    rows, columns = spread(grid.shape[0], labels.shape[0]), spread(grid.shape[1], labels.shape[1])
    sums, counts = np.zeros((count, grid.shape[2]), np.float32), np.zeros(count, np.int64)
    _add_runs(labels, rows, columns, np.ascontiguousarray(grid), sums, counts)
    return sums / np.maximum(counts, 1).astype(np.float32)[:, None]
