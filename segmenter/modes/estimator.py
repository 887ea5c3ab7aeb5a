"""Mean shift as a scikit-learn estimator. Without scikit-learn it still fits and predicts."""

import re
import textwrap
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError, SettingError
from segmenter.modes.bandwidths import suggest_bandwidth
from segmenter.modes.basins import Basins, find_basins, find_basins_anywhere
from segmenter.modes.checks import checked_points, shared_bandwidth, shares_of
from segmenter.settings.methods import METHOD

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.exceptions import NotFittedError
    from sklearn.utils.validation import validate_data
except ImportError:
    BaseEstimator = type("BaseEstimator", (), {})
    ClusterMixin = type("ClusterMixin", (), {})
    NotFittedError, validate_data = AttributeError, None

CHOOSING_POINTS = 2000
"""A bandwidth that is left open is chosen on at most so many points."""
_LONGEST_MESSAGE = 300


class BadPoints(SegmenterError, ValueError, TypeError):
    """Callers of Segmenter catch the first, and callers of scikit-learn the others."""


class NotFitted(SegmenterError, NotFittedError):
    """Likewise."""


def _without_values(message: str) -> str:
    """Return an error of scikit-learn's on one line, without the array that it prints."""
    words = re.sub(r":?\n(array=)?(\[.*\]|[-\d]\S*)\.?", ".", message, flags=re.DOTALL)
    return textwrap.shorten(words, _LONGEST_MESSAGE, placeholder=" ...").rstrip(".") + "."


def _chosen_bandwidth(points: np.ndarray, weights: np.ndarray, method: str) -> float:
    if len(points) > CHOOSING_POINTS:
        # Evenly spaced in a shuffled order, since points drawn twice by chance would look like peaks.
        order = np.random.default_rng(0).permutation(len(points))
        marks = (np.arange(CHOOSING_POINTS) + 0.5) / CHOOSING_POINTS
        points = points[order[np.searchsorted(shares_of(weights[order]).cumsum(), marks)]]
        weights = np.ones(CHOOSING_POINTS)
    return suggest_bandwidth(points, "blurring" if method == "blurring" else "discretized", weights).bandwidth


class MeanShift(ClusterMixin, BaseEstimator):
    """Mean shift with a Gaussian kernel, to use in place of `sklearn.cluster.MeanShift`.

    It needs no seeds and labels every point, so it takes none of that one's other arguments.

    Args:
        bandwidth: The Gaussian's sigma: one number, or one for each axis. scikit-learn's is the radius of a flat
            kernel, and is like about two of these, or three in a dozen dimensions. None chooses one, as
            `suggest_bandwidth` does.
        method: As for `cluster`.

    Attributes:
        labels_: (N,): the cluster of each point, from 0 by falling weight.
        cluster_centers_: (k, D): the modes.
        bandwidth_: The one that was used.
        n_iter_: Mean shift steps for a point, rounded up.
        n_features_in_: D.
        set_fit_request: For scikit-learn's routing of `sample_weight`.

    Example:
        >>> from segmenter import modes
        >>> model = modes.MeanShift(bandwidth=1).fit([[0, 0], [1, 0], [9, 9]])
        >>> model.labels_.tolist(), model.predict([[8, 8]]).tolist()
        ([0, 0, 1], [1])
    """

    def __init__(self, bandwidth: ArrayLike | None = None, method: str = "discretized") -> None:
        self.bandwidth = bandwidth
        self.method = method

    def _checked(self, X: Any, weights: ArrayLike | None, fitting: bool) -> tuple[np.ndarray, np.ndarray]:
        """scikit-learn's checks look for its own words, so those follow ours."""
        problems = []
        if getattr(X, "ndim", None) == 1:
            problems.append(f"X has shape {X.shape}, but needs a row for each point.")
        try:
            X = validate_data(self, X, reset=fitting, dtype=np.float64) if validate_data else X
        except (TypeError, ValueError) as error:
            problems.append(_without_values(str(error)))
        try:
            points, masses = checked_points(X, weights)
        except SegmenterError as error:
            problems.insert(0, str(error))
        if problems:
            raise BadPoints(" ".join(problems))
        if not fitting and points.shape[1] != self.n_features_in_:
            raise BadPoints(f"X has {points.shape[1]} features. Pass the {self.n_features_in_} that were fitted.")
        return points, masses

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the clusters.

        Args:
            X: (N, D).
            y: Ignored.
            sample_weight: (N,), as the weights of `cluster`.

        Returns:
            The estimator itself.
        """
        method = METHOD.check(self.method)
        points, weights = self._checked(X, sample_weight, fitting=True)
        bandwidth = _chosen_bandwidth(points, weights, method) if self.bandwidth is None else self.bandwidth
        try:
            find = find_basins_anywhere if self.bandwidth is None else find_basins
            found, self._basins = find(points, weights, shared_bandwidth(bandwidth, points.shape), method)
        except SegmenterError as error:
            raise (SettingError(str(error)) if type(error) is SegmenterError else error) from None
        self.labels_ = found.labels.astype(np.intp)
        self.cluster_centers_ = found.modes
        self.bandwidth_ = bandwidth
        self.n_iter_ = int(np.ceil(found.iterations))
        self.n_features_in_: int = points.shape[1]
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Label new points by the basin that they lie in, and not by the nearest mode.

        Args:
            X: (M, D).

        Returns:
            (M,): the cluster of each. A fitted point keeps its label. For a method whose clusters are not basins, a
            new point takes that of the nearest.
        """
        basins: Basins | None = getattr(self, "_basins", None)
        if basins is None:
            raise NotFitted("This MeanShift is not fitted yet. Call fit first.")
        return basins.labels_of(self._checked(X, None, fitting=False)[0]).astype(np.intp)

    def fit_predict(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> np.ndarray:
        """Find the clusters.

        Args:
            X: (N, D).
            y: Ignored.
            sample_weight: As for `fit`.

        Returns:
            `labels_`.
        """
        return self.fit(X, y, sample_weight).labels_
