"""Modified mean shift (Ghassabeh and Rudzicz 2018, section 3, algorithm 1).

Each step ends on the nearest data point. So one step from every point is enough: it makes a pointer, and a
trajectory follows pointers to a point that points to itself.
"""

import numpy as np

from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import coalesce, nearest


def find(cloud: Cloud, *, min_cluster_size: float) -> Found:
    points, own = cloud.points, np.arange(len(cloud.points))
    moved, heights = step(estimate(points, cloud.weights, cloud.reach), points)
    pointers = nearest(points, moved, own)
    pointers = np.where(heights[pointers] > heights, pointers, own)  # The paper proves it; rounding must not loop.
    visited = [own[cloud.traced]]
    while (pointers[visited[-1]] != visited[-1]).any():
        visited.append(pointers[visited[-1]])
    while (pointers[pointers] != pointers).any():
        pointers = pointers[pointers]

    # Centres closer than the bandwidth merge, into the one that is highest.
    centres = np.unique(pointers)
    centres = centres[np.argsort(-heights[centres], kind="stable")]
    groups = np.empty(len(points), np.int32)
    groups[centres] = coalesce(points[centres], cloud.weights[centres], 1.0)[2]
    _, highest = np.unique(groups[centres], return_index=True)
    labels, modes = groups[pointers], points[centres[highest]]

    sizes = np.bincount(labels, cloud.weights) / cloud.unit_weight
    kept = (sizes >= min_cluster_size - 1e-3) | (sizes == sizes.max())
    if not kept.all():
        labels, modes = nearest(modes[kept], modes)[labels], modes[kept]
    trails = []
    for trail in np.array(visited + visited[-1:]).T:
        stops = max(2, len(set(trail)))  # A point that stays has still taken a step.
        trails.append(points[trail[:stops]])
    return Found(labels, modes, 1.0, trails)
