"""Check the modes of an image's cells against the density of its pixels.

A barely formed mode can come or go with the cells, and take a fifth of the picture with it. So the cells get a slightly
narrow kernel, which errs towards too many modes, and those then climb on in far finer cells, where false ones meet.
"""

import dataclasses

import numpy as np

from segmenter.features.cells import gather_cells
from segmenter.modes.basins import in_cloud
from segmenter.modes.climbing import distinct_modes
from segmenter.modes.cloud import Cloud, falling_weight, make_cloud
from segmenter.modes.clustering import Clustering
from segmenter.modes.density import Density, estimate

HIDDEN_SHARE = 0.5
"""The narrow kernel makes up only this share of the variance that the cells hide."""
FINE_CELL, COARSEST_CELL = 0.15, 1.5
"""In bandwidths. Cells wider than the second stand for another density altogether, so their modes are not checked."""
MOST_CHECKED = 40
"""Lighter modes than so many hold too few pixels to matter."""
MOST_STEPS = 300


def fine_density(lab: np.ndarray, alpha: np.ndarray, bandwidth: np.ndarray, reach: float) -> tuple[Cloud, Density]:
    """`bandwidth` is that of each feature: x, y, L, a and b."""
    fine = gather_cells(lab, alpha, FINE_CELL * bandwidth[0], FINE_CELL * bandwidth[-1])
    cloud = make_cloud(fine.points, fine.weights, np.sqrt(bandwidth**2 + fine.hidden_variance))
    return cloud, estimate(cloud.points, cloud.weights, reach)


def checked(found: Clustering, cloud: Cloud, density: Density) -> Clustering:
    heavy, light = np.split(found.modes, [MOST_CHECKED])
    starts = in_cloud(cloud, heavy)
    groups, peaks, _ = distinct_modes(density, starts, MOST_STEPS)
    groups = np.append(groups, len(peaks) + np.arange(len(light)))
    weights = np.bincount(groups, found.weights)
    order, ranks = falling_weight(weights)
    modes = np.vstack([cloud.restore(peaks), light])
    return dataclasses.replace(found, labels=ranks[groups][found.labels], modes=modes[order], weights=weights[order])
