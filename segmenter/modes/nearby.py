"""Find points that lie close together, and join them (Carreira-Perpiñán 2015, appendix A)."""

import math
from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.density import FUSED, widest_axes
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

_ROUNDING_SLACK = 1.0001
"""Widens a search to a known point's distance, so that rounding cannot leave that point outside."""
_QUERIES_PER_CHUNK = 4096
_WEIGHTLESS = 1e-300
u64 = np.uint64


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
def _squared_over(axes: int, x: Any, y: Any) -> Any:
    total = np.float32(0)
    for axis in range(axes):
        gap = x[axis] - y[axis]
        total += gap * gap
    return total


@helper
def squared_distance(x: Any, y: Any) -> Any:
    """With the usual number of axes as a constant, the loop is unrolled."""
    return _squared_over(FUSED, x, y) if len(x) == FUSED else _squared_over(len(x), x, y)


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
    for row in range(u64(top), u64(bottom + 1)):
        for column in range(u64(left), u64(right + 1)):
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
def _follow_leaders(grid: Grid, points: Any, radius: float, groups: Any) -> int:
    count = 0
    for i in range(len(points)):
        leader = nearest_within(grid, points, points[i], radius)
        if leader >= 0:
            groups[i] = groups[leader]
        else:
            insert(grid, points, i, i + 1)
            groups[i] = count
            count += 1
    return count


def group_by_leaders(points: np.ndarray, radius: float) -> tuple[np.ndarray, int]:
    """Join each point to the nearest earlier leader within `radius`, or make it a leader.

    Returns each point's group, and how many groups there are.
    """
    groups = np.empty(len(points), np.int32)
    return groups, _follow_leaders(empty_grid(points, 2 * radius), points, float(radius), groups)


@kernel
def _average(points: Any, weights: Any, groups: Any, sums: Any, totals: Any, means: Any) -> None:
    for i in range(len(points)):
        group, weight = np.uint32(groups[i]), np.float64(weights[i])
        totals[group] += weight
        for axis in range(points.shape[1]):
            sums[group, axis] += weight * points[i, axis]
    for row in range(len(totals)):
        for axis in range(points.shape[1]):
            means[row, axis] = sums[row, axis] / max(totals[row], _WEIGHTLESS)


def centroids(points: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the weighted mean and the weight of each group. `groups` is int32 and counts from 0."""
    shape = int(groups.max()) + 1, points.shape[1]
    totals, means = np.zeros(shape[0]), np.empty(shape, np.float32)
    _average(points, weights, groups, np.zeros(shape), totals, means)
    return means, totals.astype(np.float32)


def coalesce(points: np.ndarray, weights: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the centroid and the weight of each group that `group_by_leaders` finds, and each point's group."""
    groups, _ = group_by_leaders(points, radius)
    return *centroids(points, weights, groups), groups
