"""Steps that end on data points. One from every point is enough: it makes a pointer, and the pointers make trees."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from segmenter.modes import climbing
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, step
from segmenter.modes.nearby import group_by_leaders, nearest
from segmenter.runtime import progress
from segmenter.runtime.arrays import first_of_each

MOST_STEPS = 200
FEW_AXES = 16
"""In more dimensions, all the points of a group are about equally far from its middle, and a step leads to none."""


class Forest(NamedTuple):
    pointers: np.ndarray
    roots: np.ndarray  # of each point: where its pointers lead in the end
    heights: np.ndarray  # the density at each point


def grow_forest(density: Density, points: np.ndarray) -> Forest:
    moved, heights = step(density, points)
    return forest_of(nearest(points, moved, np.arange(len(points))), heights)


def forest_of(pointers: np.ndarray, heights: np.ndarray) -> Forest:
    own = np.arange(len(pointers))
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


class Contraction(NamedTuple):
    kept: np.ndarray  # the points that are left
    forest: Forest  # on those
    places: np.ndarray  # of every point among those
    paths: list[np.ndarray]  # the points that each traced one visits
    steps: float  # as a mean over the points


def contract(
    grow: Callable[[np.ndarray, np.ndarray], Forest], weights: np.ndarray, traced: np.ndarray, max_iterations: int
) -> Contraction:
    """Contract every tree to its root, which takes its weight, and grow the forest anew until no point moves.

    `grow` is given the indices of the points that are left, and their weights.
    """
    kept = places = np.arange(len(weights))
    paths = [[point] for point in traced]
    steps = 0
    for iteration in range(1, max_iterations + 1):
        forest = grow(kept, weights)
        steps += len(kept)
        for path, place in zip(paths, places[traced], strict=True):
            if iteration == 1 or forest.roots[place] != place:
                path.extend(kept[follow(forest, place)])
        roots, trees = np.unique(forest.roots, return_inverse=True)
        if len(roots) == len(kept) or iteration == max_iterations:
            break
        kept, weights, places = kept[roots], np.bincount(trees, weights).astype(weights.dtype), trees[places]
        progress.report(1 - 0.5**iteration)
    return Contraction(kept, forest, places, list(map(np.array, paths)), steps / len(places))


def _merge_close_roots(forest: Forest, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Merge roots that are closer than the bandwidth into the highest. Return each point's label, and the modes."""
    centres = np.unique(forest.roots)
    centres = centres[np.argsort(-forest.heights[centres], kind="stable")]
    groups = np.empty(len(points), np.int32)
    groups[centres] = group_by_leaders(points[centres], 1.0)[0]
    highest = first_of_each(groups[centres])
    return groups[forest.roots], points[centres[highest]]


def finish(
    density: Density,
    cloud: Cloud,
    points: np.ndarray,
    forest: Forest,
    places: np.ndarray,
    paths: list[np.ndarray],
    climb: bool,
) -> Found:
    """Turn a forest on `points` into clusters of the cloud, whose points stand at `places` among them.

    Among sparse points a step often leads back to its own, on a slope. So with `climb`, the roots go on up `density`.
    In many dimensions they always do, but without `climb` the highest root of each basin stays its mode.
    The steps that are reported are only those of that climb.
    """
    if not climb and points.shape[1] <= FEW_AXES:
        labels, modes = _merge_close_roots(forest, points)
        return Found(labels[places], modes, 0, paths)
    roots, own = np.unique(forest.roots[places], return_inverse=True)
    ends, taken = climbing.climb(density, points[roots], MOST_STEPS, leap=climbing.LEAP)
    groups, modes, polishing = climbing.distinct_modes(density, ends, MOST_STEPS)
    if climb:
        paths = climbing.extended(density, paths, taken[own[cloud.traced]])
    else:
        falling = np.argsort(-forest.heights[roots], kind="stable")
        modes = points[roots[falling[first_of_each(groups[falling])]]]
        paths = climbing.ending_at(paths, modes[groups[own[cloud.traced]]])
    return Found(groups[own], modes, (taken.sum() + polishing) / len(places), paths)
