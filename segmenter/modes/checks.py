"""Check the points, weights and bandwidths that a caller passes."""

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError


def numbers(values: ArrayLike, name: str) -> np.ndarray:
    """Return a float64 array that is finite and not empty."""
    try:
        array = np.asarray(values)
        array = array.astype(float, casting="unsafe" if array.dtype == object else "same_kind")
    except (TypeError, ValueError):
        raise SegmenterError(f"{name} must be real numbers, in rows of one length.") from None
    if not array.size:
        raise SegmenterError(f"{name} is empty. Pass at least one value.")
    if not np.isfinite(array).all():
        raise SegmenterError(f"{name} holds NaN or infinity. Remove or replace those values.")
    return array


def checked_points(points: ArrayLike, weights: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    """Return points (N, D) and weights (N,)."""
    array = numbers(points, "points")
    if array.ndim not in (1, 2):
        raise SegmenterError(f"points has shape {array.shape}. Pass (N, D), or (N,) for one dimension.")
    masses = np.ones(len(array)) if weights is None else numbers(weights, "weights")
    if masses.shape != (len(array),):
        raise SegmenterError(f"There are {len(array)} points but weights has shape {masses.shape}. Pass one for each.")
    if masses.min() < 0 or not masses.max():
        raise SegmenterError("weights must not be negative, nor all zero.")
    return array.reshape(len(array), -1), masses


def checked_bandwidth(bandwidth: ArrayLike, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray | None]:
    """Return a bandwidth for each axis and, if each point has its own, their shares of it."""
    array = numbers(bandwidth, "bandwidth")
    if array.min() <= 0:
        raise SegmenterError(f"bandwidth must be above 0, not {array.min():g}.")
    if array.shape in ((), (1,), shape[1:]):
        return np.full(shape[1], array), None
    if array.shape in (shape[:1], (shape[0], 1)):
        return np.full(shape[1], array.max()), np.maximum(array.ravel() / array.max(), 1e-6)
    raise SegmenterError(
        f"bandwidth has shape {array.shape}. Pass one number, {shape[1]} for the axes, or {shape[0]} for the points."
    )


def distinct(points: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the distinct points with weight in a fixed order, their weights, and where each point went.

    So neither the order of the points, nor giving one twice instead of with weight 2, can change a result.
    A point without weight goes with the nearest that has some.
    """
    heavy = weights > 0
    unique, inverse = np.unique(points[heavy], axis=0, return_inverse=True)
    places = np.empty(len(points), np.intp)
    places[heavy] = inverse.ravel()
    if not heavy.all():
        from scipy.spatial import KDTree

        places[~heavy] = KDTree(unique).query(points[~heavy])[1]
    return unique, np.bincount(places, weights), places
