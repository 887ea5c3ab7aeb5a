"""Cluster many points by way of small cells, and keep what it takes to label new ones."""

import dataclasses
from typing import NamedTuple

import numpy as np

from segmenter.modes.checks import distinct, nearest_by_scale, shares_of
from segmenter.modes.climbing import LEAP, climb
from segmenter.modes.cloud import WIDEST, Cloud, cell_side, falling_weight, make_cloud
from segmenter.modes.clustering import Clustering, seek
from segmenter.modes.density import estimate
from segmenter.modes.nearby import centroids, nearest
from segmenter.modes.trials import quantiles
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


def _is_far(points: np.ndarray, middle: np.ndarray, scale: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return (abs(points - middle) / scale).max(axis=1) > WIDEST / 4


class Basins(NamedTuple):
    """Positions are in the cloud's units."""

    cloud: Cloud
    known: np.ndarray  # the points that were clustered, if they had weight
    labels: np.ndarray  # of those
    modes: np.ndarray | None  # if the clusters are basins
    strays: np.ndarray | None = None  # in the caller's units: points beyond the cloud, which are the last clusters

    def labels_of(self, points: np.ndarray) -> np.ndarray:
        labels = self._labels_within(points)
        if self.strays is not None:
            far = _is_far(points, self.cloud.origin, self.cloud.bandwidth)
            labels[far] = self.labels.max() + 1 + nearest_by_scale(self.strays, points[far], self.cloud.bandwidth)
        return labels

    def _labels_within(self, points: np.ndarray) -> np.ndarray:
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


def find_basins_anywhere(
    points: np.ndarray, weights: np.ndarray, scale: np.ndarray, method: str
) -> tuple[Clustering, Basins]:
    """As `find_basins`, but an outlier too far for float32, such as a code for a missing value, is its own cluster."""
    far = _is_far(points, quantiles(points, shares_of(weights), 0.5), scale) & (weights > 0)
    if not far.any() or not weights[~far].any():
        return find_basins(points, weights, scale, method)
    near = ~far & (weights > 0)
    found, basins = find_basins(points[near], weights[near], scale, method)
    strays, masses, places = distinct(points[far], weights[far])
    order, rank = falling_weight(masses)
    basins = basins._replace(strays=strays[order])
    labels = basins.labels_of(points)
    labels[near], labels[far] = found.labels, len(found.modes) + rank[places]
    modes, totals = np.vstack([found.modes, strays[order]]), np.append(found.weights, masses[order])
    return dataclasses.replace(found, labels=labels, modes=modes, weights=totals), basins
