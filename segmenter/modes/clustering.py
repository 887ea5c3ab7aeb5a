"""Run a method of the table on weighted points."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SettingError
from segmenter.methods import METHOD, METHODS
from segmenter.modes.checks import checked_bandwidth, checked_points, distinct
from segmenter.modes.cloud import Cloud, Found, make_cloud
from segmenter.options import Option
from segmenter.progress import Listener, watched_by

_TRAJECTORIES = Option("trajectories", "Trajectories", int, 0, "How many points' paths to keep.")


@dataclass(frozen=True, eq=False)
class Clustering:
    """Clusters 0 to k - 1, by falling weight."""

    labels: np.ndarray
    """int32 (N,): the cluster of each point."""
    modes: np.ndarray
    """float64 (k, D)."""
    weights: np.ndarray
    """float64 (k,): the summed weight of each cluster's points."""
    iterations: float
    """Mean shift steps taken, as a mean over the points."""
    trajectories: tuple[np.ndarray, ...]
    """The path (steps + 1, D) of each point that `trajectories=` asked for, from the point itself onwards."""


def seek(cloud: Cloud, weights: np.ndarray, method: str, options: Mapping[str, Any]) -> Clustering:
    """Cluster a cloud with checked and complete options. `weights` are in the caller's units."""
    found: Found = importlib.import_module(f"segmenter.modes.{method}").find(cloud, **options)
    totals = np.bincount(found.labels, weights, len(found.modes))
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    rank = np.zeros(len(totals), np.int32)
    rank[order] = np.arange(len(order))
    paths = tuple(cloud.restore(path) for path in found.trajectories)
    return Clustering(rank[found.labels], cloud.restore(found.modes[order]), totals[order], found.iterations, paths)


def spaced(count: int, total: int) -> np.ndarray:
    """Return up to `count` indices, spread evenly over `total`."""
    return np.linspace(0, total - 1, min(count, total)).round().astype(np.intp)


def cluster(
    points: ArrayLike,
    bandwidth: ArrayLike,
    method: str = "exact",
    weights: ArrayLike | None = None,
    *,
    trajectories: int | bool = 0,
    progress: Listener | None = None,
    **method_options: Any,
) -> Clustering:
    """Cluster points by the modes of their kernel density estimate.

    Args:
        points: (N, D), or (N,) for one dimension.
        bandwidth: The Gaussian's sigma: one number, one for each axis (D,), or, for "exact", one for each point
            (N,) or (N, 1). Larger gives fewer clusters.
        method: See docs/methods.md.
        weights: (N,), not negative. A weight of 2 equals a point given twice.
        trajectories: Keep the paths of so many points, evenly spread over the input, or of all if True.
        progress: As for `segmenter.segment`.
        method_options: The method's own controls.
    """
    method = METHOD.check(method or "exact")
    options = METHODS[method].complete(method_options)
    given, masses = checked_points(points, weights)
    scale, widths = checked_bandwidth(bandwidth, given.shape)
    if widths is not None and method != "exact":
        raise SettingError(f"The method {method} takes no bandwidth for each point. Use the method exact.")
    wanted = len(given) * trajectories if isinstance(trajectories, bool) else _TRAJECTORIES.check(trajectories)
    unique, masses, places = distinct(given if widths is None else np.column_stack([given, widths]), masses)
    more = {"widths": None if widths is None else unique[:, -1], "traced": places[spaced(wanted, len(given))]}
    with watched_by(progress):
        found = seek(make_cloud(unique[:, : given.shape[1]], masses, scale, **more), masses, method, options)
    return replace(found, labels=found.labels[places])
