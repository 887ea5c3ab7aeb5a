"""Modified mean shift (Ghassabeh and Rudzicz 2018, section 3, algorithm 1).

Each step ends on the nearest data point, and a trajectory ends on a point that steps to itself. With `climb`, plain
mean shift goes on from there.
"""

import numpy as np

from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate
from segmenter.modes.nearby import nearest
from segmenter.modes.pointers import finish, follow, grow_forest


def find(cloud: Cloud, *, min_cluster_size: float, climb: bool) -> Found:
    points = cloud.points
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    forest = grow_forest(density, points)
    paths = [points[[start, *follow(forest, start)]] for start in cloud.traced]
    found = finish(density, cloud, points, forest, np.arange(len(points)), paths, climb)
    labels, modes = found.labels, found.modes

    sizes = np.bincount(labels, cloud.weights) / cloud.unit_weight
    kept = (sizes >= min_cluster_size - 1e-3) | (sizes == sizes.max())
    if not kept.all():
        labels, modes = nearest(modes[kept], modes)[labels], modes[kept]
    return Found(labels, modes, 1 + found.iterations, found.trajectories)
