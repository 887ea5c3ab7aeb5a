"""Steps that end on data points. One from every point is enough: it makes a pointer, and the pointers make trees."""

from typing import NamedTuple

import numpy as np

from segmenter.modes.density import Density, step
from segmenter.modes.nearby import coalesce, nearest


class Forest(NamedTuple):
    pointers: np.ndarray
    roots: np.ndarray  # of each point: where its pointers lead in the end
    heights: np.ndarray  # the density at each point


def grow_forest(density: Density, points: np.ndarray) -> Forest:
    own = np.arange(len(points))
    moved, heights = step(density, points)
    pointers = nearest(points, moved, own)
    roots = pointers = np.where(heights[pointers] > heights, pointers, own)  # A step rises; rounding must not loop.
    while (roots[roots] != roots).any():
        roots = roots[roots]
    return Forest(pointers, roots, heights)


def follow(forest: Forest, start: int) -> list[int]:
    """Return the points after `start`, up to its root. A root has still taken a step, to itself."""
    visited = [forest.pointers[start]]
    while forest.pointers[visited[-1]] != visited[-1]:
        visited.append(forest.pointers[visited[-1]])
    return visited


def merge_close_roots(forest: Forest, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Merge roots that are closer than the bandwidth into the highest. Return each point's label, and the modes."""
    centres = np.unique(forest.roots)
    centres = centres[np.argsort(-forest.heights[centres], kind="stable")]
    groups = np.empty(len(points), np.int32)
    groups[centres] = coalesce(points[centres], np.ones(len(centres), np.float32), 1.0)[2]
    _, highest = np.unique(groups[centres], return_index=True)
    return groups[forest.roots], points[centres[highest]]
