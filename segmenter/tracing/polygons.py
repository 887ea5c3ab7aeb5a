"""Exact polygons along the sides of pixels, in the form that mapping tools call valid."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from segmenter.labels.components import number_sets, relabel, unite
from segmenter.runtime.jit import helper, kernel

_PART, _LABEL, _END = range(3)
"""The columns of a ring's row: the part that it bounds, that part's label, and where its corners end."""


@kernel
def _label_parts(labels: Any, parts: Any, parents: Any) -> int:
    """Pixels that touch only at a corner are apart, as the inside of a valid polygon must hang together."""
    parents[0], count = 0, 1
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            label = labels[y, x]
            above = parts[y - 1, x] if y > 0 and labels[y - 1, x] == label else 0
            before = parts[y, x - 1] if x > 0 and labels[y, x - 1] == label else 0
            if above and before and above != before:
                parts[y, x] = unite(parents, np.int64(above), np.int64(before))
            elif above or before or label == 0:
                parts[y, x] = max(above, before)
            else:
                parts[y, x] = parents[count] = count
                count += 1
    return count


@helper
def _holds(parts: Any, part: int, x: int, y: int) -> Any:
    return 0 <= y < parts.shape[0] and 0 <= x < parts.shape[1] and parts[y, x] == part


@helper
def _follow(parts: Any, start_x: int, start_y: int, done: Any, corners: Any, count: int) -> int:
    """Walk from a pixel's top side with its part on the right. Turning left where possible keeps a ring off itself."""
    part = parts[start_y, start_x]
    x = start_x
    y = start_y
    across = 1
    down = 0
    while True:
        if across == 1:
            done[y, x] = True
        x, y = x + across, y + down
        ahead_left = _holds(parts, part, x + (across + down - 1) // 2, y + (down - across - 1) // 2)
        ahead_right = _holds(parts, part, x + (across - down - 1) // 2, y + (down + across - 1) // 2)
        if ahead_left or not ahead_right:
            across, down = (down, -across) if ahead_left else (-down, across)
            if count < len(corners):
                corners[count, 0], corners[count, 1] = x, y
            count += 1
        if x == start_x and y == start_y and across == 1:
            return count


@kernel
def _trace(labels: Any, parts: Any, done: Any, corners: Any, rings: Any) -> tuple[int, int]:
    """Return how many corners and rings there are. Only as many as fit are written."""
    corner_count = ring_count = 0
    for y in range(parts.shape[0]):
        for x in range(parts.shape[1]):
            if parts[y, x] != 0 and not done[y, x] and (y == 0 or parts[y - 1, x] != parts[y, x]):
                corner_count = _follow(parts, x, y, done, corners, corner_count)
                if ring_count < len(rings):
                    rings[ring_count, _PART], rings[ring_count, _LABEL] = parts[y, x], labels[y, x]
                    rings[ring_count, _END] = corner_count
                ring_count += 1
    return corner_count, ring_count


def polygons(labels: np.ndarray) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Yield each polygon's label and its rings of x and y, by rising label. Label 0 has none.

    The outer ring comes first, and runs clockwise on the screen. Holes run the other way. No ring repeats its start.
    """
    parts = np.empty_like(labels)
    parents = np.empty(labels.size + 1, np.int32)
    parents = parents[: _label_parts(labels, parts, parents)]
    number_sets(parents)
    relabel(parts, parents, parts)
    sizes = 0, 0
    for _ in ("count", "write"):
        corners = np.empty((sizes[0], 2), np.int32)
        rings = np.empty((sizes[1], _END + 1), np.int64)
        sizes = _trace(labels, parts, np.zeros(labels.shape, np.bool_), corners, rings)
    starts = np.append(0, rings[:-1, _END])
    order = np.lexsort((rings[:, _PART], rings[:, _LABEL]))
    for own in np.split(order, np.flatnonzero(np.diff(rings[order, _PART])) + 1) if len(order) else ():
        yield int(rings[own[0], _LABEL]), [corners[starts[ring] : rings[ring, _END]] for ring in own]
