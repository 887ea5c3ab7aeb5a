"""Run a method of the table on weighted points."""

import importlib
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError, SettingError, warn_each
from segmenter.modes import sphere
from segmenter.modes.checks import (
    checked_bandwidth,
    checked_points,
    checked_weights,
    distinct,
    shares_of,
    single_bandwidth,
)
from segmenter.modes.cloud import Cloud, Found, falling_weight, make_cloud
from segmenter.runtime.progress import Listener, watched_by
from segmenter.settings.methods import METHOD, METHODS
from segmenter.settings.options import Option

if TYPE_CHECKING:
    from segmenter.modes.hierarchy import Hierarchy

_TRAJECTORIES = Option("trajectories", "Trajectories", int, 0, "How many points' paths to keep.")


@dataclass(frozen=True, eq=False)
class Clustering:
    """Clusters 0 to k - 1, by falling weight, from `cluster`.

    Attributes:
        labels: int32 (N,): the cluster of each point.
        modes: float64 (k, D): where each cluster's density peaks. With the metric cosine they are unit vectors. With
            precomputed they are (k,): the index of each cluster's medoid, and a path is a row of indices too.
        weights: float64 (k,): the summed weight of each cluster's points.
        iterations: Mean shift steps taken, as a mean over the points.
        trajectories: The path (places, D) of each point that `trajectories=` asked for, from the point onwards.
            Where a method gives a point another's mode, the path ends with a jump to that.
        hierarchy: From the method hmac: its `levels`, `separability`, `ridgeline` and soft `memberships`. Else None.

    Example:
        >>> from segmenter import modes
        >>> found = modes.cluster([1, 8, 9, 10], bandwidth=1.5)
        >>> found.modes.round(1).tolist(), found.weights.tolist()
        ([[9.0], [1.0]], [3.0, 1.0])
    """

    labels: np.ndarray
    modes: np.ndarray
    weights: np.ndarray
    iterations: float
    trajectories: tuple[np.ndarray, ...]
    hierarchy: "Hierarchy | None" = None
    _shares: np.ndarray | None = field(default=None, repr=False)

    @property
    def memberships(self) -> np.ndarray | None:
        """(N, k): each point's share in each cluster, from the methods laplacian_kmodes and hmac. Else None."""
        return self.hierarchy.memberships if self.hierarchy else self._shares


def _ordered(
    found: Found, weights: np.ndarray, places: np.ndarray | None, restore: Callable[[np.ndarray], np.ndarray]
) -> Clustering:
    """Number a method's clusters by falling weight, and give its positions in the caller's units."""
    share = None if places is None else found.share  # An image's cells have no use for them.
    places = np.arange(len(weights)) if places is None else places
    totals = np.bincount(found.labels, weights, len(found.modes))
    order, rank = falling_weight(totals)
    return Clustering(
        rank[found.labels][places],
        restore(found.modes[order]),
        totals[order],
        float(found.iterations),
        tuple(map(restore, found.trajectories)),
        found.explain(order, places) if found.explain else None,
        share(order, places) if share else None,
    )


def seek(
    cloud: Cloud, weights: np.ndarray, method: str, options: Mapping[str, Any], places: np.ndarray | None = None
) -> Clustering:
    """Cluster a cloud with checked and complete options.

    `weights` are in the caller's units, and `places` says which point of the cloud each of the caller's is.
    """
    found: Found = importlib.import_module(f"segmenter.modes.methods.{method}").find(cloud, **options)
    return _ordered(found, weights, places, cloud.restore)


def shortfall(found: Clustering, wanted: int | None) -> tuple[str, ...]:
    """Return a note if there are fewer clusters than the option `clusters` asked for."""
    if len(found.modes) >= (wanted or 0):
        return ()
    note = f"Found only {len(found.modes)} of the {wanted} clusters asked for."
    if not found.hierarchy and found.memberships is not None:
        return (f"{note} There are no more distinct points, or a lower smoothness would keep more.",)
    if not found.hierarchy:
        return (f"{note} There are no more distinct points.",)
    lower = " or level" if found.hierarchy.level > 1 else ""
    return (f"{note} A smaller bandwidth{lower} may find more.",)


def spaced(count: int, total: int) -> np.ndarray:
    """Return up to `count` indices, spread evenly over `total`."""
    return np.linspace(0, total - 1, min(count, total)).round().astype(np.intp)


def _in_space(
    points: ArrayLike, bandwidth: ArrayLike, method: str, weights: ArrayLike | None, paths: int, options: dict[str, Any]
) -> Clustering:
    given, masses = checked_points(points, weights)
    scale, widths = checked_bandwidth(bandwidth, given.shape)
    if widths is not None and method != "exact":
        raise SettingError(f"The method {method} takes no bandwidth for each point. Use the method exact.")
    unique, masses, places = distinct(given if widths is None else np.column_stack([given, widths]), masses, scale)
    more = {"widths": None if widths is None else unique[:, -1], "traced": places[spaced(paths, len(given))]}
    return seek(make_cloud(unique[:, : given.shape[1]], masses, scale, **more), masses, method, options, places)


