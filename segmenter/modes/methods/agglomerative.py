"""Agglomerative mean shift (Yuan et al., as told in Carreira-Perpiñán 2015, section 2.7).

After a step from x to y, every query within `cover` x |y - x| of y is at least as high as x, and is taken to share
its mode. The steps' ends are the next, smaller set of queries. The density itself never changes.
"""

from typing import Any

import numpy as np

from segmenter.modes.climbing import ARRIVED, LEAP, climb, distinct_modes, ending_at, retrace
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import Grid, coalesce, empty_grid, insert, square, squared_distance
from segmenter.runtime import progress
from segmenter.runtime.jit import kernel

CONVERGED = 0.5
"""Steps shrink near a mode until they cover nothing, so queries within this times `cover` also become one."""
FEW = 24
"""So few queries simply climb to the end."""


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


def find(cloud: Cloud, *, cover: float, max_iterations: int) -> Found:
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    queries, weights, labels, steps = cloud.points, cloud.weights, np.arange(len(cloud.points)), 0
    visited = [queries[cloud.traced]]
    for iteration in range(max_iterations):
        if len(queries) <= FEW:
            break
        moved, heights = step(density, queries)
        steps += len(queries)
        longest = np.abs(moved - queries).max()
        grid, owners = empty_grid(queries, 0.5), np.full(len(queries), -1)
        insert(grid, queries, 0, len(queries))
        _cover(grid, queries, moved, np.argsort(heights, kind="stable"), cover, owners)
        kept, owners = np.unique(owners, return_inverse=True)
        queries, weights, groups = coalesce(
            moved[kept], np.bincount(owners, weights).astype(np.float32), CONVERGED * cover
        )
        labels = groups[owners][labels]
        visited.append(queries[labels[cloud.traced]])
        progress.report(1 - 0.8**iteration)
        if longest < ARRIVED or (iteration > 5 and len(queries) > 0.97 * len(moved)):
            break
    ends, last_steps = climb(density, queries, max_iterations, leap=LEAP)
    groups, modes, polishing = distinct_modes(density, ends, max_iterations)
    own = labels[cloud.traced]  # A point's path is that of the query that covers it.
    climbs = retrace(density, queries[own], last_steps[own], LEAP)
    paths = [np.vstack([first, last[1:]]) for first, last in zip(np.stack(visited, axis=1), climbs, strict=True)]
    steps += last_steps.sum() + polishing
    return Found(groups[labels], modes, steps / len(labels), ending_at(paths, modes[groups[own]]))
