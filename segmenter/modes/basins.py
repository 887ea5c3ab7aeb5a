"""Cluster many points by way of small cells, and keep what it takes to label new ones."""

import dataclasses
from typing import NamedTuple

import numpy as np

from segmenter.modes.checks import distinct
from segmenter.modes.climbing import LEAP, climb
from segmenter.modes.cloud import WIDEST, Cloud, make_cloud
from segmenter.modes.clustering import Clustering, seek
from segmenter.modes.density import estimate
from segmenter.modes.nearby import centroids, nearest
from segmenter.runtime.arrays import renumbered
from segmenter.settings.methods import METHODS

MOST_UNPOOLED = 5000
CELL = 0.5
"""In bandwidths. More points than that are pooled in cells this wide, for all methods but exact."""
POOLED_REACH = 4.5
CLIMBERS = ("exact", "discretized", "mopup", "agglomerative")
"""The methods whose clusters are the basins of the density."""
MOST_STEPS = 1000


class Basins(NamedTuple):
    cloud: Cloud
    labels: np.ndarray  # of the cloud's points
    modes: np.ndarray | None  # in the cloud's units, if its clusters are basins

    def labels_of(self, points: np.ndarray) -> np.ndarray:
        cloud = self.cloud
        starts = np.zeros((len(points), cloud.points.shape[1]), np.float32)
        with np.errstate(over="ignore"):
            starts[:, : points.shape[1]] = ((points - cloud.origin) / cloud.bandwidth).clip(-10 * WIDEST, 10 * WIDEST)
        closest = nearest(cloud.points, starts)
        if self.modes is None:
            return self.labels[closest]
        # Far out the cut kernel has no pull, and the true one would lead to the nearest point.
        far = np.linalg.norm(starts - cloud.points[closest], axis=1) > cloud.reach - 1
        starts[far] = cloud.points[closest[far]]
        ends, _ = climb(estimate(cloud.points, cloud.weights, cloud.reach), starts, MOST_STEPS, leap=LEAP)
        return nearest(self.modes, ends)


def _cells(points: np.ndarray) -> np.ndarray:
    """Number the occupied cells, in a fixed order."""
    numbers = np.zeros(len(points), np.int64)
    for places in np.floor(points.T / CELL).astype(np.int64):
        places -= places.min()
        if (int(numbers.max()) + 1) * (int(places.max()) + 1) >= 2**62:
            numbers = renumbered(numbers)
        numbers = numbers * (places.max() + 1) + places
    return renumbered(numbers).astype(np.int32)


def find_basins(points: np.ndarray, weights: np.ndarray, scale: np.ndarray, method: str) -> tuple[Clustering, Basins]:
    """All arguments are checked ones."""
    if len(points) > MOST_UNPOOLED and method != "exact":
        every = make_cloud(points, np.ones(len(points)), scale)
        cells = _cells(every.points[:, : points.shape[1]])
        shares = np.maximum(weights / weights.max(), 1e-30).astype(np.float32)
        centres = every.restore(centroids(every.points, shares, cells)[0])
        unique, masses, places = distinct(centres, np.bincount(cells, weights), scale)
        cloud = make_cloud(unique, masses, scale, reach=POOLED_REACH)
        places = places[cells]
    else:
        unique, masses, places = distinct(points, weights, scale)
        cloud = make_cloud(unique, masses, scale)
    found = seek(cloud, masses, method, METHODS[method].complete({}))
    modes = np.zeros((len(found.modes), cloud.points.shape[1]), np.float32)
    modes[:, : points.shape[1]] = (found.modes - cloud.origin) / scale
    basins = Basins(cloud, found.labels, modes if method in CLIMBERS else None)
    return dataclasses.replace(found, labels=found.labels[places]), basins
