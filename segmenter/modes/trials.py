"""Prepare a caller's points for the many trial clusterings by which a setting is chosen."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segmenter.modes.checks import shares_of, unit_of
from segmenter.modes.cloud import MOST_COUNTED, make_cloud
from segmenter.modes.nearby import coalesce

BULK, FAR, MOST_OUTLYING = 0.95, 2.0, 3
"""An outlier lies FAR times as far from the median as BULK of the weight does. A small sample may have up to
MOST_OUTLYING of them even so, if that leaves three quarters of it."""
FEWEST_ALLOWED = 10
"""However few the points, a sweep goes on to so many clusters."""
CLUSTERS_PER_ROOT = 1.5
"""The usual sweep allows so many clusters for the square root of the number of points, or FEWEST_ALLOWED."""
FIRST_THINNING, THINNING_GROWTH = 300, 1.4
"""Too many points are merged within the data's radius over the first, which grows by the second until few are left."""


class Trial(NamedTuple):
    """Lengths are in `unit`s of the caller's."""

    points: np.ndarray
    weights: np.ndarray
    unit: float

    @property
    def radius(self) -> float:
        """The root mean square distance from the points' centre."""
        centre = np.average(self.points, axis=0, weights=self.weights)
        return math.sqrt(np.average(((self.points - centre) ** 2).sum(axis=1), weights=self.weights)) or 1.0

    @property
    def most_clusters(self) -> int:
        return max(FEWEST_ALLOWED, round(CLUSTERS_PER_ROOT * math.sqrt(len(self.points))))

    def thinned(self, most: int) -> tuple["Trial", np.ndarray]:
        """Pool near points until at most so many are left. Return those, and where each point went."""
        points, weights, places = self.points, self.weights, np.arange(len(self.points))
        radius = self.radius / FIRST_THINNING
        while len(points) > most:
            cloud = make_cloud(points, weights, np.full(points.shape[1], radius))
            centres, _, groups = coalesce(cloud.points, cloud.weights, 1.0)
            points, weights, places = cloud.restore(centres), np.bincount(groups, weights), groups[places]
            radius = THINNING_GROWTH * radius
        return Trial(points, weights, self.unit), places


def quantiles(values: np.ndarray, weights: np.ndarray, shares: ArrayLike) -> np.ndarray:
    """Along the first axis. Each is one of the values."""
    return np.quantile(values, np.asarray(shares), axis=0, weights=weights, method="inverted_cdf")


def _is_outlier(points: np.ndarray, shares: np.ndarray) -> np.ndarray:
    distances = np.hypot.reduce(abs(points - quantiles(points, shares, 0.5)), axis=1)
    outlying = max(1 - BULK, min(MOST_OUTLYING, len(points) // 4) / len(points) * (1 + 1e-9))
    reach = FAR * quantiles(distances, shares, 1 - outlying)
    return (distances > reach) & (reach > 0)


def trial_of(points: np.ndarray, weights: np.ndarray) -> Trial:
    """Leave out far outliers, which would set the scale and win every criterion. The points are distinct ones."""
    kept = ~_is_outlier(points / unit_of(points), shares_of(weights))
    points, weights = points[kept], weights[kept]
    total, unit = weights.sum(), unit_of(points)
    if not 1 / MOST_COUNTED <= total <= MOST_COUNTED or weights.min() < total / MOST_COUNTED:
        weights = shares_of(weights) * min(max(total, 1 / MOST_COUNTED), MOST_COUNTED)
    return Trial(points / unit, weights, unit)
