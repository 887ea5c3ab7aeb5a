"""Convolutional layers on a small grid, as dense networks that see each cell's window."""

import itertools

import numpy as np

from segmenter.networks.dense import Network, forward

WINDOW = list(itertools.product((-1, 0, 1), repeat=2))
"""The offsets, down and across, of a 3 x 3 window."""


def window_names(names: tuple[str, ...]) -> tuple[str, ...]:
    """Name the channels of `windows`."""
    return tuple(f"{y:+} {x:+} {name}" for y, x in WINDOW for name in names)


def windows(grid: np.ndarray, dilation: int = 1) -> np.ndarray:
    """Give each cell the channels of its whole window. Beyond the frame, the outermost cells repeat."""
    rows, columns = (np.arange(length) for length in grid.shape[:2])

    def shifted(y: int, x: int) -> np.ndarray:
        return grid.take(rows + dilation * y, axis=0, mode="clip").take(columns + dilation * x, axis=1, mode="clip")

    return np.dstack([shifted(y, x) for y, x in WINDOW])


def on_grid(network: Network, grid: np.ndarray) -> np.ndarray:
    rows, columns = grid.shape[:2]
    return forward(network, grid.reshape(rows * columns, -1)).reshape(rows, columns, -1)


def unfolded(outputs: np.ndarray, cells: int) -> np.ndarray:
    """Lay out (rows, columns, channels * cells²) as (rows * cells, columns * cells, channels): a pixel shuffle."""
    rows, columns = outputs.shape[:2]
    by_cell = outputs.reshape(rows, columns, -1, cells, cells)
    return by_cell.transpose(0, 3, 1, 4, 2).reshape(rows * cells, columns * cells, -1)
