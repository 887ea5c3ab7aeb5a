"""Find points that lie close together, and join them (Carreira-Perpiñán 2015, appendix A)."""

import math
from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.density import widest_axes
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

_ROUNDING_SLACK = 1.0001
"""Widens a search to a known point's distance, so that rounding cannot leave that point outside."""
_QUERIES_PER_CHUNK = 4096


class Grid(NamedTuple):
    """Linked lists of points, one for each square of a grid on their two widest axes. -1 ends a list."""

    first: np.ndarray
    following: np.ndarray
    row_axis: int
    column_axis: int
    top: float
    left: float
    size: float


def empty_grid(points: np.ndarray, size: float) -> Grid:
    """Return a grid that spans the points, with squares of at least `size`."""
    (column_axis, left, width), (row_axis, top, height) = widest_axes(points)
    size = max(size, math.sqrt(width * height / len(points)), width / len(points), 1e-6)
    first = np.full((int(height / size) + 1, int(width / size) + 1), -1, np.int32)
    return Grid(first, np.empty(len(points), np.int32), row_axis, column_axis, top, left, size)


@helper
def square(grid: Grid, x: Any, offset: float) -> tuple[int, int]:
    """Return the row and column of the square at `x`, moved by `offset` on both axes."""
    row = min(max((x[grid.row_axis] + offset - grid.top) / grid.size, 0.0), grid.first.shape[0] - 1.0)
    column = min(max((x[grid.column_axis] + offset - grid.left) / grid.size, 0.0), grid.first.shape[1] - 1.0)
    return int(row), int(column)


@kernel
def insert(grid: Grid, points: Any, start: int, stop: int) -> None:
    for index in range(start, stop):
        row, column = square(grid, points[index], 0.0)
        grid.following[index] = grid.first[row, column]
        grid.first[row, column] = index


@helper
def squared_distance(x: Any, y: Any) -> Any:
    total = np.float32(0)
    for axis in range(len(x)):
        gap = x[axis] - y[axis]
        total += gap * gap
    return total


def squared_distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return (len(first), len(second)). SciPy's `cdist` takes longer to import than a photograph to segment."""
    total = np.zeros((len(first), len(second)), np.result_type(first, second))
    for a, b in zip(first.T, second.T, strict=True):
        total += (a[:, None] - b) ** 2
    return total


@helper
def nearest_within(grid: Grid, points: Any, x: Any, radius: float) -> int:
    """Return the grid's point nearest to `x`, or -1 if none is within `radius`."""
    top, left = square(grid, x, -radius)
    bottom, right = square(grid, x, radius)
    best, least = -1, radius * radius
    for row in range(top, bottom + 1):
        for column in range(left, right + 1):
            other = grid.first[row, column]
            while other >= 0:
                squared = squared_distance(x, points[other])
                if squared <= least:
                    best, least = other, squared
                other = grid.following[other]
    return best


@kernel
def _find_nearest(grid: Grid, points: Any, queries: Any, found: Any) -> None:
    for i in range(len(queries)):
        radius = grid.size
        limit = np.sqrt(squared_distance(queries[i], points[found[i]])) * _ROUNDING_SLACK
        better = -1
        while better < 0 and radius < 2 * limit + 2 * grid.size:
            better = nearest_within(grid, points, queries[i], min(radius, limit))
            radius *= 2
        found[i] = better if better >= 0 else found[i]


def nearest(points: np.ndarray, queries: np.ndarray, guesses: np.ndarray | None = None) -> np.ndarray:
    """Return the int32 index of the point nearest to each query. Good guesses make it faster."""
    grid = empty_grid(points, 0)
    found = np.zeros(len(queries), np.int32)
    insert(grid, points, 0, len(points))
    if guesses is not None:
        found[:] = guesses
    for_chunks(
        lambda start, stop: _find_nearest(grid, points, queries[start:stop], found[start:stop]),
        len(found),
        _QUERIES_PER_CHUNK,
    )
    return found


@kernel
def nearest_so_far(points: Any, chosen: int, gaps: Any) -> Any:
    """Lower each point's squared gap to that from the point `chosen`. Return the widest gap left."""
    widest = np.float32(0)
    for i in range(len(points)):
        gaps[i] = min(gaps[i], squared_distance(points[i], points[chosen]))
        widest = max(widest, gaps[i])
    return widest


@kernel
def _follow_leaders(grid: Grid, points: Any, radius: float, groups: Any) -> None:
    count = 0
    for i in range(len(points)):
        leader = nearest_within(grid, points, points[i], radius)
        if leader >= 0:
            groups[i] = groups[leader]
        else:
            insert(grid, points, i, i + 1)
            groups[i] = count
            count += 1


@kernel
def _add_up(points: Any, weights: Any, groups: Any, sums: Any, totals: Any) -> None:
    for i in range(len(points)):
        weight = np.float64(weights[i])
        totals[groups[i]] += weight
        for axis in range(points.shape[1]):
            sums[groups[i], axis] += weight * points[i, axis]


def centroids(points: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the weighted mean and the weight of each group. `groups` is int32 and counts from 0."""
    count = int(groups.max()) + 1
    sums, totals = np.zeros((count, points.shape[1])), np.zeros(count)
    _add_up(points, weights, groups, sums, totals)
    return (sums / np.maximum(totals, 1e-300)[:, None]).astype(np.float32), totals.astype(np.float32)


def coalesce(points: np.ndarray, weights: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Join each point to the nearest earlier leader within `radius`, or make it a leader.

    Returns each group's centroid and weight, and each point's group.
    """
    groups = np.empty(len(points), np.int32)
    _follow_leaders(empty_grid(points, 2 * radius), points, float(radius), groups)
    return *centroids(points, weights, groups), groups
