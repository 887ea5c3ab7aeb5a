"""Choose a bandwidth from the data (Grillenzoni, section 3), by clustering the points at each bandwidth of a grid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SettingError
from segmenter.modes.checks import checked_points, distinct, in_unit, numbers
from segmenter.modes.cloud import PRECISE_REACH, make_cloud
from segmenter.modes.clustering import Clustering, seek
from segmenter.modes.criteria import Curves, Judge, curves_of, with_single_cluster
from segmenter.modes.humps import is_one_hump
from segmenter.modes.trials import Trial, trial_of
from segmenter.runtime import progress as reporting
from segmenter.settings.methods import METHOD, METHODS

GRID = 0.8 * 1.09 ** -np.arange(64.0)
"""In root mean square distances from the data's centre. The sweep stops early, once clusters are too many."""
WIDE_GRID = 1.0, 1.4, 2.0, 3.0
"""In the same unit: for one hump, the first of these that leaves no point of its tails alone."""
MOST_POINTS = 5000


@dataclass(frozen=True, eq=False)
class BandwidthChoice:
    """The choice of `suggest_bandwidth`, and the curves behind it. Each array has a value for each of `bandwidths`.

    Attributes:
        bandwidth: The best candidate.
        bandwidths: Rising. They cover the range from too many clusters to a few.
        counts: The number of clusters at each.
        criteria: Grillenzoni's f_statistic (eq. 9), silhouette (10), mode_distance (11), concentration (J, 12) and
            iterations (14), by name.
        score: Their standardised sum, signed so that the choice has the highest. The criteria cannot rank a single
            cluster, so where the data is one hump, its bandwidth gets one more than the best of the others.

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


class _Sweep:
    """Clusters one set of points at any bandwidth."""

    def __init__(
        self, points: np.ndarray, weights: np.ndarray, method: str, options: Mapping[str, Any], reach: float
    ) -> None:
        self._points, self._weights, self._reach = points, weights, reach
        self._method, self._options = method, options
        self._judge = Judge(points, weights)

    def at(self, bandwidth: float) -> Clustering:
        cloud = make_cloud(self._points, self._weights, np.full(self._points.shape[1], bandwidth), reach=self._reach)
        return seek(cloud, self._weights, self._method, self._options)

    def _row(self, found: Clustering, bandwidth: float) -> list[float]:
        return [bandwidth, len(found.modes), *self._judge.measure(found, bandwidth)]

    def over(self, grid: np.ndarray, most: int) -> Curves:
        """Try a falling grid until there are more than `most` clusters."""
        rows: list[list[float]] = []
        for done, bandwidth in enumerate(grid):
            with reporting.stage(done / len(grid), (done + 1) / len(grid)):
                found = self.at(bandwidth)
            if len(found.modes) > most and rows:
                break
            rows.append(self._row(found, bandwidth))
            if len(found.modes) == len(self._points) and done >= 2:
                break
        return curves_of(rows)

    def as_one(self, curves: Curves, bandwidths: Iterable[float]) -> Curves:
        """Choose the first of these that gives one cluster, if any does."""
        for bandwidth in bandwidths:
            if len((found := self.at(bandwidth)).modes) == 1:
                return with_single_cluster(curves, self._row(found, bandwidth))
        return curves


def _choice(curves: Curves, unit: float = 1.0) -> BandwidthChoice:
    """Return the choice in the caller's units."""
    limits = np.finfo(float)
    with np.errstate(over="ignore"):
        bandwidths = np.clip(curves.candidates * unit, limits.smallest_subnormal, limits.max)
        criteria = curves.criteria | {"mode_distance": curves.criteria["mode_distance"] * unit}
    return BandwidthChoice(float(bandwidths[curves.best]), bandwidths, curves.counts, criteria, curves.score)


def sweep(
    points: np.ndarray,
    weights: np.ndarray,
    grid: np.ndarray,
    method: str,
    options: Mapping[str, Any],
    most: int,
    reach: float,
) -> BandwidthChoice:
    """Choose by the criteria alone, from a falling grid."""
    return _choice(_Sweep(points, weights, method, options, reach).over(grid, most))


def _grids(trial: Trial, bandwidths: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the falling candidates, and those to try for one hump."""
    if bandwidths is None:
        return trial.radius * GRID, trial.radius * np.array(WIDE_GRID)
    candidates = np.unique(numbers(bandwidths, "bandwidths"))[::-1]
    if candidates.min() <= 0:
        raise SettingError("bandwidths must all be above 0.")
    grid = in_unit(candidates, trial.unit)
    return grid, grid[:1]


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

    If no significant valley parts any two of them, the data is one hump, and the choice gives one cluster. Far outliers
    play no part in the choice, nor in its counts.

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
    method = METHOD.check(method)
    options = METHODS[method].complete(method_options)
    trial = trial_of(*distinct(*checked_points(points, weights))[:2])
    grid, wide_grid = _grids(trial, bandwidths)
    thinned, places = trial.thinned(MOST_POINTS)
    trials = _Sweep(thinned.points, thinned.weights, method, options, PRECISE_REACH)
    with reporting.watched_by(progress):
        with reporting.stage(0, 0.9):
            curves = trials.over(grid, trial.most_clusters if bandwidths is None else MOST_POINTS)
        with reporting.stage(0.9, 1):
            labels = trials.at(curves.candidates[curves.best]).labels[places]
            if labels.any() and is_one_hump(trial.points, trial.weights, labels):
                curves = trials.as_one(curves, wide_grid)
    return _choice(curves, trial.unit)
