"""Medoid shift, in its blurring form (Sheikh, Khan and Kanade, as told in Carreira-Perpiñán 2015, section 2.5).

Each point moves to the data point with the least kernel-weighted sum of squared distances, which is the one nearest
to its mean shift step. Every tree of such moves contracts to its root, and the roots go again with its weight.
"""

import dataclasses

import numpy as np

from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate
from segmenter.modes.pointers import finish, follow, grow_forest
from segmenter.runtime import progress


def find(cloud: Cloud, *, climb: bool, max_iterations: int) -> Found:
    points = cloud.points
    weights = cloud.weights
    places = np.arange(len(cloud.points))
    paths = [[point] for point in points[cloud.traced]]
    steps = 0
    for iteration in range(1, max_iterations + 1):
        forest = grow_forest(estimate(points, weights, cloud.reach), points)
        steps = steps + len(points)
        for path, place in zip(paths, places[cloud.traced], strict=True):
            if iteration == 1 or forest.roots[place] != place:
                path.extend(points[follow(forest, place)])
        roots, trees = np.unique(forest.roots, return_inverse=True)
        if len(roots) == len(points) or iteration == max_iterations:
            break
        points = points[roots]
        weights = np.bincount(trees, weights).astype(np.float32)
        places = trees[places]
        progress.report(1 - 0.5**iteration)
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    found = finish(density, cloud, points, forest, places, list(map(np.array, paths)), climb)
    return dataclasses.replace(found, iterations=found.iterations + steps / len(places))
