"""Judge the clusterings that a grid of settings gives (Grillenzoni, section 3).

Five criteria are standardised over the grid and summed.
"""

from typing import NamedTuple

import numpy as np

from segmenter.modes.clustering import Clustering
from segmenter.modes.nearby import squared_distances
from segmenter.runtime.arrays import renumbered

CRITERIA = {"f_statistic": 1, "silhouette": 1, "mode_distance": -1, "concentration": -1, "iterations": -1}
"""Whether more (1) or less (-1) of each is better."""
SILHOUETTE_POINTS = 500


def standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1)


class Judge:
    """Measures clusterings of one set of weighted points."""

    def __init__(self, points: np.ndarray, weights: np.ndarray) -> None:
        self._points = points
        self._shares = weights / weights.sum()
        self._count = max(weights.sum(), len(points))
        self._total = self._spread(np.average(points, axis=0, weights=weights))
        quantiles = (np.arange(SILHOUETTE_POINTS) + 0.5) / SILHOUETTE_POINTS
        self._sample, self._repeats = np.unique(np.searchsorted(self._shares.cumsum(), quantiles), return_counts=True)
        self._distances = (
            np.sqrt(squared_distances(points[self._sample], points[self._sample])) * self._repeats[:, None]
        )

    def _spread(self, centres: np.ndarray) -> float:
        return float((self._shares * ((self._points - centres) ** 2).sum(axis=1)).sum())

    def _silhouette(self, labels: np.ndarray) -> float:
        labels = renumbered(labels[self._sample])
        sizes = np.bincount(labels, self._repeats)
        everyone = np.arange(len(labels))
        if len(sizes) < 2:
            return 0.0
        order = np.argsort(labels, kind="stable")
        sums = np.add.reduceat(self._distances[order], np.searchsorted(labels[order], np.arange(len(sizes))))
        within = sums[labels, everyone] / np.maximum(sizes[labels] - 1, 1)
        between = sums / sizes[:, None]
        between[labels, everyone] = np.inf
        nearest = between.min(axis=0)
        return float(
            np.average((nearest - within) / np.maximum(nearest, within) * (sizes[labels] > 1), weights=self._repeats)
        )

    def measure(self, found: Clustering, bandwidth: float) -> list[float]:
        """Return the criteria in their order, with the concentration C where J will be."""
        count = len(found.modes)
        shares = np.bincount(found.labels, self._shares)
        centroids = np.stack(
            [np.bincount(found.labels, self._shares * axis) / shares for axis in self._points.T], axis=1
        )
        within = max(self._spread(centroids[found.labels]), 1e-12 * self._total, 1e-300)
        f_statistic = (self._total - within) / within * (self._count - count) / (count - 1) if count > 1 else 0.0
        kernel = np.exp(-0.5 * squared_distances(found.modes, found.modes) / bandwidth**2)
        distance = np.linalg.norm(found.modes - centroids, axis=1).sum()
        return [
            f_statistic,
            self._silhouette(found.labels),
            distance,
            (np.outer(shares, shares) * kernel).sum(),
            found.iterations,
        ]


class Curves(NamedTuple):
    """Each array has a value for each of the rising candidates."""

    best: int
    candidates: np.ndarray
    counts: np.ndarray
    criteria: dict[str, np.ndarray]
    score: np.ndarray


def curves_of(rows: list[list[float]]) -> Curves:
    """Each row has a candidate, its number of clusters and its criteria, which can only rank two clusters or more."""
    table = np.array(sorted(rows))
    candidates, counts, *curves = (table[table[:, 1] > 1] if table[:, 1].max() > 1 else table).T
    criteria = dict(zip(CRITERIA, curves, strict=True))
    criteria["concentration"] = standardised(criteria["concentration"]) + standardised(counts)
    score = np.sum([sign * standardised(criteria[name]) for name, sign in CRITERIA.items()], axis=0)
    best = np.flatnonzero(score >= score.max() - 1e-9)
    return Curves(int(best[len(best) // 2]), candidates, counts.astype(int), criteria, score)


def with_single_cluster(curves: Curves, row: list[float]) -> Curves:
    """Add the row of a candidate that gives one cluster, and make that the best."""
    candidate, count, *values = row
    place = int(np.searchsorted(curves.candidates, candidate))
    own = dict(zip(CRITERIA, values, strict=True)) | {"concentration": curves.criteria["concentration"][-1]}
    return Curves(
        place,
        np.insert(curves.candidates, place, candidate),
        np.insert(curves.counts, place, count),
        {name: np.insert(curve, place, own[name]) for name, curve in curves.criteria.items()},
        np.insert(curves.score, place, curves.score.max() + 1),
    )