def _on_sphere(
    points: ArrayLike, bandwidth: ArrayLike, method: str, weights: ArrayLike | None, paths: int, options: dict[str, Any]
) -> Clustering:
    if method != "exact":
        remedy = "Use the method exact, or pass points of length 1 with the usual metric."
        raise SettingError(f"The method {method} does not keep to the sphere. {remedy}")
    given, masses = checked_points(points, weights)
    angle = single_bandwidth(bandwidth, "cosine")
    sphere.check_angle(angle)
    unique, masses, places = distinct(sphere.directions(given), masses)
    cloud = make_cloud(unique, masses, np.full(given.shape[1], angle), traced=places[spaced(paths, len(given))])
    return _ordered(sphere.find(cloud, **options), masses, places, lambda at: sphere.directions(cloud.restore(at)))


def _on_graph(
    points: ArrayLike, bandwidth: ArrayLike, method: str, weights: ArrayLike | None, paths: int, options: dict[str, Any]
) -> Clustering:
    from segmenter.modes.graphs import checked_distances, medoid_shift

    if method != "medoid" or options["climb"]:
        raise SettingError(
            "A matrix of distances has no places between its points. Use the method medoid, without climb."
        )
    distances = checked_distances(points)
    masses = checked_weights(weights, len(distances))
    kept = np.flatnonzero(masses)
    to_kept = distances[:, kept]
    if not (has_way := np.isfinite(to_kept).any(axis=1)).all():
        raise SegmenterError(
            f"Point {has_way.argmin()} has weight 0, and no way to one that has some. Give it a weight."
        )
    places = to_kept.argmin(axis=1)
    places[kept] = np.arange(len(kept))
    with np.errstate(over="ignore"):
        scaled = to_kept[kept] / single_bandwidth(bandwidth, "precomputed")
    traced = places[spaced(paths, len(places))]
    found = medoid_shift(scaled, shares_of(masses[kept]), traced, options["max_iterations"])
    return _ordered(found, masses[kept], places, kept.take)


_METRICS = {"euclidean": _in_space, "cosine": _on_sphere, "precomputed": _on_graph}
_METRIC = Option("metric", "Metric", str, "euclidean", "How distances are measured.", words=tuple(_METRICS))


def cluster(
    points: ArrayLike,
    bandwidth: ArrayLike,
    method: str = "exact",
    weights: ArrayLike | None = None,
    *,
    metric: str = "euclidean",
    trajectories: int | bool = 0,
    progress: Listener | None = None,
    **method_options: Any,
) -> Clustering:
    """Cluster points by the modes of their kernel density estimate.

    Args:
        points: (N, D), or (N,) for one dimension.
        bandwidth: The Gaussian's sigma: one number, one for each axis (D,), or, for "exact", one for each point
            (N,) or (N, 1). Larger gives fewer clusters.
        method: "exact" climbs from every point (Carreira-Perpiñán 2015). "discretized", "mopup" and "agglomerative"
            find nearly the same basins much sooner. "blurring" moves all points at once, "modified" and "medoid"
            step only on points, and "hmac" builds a hierarchy. "kmodes" finds a given number, and
            "laplacian_kmodes" does so softly and in any shape.
        weights: (N,), not negative. A weight of 2 equals a point given twice. A point of weight 0 takes the label
            of the nearest other, in bandwidths.
        metric: "cosine" clusters the points' directions on the sphere, as suits embeddings, with one bandwidth in
            radians. With "precomputed" and the method "medoid", `points` is an (N, N) matrix of distances, which is
            inf where there is no way (both: Carreira-Perpiñán 2015, 2.5).
        trajectories: Keep the paths of so many points, evenly spread over the input, or of all if True.
        progress: As for `segmenter.segment`.
        method_options: The method's own controls, as `segmenter segment --help` lists them. With `clusters`, the last
            three give exactly so many, or fewer with a SegmenterWarning.

    Returns:
        A Clustering: the label of each point, and the modes.

    Example:
        >>> from segmenter import modes
        >>> modes.cluster([[0, 0], [1, 0], [9, 9]], bandwidth=2).labels.tolist()
        [0, 0, 1]
    """
    method = METHOD.check(method or "exact")
    options = METHODS[method].complete(method_options)
    by_metric = _METRICS[_METRIC.check(metric)]
    wanted = sys.maxsize * trajectories if isinstance(trajectories, bool) else _TRAJECTORIES.check(trajectories)
    with watched_by(progress):
        found = by_metric(points, bandwidth, method, weights, wanted, options)
    warn_each(shortfall(found, options.get("clusters")))
    return found
