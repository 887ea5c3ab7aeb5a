"""Modified mean shift (Ghassabeh and Rudzicz 2018, section 3, algorithm 1).

Each step ends on the nearest data point, and a trajectory ends on a point that steps to itself. With `climb`, plain
mean shift goes on from there.
"""

import numpy as np

from segmenter.modes import climbing
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate
from segmenter.modes.nearby import nearest
from segmenter.modes.pointers import follow, grow_forest, merge_close_roots

MOST_STEPS = 200


def find(cloud: Cloud, *, min_cluster_size: float, climb: bool) -> Found:
    points, density = cloud.points, estimate(cloud.points, cloud.weights, cloud.reach)
    forest, steps = grow_forest(density, points), len(points)
    paths = [points[[start, *follow(forest, start)]] for start in cloud.traced]
    if climb:  # Among sparse points a step often leads back to its own, on a slope.
        roots, own = np.unique(forest.roots, return_inverse=True)
        ends, taken = climbing.climb(density, points[roots], MOST_STEPS, leap=climbing.LEAP)
        groups, modes, polishing = climbing.distinct_modes(density, ends, MOST_STEPS)
        labels, steps = groups[own], steps + taken.sum() + polishing
        onward = climbing.retrace(density, points[roots[own[cloud.traced]]], taken[own[cloud.traced]], climbing.LEAP)
        paths = [np.vstack([first, last[1:]]) for first, last in zip(paths, onward, strict=True)]
    else:
        labels, modes = merge_close_roots(forest, points)

    sizes = np.bincount(labels, cloud.weights) / cloud.unit_weight
    kept = (sizes >= min_cluster_size - 1e-3) | (sizes == sizes.max())
    if not kept.all():
        labels, modes = nearest(modes[kept], modes)[labels], modes[kept]
    return Found(labels, modes, steps / len(points), paths)
