"""Medoid shift, in its blurring form (Sheikh, Khan and Kanade, as told in Carreira-Perpiñán 2015, section 2.5).

Each point moves to the data point with the least kernel-weighted sum of squared distances, which is the one nearest
to its mean shift step. Every tree of such moves contracts to its root, and the roots go again with its weight.
"""

import dataclasses

import numpy as np

from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate
from segmenter.modes.pointers import Forest, contract, finish, grow_forest


def find(cloud: Cloud, *, climb: bool, max_iterations: int) -> Found:
    def grow(kept: np.ndarray, weights: np.ndarray) -> Forest:
        points = cloud.points[kept]
        return grow_forest(estimate(points, weights, cloud.reach), points)

    kept, forest, places, paths, steps = contract(grow, cloud.weights, cloud.traced, max_iterations)
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    found = finish(density, cloud, cloud.points[kept], forest, places, [cloud.points[path] for path in paths], climb)
    return dataclasses.replace(found, iterations=found.iterations + steps)
