"""Cluster many points by way of small cells, and keep what it takes to label new ones."""

import dataclasses
from typing import NamedTuple

import numpy as np

from segmenter.modes.checks import distinct
from segmenter.modes.climbing import LEAP, climb
from segmenter.modes.cloud import WIDEST, Cloud, cell_side, make_cloud
from segmenter.modes.clustering import Clustering, seek
from segmenter.modes.density import estimate
from segmenter.modes.nearby import centroids, nearest
from segmenter.runtime.arrays import renumbered
from segmenter.settings.methods import METHODS

MOST_UNPOOLED = 5000
CELL = 0.5
"""In bandwidths. More points than that are pooled in cells this wide, for all methods but exact."""
POOLED_REACH = 4.5
MOST_STEPS = 1000
FARTHEST = 10 * WIDEST


def in_cloud(cloud: Cloud, points: np.ndarray) -> np.ndarray:
    """Return points in the cloud's units and layout."""
    scaled = np.zeros((len(points), cloud.points.shape[1]), np.float32)
    with np.errstate(over="ignore"):
        scaled[:, : points.shape[1]] = ((points - cloud.origin) / cloud.bandwidth).clip(-FARTHEST, FARTHEST)
    return scaled


class Basins(NamedTuple):
    """Positions are in the cloud's units."""

    cloud: Cloud
    known: np.ndarray  # the points that were clustered, if they had weight
    labels: np.ndarray  # of those
    modes: np.ndarray | None  # if the clusters are basins

    def labels_of(self, points: np.ndarray) -> np.ndarray:
        """A known point keeps its label, even where the method's shortcuts took it across a border."""
        cloud = self.cloud
        starts = in_cloud(cloud, points)
        closest = nearest(self.known, starts)
        labels = self.labels[closest]
        gaps = np.linalg.norm(starts - self.known[closest], axis=1)
        if self.modes is not None and gaps.any():
            # Far out the cut kernel has no pull, and the true one would lead to the nearest point.
            far = gaps > cloud.reach - 1
            starts[far] = self.known[closest[far]]
            ends, _ = climb(estimate(cloud.points, cloud.weights, cloud.reach), starts[gaps > 0], MOST_STEPS, leap=LEAP)
            labels[gaps > 0] = nearest(self.modes, ends)
        return labels


def _cells(points: np.ndarray) -> np.ndarray:
    """Number the occupied cells, in a fixed order."""
    numbers = np.zeros(len(points), np.int64)
    for places in np.floor(points.T / cell_side(CELL, points.shape[1])).astype(np.int64):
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
    labels = found.labels[places]
    modes = in_cloud(cloud, found.modes) if METHODS[method].finds_basins else None
    basins = Basins(cloud, in_cloud(cloud, points[weights > 0]), labels[weights > 0], modes)
    return dataclasses.replace(found, labels=labels), basins
