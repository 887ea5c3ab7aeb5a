"""The test that lets a pixel change hands without breaking the area that it leaves."""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper

RING = np.array([(-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1)])


def _one_group() -> np.ndarray:
    """Say for each pattern of neighbours whether they touch one another as a single, 8-connected group."""
    ring = np.arange(256)[:, None] >> np.arange(len(RING)) & 1
    corners, sides = ring[:, ::2], ring[:, 1::2]
    corners |= sides & np.roll(sides, 1, axis=1)  # Two sides touch across the corner between them.
    arcs = (ring > np.roll(ring, 1, axis=1)).sum(axis=1)
    return ring.any(axis=1) & (arcs <= 1)


_ONE_GROUP = _one_group()


@helper
def four_neighbours(y: int, x: int, height: int, width: int) -> Any:
    """Return unsigned (y, x) to the left, above, to the right and below. Past the frame, that is the pixel itself."""
    row = np.uint64(y)
    above = np.uint64(max(y - 1, 0))
    below = np.uint64(min(y + 1, height - 1))
    column = np.uint64(x)
    left = np.uint64(max(x - 1, 0))
    right = np.uint64(min(x + 1, width - 1))
    return (row, left), (above, column), (row, right), (below, column)


@helper
def ring_pattern(labels: Any, y: int, x: int, label: int) -> int:
    """Return a bit for each of the eight neighbours that has `label`."""
    pattern = 0
    for bit in range(8):
        v, u = y + RING[bit, 0], x + RING[bit, 1]
        if 0 <= v < labels.shape[0] and 0 <= u < labels.shape[1] and labels[v, u] == label:
            pattern |= 1 << bit
    return pattern


@helper
def can_leave(labels: Any, y: int, x: int) -> bool:
    """Say whether the pixel's area stays 8-connected, and not empty, without it."""
    return _ONE_GROUP[ring_pattern(labels, y, x, labels[y, x])]
