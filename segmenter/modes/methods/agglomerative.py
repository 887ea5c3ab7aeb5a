"""Agglomerative mean shift (Yuan et al., as told in Carreira-Perpiñán 2015, section 2.7).

After a step from x to y, every query within `cover` x |y - x| of y is at least as high as x, and is taken to share
its mode. The steps' ends are the next, smaller set of queries. The density itself never changes.
"""

from typing import Any

import numpy as np

from segmenter.modes.climbing import ARRIVED, LEAP, climb, distinct_modes, ending_at, extended
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import Grid, centroids, empty_grid, group_by_leaders, insert, square, squared_distance
from segmenter.modes.trajectory_batches import much_weight
from segmenter.runtime import progress
from segmenter.runtime.jit import kernel

CONVERGED = 0.5
"""Steps shrink near a mode until they cover nothing, so queries within this times `cover` also become one."""
MEETING = 0.1
FEW = 24
FIRST_STEPS, STALLED = 5, 0.97
"""So few queries simply climb to the end. So do all, if after the first steps one leaves this share of them."""


@kernel
def _cover(grid: Grid, queries: Any, moved: Any, order: Any, cover: float, owners: Any) -> None:
    """Give each query an owner: the first one, in `order`, whose step covers it, or else itself."""
    for query in order:
        if owners[query] >= 0:
            continue
        owners[query] = query
        radius = cover * np.sqrt(squared_distance(queries[query], moved[query]))
        top, left = square(grid, moved[query], -radius)
        bottom, right = square(grid, moved[query], radius)
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                other = grid.first[row, column]
                while other >= 0:
                    if owners[other] < 0 and squared_distance(queries[other], moved[query]) < radius**2:
                        owners[other] = query
                    other = grid.following[other]


def _converged(queries: np.ndarray, weights: np.ndarray, cover: float, much: float) -> tuple[np.ndarray, ...]:
    """As `coalesce`. A query that stands for much weight is neither covered nor moved, but by one that it meets."""
    groups, count = np.empty(len(queries), np.int32), 0
    for chosen, radius in ((weights <= much, CONVERGED * cover), (weights > much, MEETING * cover)):
        if len(some := np.flatnonzero(chosen)):
            own, more = group_by_leaders(queries.take(some, axis=0), radius)
            groups[some] = count + own
            count += more
    return *centroids(queries, weights, groups), groups


def find(cloud: Cloud, *, cover: float, max_iterations: int) -> Found:
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    queries = cloud.points
    weights = cloud.weights
    labels = np.arange(len(cloud.points))
    steps = 0
    much = much_weight(cloud)
    visited = [queries[cloud.traced]]
    for iteration in range(max_iterations):
        if len(queries) <= FEW:
            break
        moved, heights = step(density, queries)
        steps += len(queries)
        longest = np.abs(moved - queries).max()
        grid = empty_grid(queries, 0.5)
        owners = np.full(len(queries), -1)
        insert(grid, queries, 0, len(queries))
        heavy = np.flatnonzero(weights > much)
        owners[heavy] = heavy
        _cover(grid, queries, moved, np.argsort(heights, kind="stable"), cover, owners)
        kept = owners == np.arange(len(owners))
        owners = (kept.cumsum() - 1)[owners]
        carried = np.bincount(owners, weights).astype(np.float32)
        queries, weights, groups = _converged(moved.compress(kept, axis=0), carried, cover, much)
        labels = groups[owners][labels]
        visited.append(queries[labels[cloud.traced]])
        progress.report(1 - 0.8**iteration)
        if longest < ARRIVED or (iteration > FIRST_STEPS and len(queries) > STALLED * len(moved)):
            break
    ends, last_steps = climb(density, queries, max_iterations, leap=LEAP)
    groups, modes, polishing = distinct_modes(density, ends, max_iterations)
    own = labels[cloud.traced]  # A point's path is that of the query that covers it.
    paths = extended(density, list(np.stack(visited, axis=1)), last_steps[own])
    steps += last_steps.sum() + polishing
    return Found(groups[labels], modes, steps / len(labels), ending_at(paths, modes[groups[own]]))
