"""Choose a bandwidth from the data (Grillenzoni, section 3).

The points are clustered at each bandwidth of a grid. Five criteria are standardised over the grid and summed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SettingError
from segmenter.modes.checks import checked_points, distinct, in_unit, numbers, shares_of, unit_of
from segmenter.modes.cloud import MOST_COUNTED, make_cloud
from segmenter.modes.clustering import Clustering, seek
from segmenter.modes.nearby import coalesce, squared_distances
from segmenter.runtime import progress as reporting
from segmenter.runtime.arrays import renumbered
from segmenter.settings.methods import METHOD, METHODS

CRITERIA = {"f_statistic": 1, "silhouette": 1, "mode_distance": -1, "concentration": -1, "iterations": -1}
"""Whether more (1) or less (-1) of each is better."""
GRID = 0.8 * 1.09 ** -np.arange(64.0)
"""In root mean square distances from the data's centre. The sweep stops early, once clusters are too many."""
SILHOUETTE_POINTS = 500
MOST_POINTS = 5000
FEWEST_ALLOWED = 10
"""However few the points, the sweep goes on to so many clusters."""
CLUSTERS_PER_ROOT = 1.5
"""The usual sweep allows so many clusters for the square root of the number of points, or FEWEST_ALLOWED."""
FIRST_THINNING, THINNING_GROWTH = 300, 1.4
"""Too many points are merged within the data's radius over the first, which grows by the second until few are left."""


@dataclass(frozen=True, eq=False)
class BandwidthChoice:
    """The choice of `suggest_bandwidth`, and the curves behind it. Each array has a value for each of `bandwidths`.

    Attributes:
        bandwidth: The best candidate.
        bandwidths: Rising. They cover the range from too many clusters to a few.
        counts: The number of clusters at each.
        criteria: Grillenzoni's f_statistic (eq. 9), silhouette (10), mode_distance (11), concentration (J, 12) and
            iterations (14), by name.
        score: Their standardised sum, signed so that the choice has the highest.

    Example:
        >>> from segmenter import modes
        >>> points = [0, 0.1, 0.3, 5, 5.2, 5.3, 11, 11.1, 11.2]
        >>> choice = modes.suggest_bandwidth(points)
        >>> int(choice.counts[choice.score.argmax()])
        3
    """

    bandwidth: float
    bandwidths: np.ndarray
    counts: np.ndarray
    criteria: dict[str, np.ndarray]
    score: np.ndarray


def standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1)


class _Judge:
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


def sweep(
    points: np.ndarray,
    weights: np.ndarray,
    grid: np.ndarray,
    method: str,
    options: Mapping[str, Any],
    most: int,
    reach: float = 6.0,
) -> BandwidthChoice:
    """Try a falling grid until there are more than `most` clusters."""
    judge = _Judge(points, weights)
    rows: list[list[float]] = []
    for done, bandwidth in enumerate(grid):
        with reporting.stage(done / len(grid), (done + 1) / len(grid)):
            found = seek(
                make_cloud(points, weights, np.full(points.shape[1], bandwidth), reach=reach), weights, method, options
            )
        if len(found.modes) > most and rows:
            break
        rows.append([bandwidth, len(found.modes), *judge.measure(found, bandwidth)])
        if len(found.modes) == len(points) and done >= 2:
            break
    table = np.array(rows[::-1])
    bandwidths, counts, *curves = (table[table[:, 1] > 1] if table[:, 1].max() > 1 else table).T
    criteria = dict(zip(CRITERIA, curves, strict=True))
    criteria["concentration"] = standardised(criteria["concentration"]) + standardised(counts)
    score = np.sum([sign * standardised(criteria[name]) for name, sign in CRITERIA.items()], axis=0)
    best = np.flatnonzero(score >= score.max() - 1e-9)
    return BandwidthChoice(float(bandwidths[best[len(best) // 2]]), bandwidths, counts.astype(int), criteria, score)


def _thinned(points: np.ndarray, weights: np.ndarray, scale: float) -> tuple[np.ndarray, np.ndarray]:
    radius = scale / FIRST_THINNING
    while len(points) > MOST_POINTS:
        cloud = make_cloud(points, weights, np.full(points.shape[1], radius))
        centres, _, groups = coalesce(cloud.points, cloud.weights, 1.0)
        points = cloud.restore(centres)
        weights = np.bincount(groups, weights)
        radius = THINNING_GROWTH * radius
    return points, weights


def _radius(points: np.ndarray, weights: np.ndarray) -> float:
    """Return the root mean square distance from the points' centre."""
    centre = np.average(points, axis=0, weights=weights)
    return math.sqrt(np.average(((points - centre) ** 2).sum(axis=1), weights=weights))


def _scaled(choice: BandwidthChoice, unit: float) -> BandwidthChoice:
    """Return the choice in the caller's units."""
    limits = np.finfo(float)
    with np.errstate(over="ignore"):
        bandwidths = np.clip(choice.bandwidths * unit, limits.smallest_subnormal, limits.max)
        criteria = choice.criteria | {"mode_distance": choice.criteria["mode_distance"] * unit}
    chosen = float(bandwidths[np.searchsorted(choice.bandwidths, choice.bandwidth)])
    return BandwidthChoice(chosen, bandwidths, choice.counts, criteria, choice.score)


def suggest_bandwidth(
    points: ArrayLike,
    method: str = "blurring",
    weights: ArrayLike | None = None,
    *,
    bandwidths: ArrayLike | None = None,
    progress: reporting.Listener | None = None,
    **method_options: Any,
) -> BandwidthChoice:
    """Choose the bandwidth at which a method gives the best-formed clusters.

    Args:
        points: As for `cluster`, with axes on comparable scales. Above 5,000, near points are pooled first.
        method: The method that the bandwidth is for.
        weights: As for `cluster`.
        bandwidths: The candidates. None tries a geometric grid that suits the data's spread.
        progress: As for `segmenter.segment`.
        method_options: The method's own controls.

    Returns:
        A BandwidthChoice.

    Example:
        >>> from segmenter import modes
        >>> points = [0, 0.1, 0.3, 5, 5.2, 5.3, 11, 11.1, 11.2]
        >>> len(modes.cluster(points, modes.suggest_bandwidth(points).bandwidth, "blurring").modes)
        3
    """
    options = METHODS[METHOD.check(method)].complete(method_options)
    values, masses, _ = distinct(*checked_points(points, weights))
    unit = unit_of(values)
    values = values / unit
    masses = shares_of(masses) * min(max(masses.sum(), 1 / MOST_COUNTED), MOST_COUNTED)
    scale = _radius(values, masses) or 1.0
    if bandwidths is None:
        grid = scale * GRID
        most = max(FEWEST_ALLOWED, round(CLUSTERS_PER_ROOT * math.sqrt(len(values))))
    else:
        candidates = np.unique(numbers(bandwidths, "bandwidths"))[::-1]
        if candidates.min() <= 0:
            raise SettingError("bandwidths must all be above 0.")
        grid, most = in_unit(candidates, unit), MOST_POINTS
    with reporting.watched_by(progress):
        choice = sweep(*_thinned(values, masses, scale), grid, METHOD.check(method), options, most)
    return _scaled(choice, unit)
