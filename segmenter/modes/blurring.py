"""Accelerated blurring mean shift (Carreira-Perpiñán 2015, sections 2.1 and 2.7).

Every point takes a mean shift step on the density of the moved points. Clusters collapse within a few steps and then
drift together slowly, so the art is to stop in between.
"""

import numpy as np

from segmenter import progress
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import coalesce

TIGHT = 0.1
"""Points this close, in bandwidths, are one cluster."""


def find(cloud: Cloud, *, merge_radius: float, max_iterations: int) -> Found:
    points, weights = cloud.points, cloud.weights
    labels = np.arange(len(points), dtype=np.int32)
    for iteration in range(1, max_iterations + 1):
        moved, _ = step(estimate(points, weights, cloud.reach), points)
        speed = np.sqrt(np.einsum("ij,ij->i", moved - points, moved - points))
        done = speed.max() < 0.01
        points, weights, groups = coalesce(moved, weights, merge_radius)
        labels = groups[labels]
        progress.report(1 - 0.6**iteration)
        if done:
            break
    modes, _, groups = coalesce(points, weights, max(TIGHT, merge_radius))
    return Found(groups[labels], modes, iteration)
