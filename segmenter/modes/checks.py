"""Check the points, weights and bandwidths that a caller passes."""

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError, SettingError

_FARTHEST = 1e100
"""In bandwidths. Squares of this still fit in a float."""


def numbers(values: ArrayLike, name: str, *, may_be_infinite: bool = False) -> np.ndarray:
    """Return a float64 array that is not empty, and holds no NaN."""
    try:
        array = np.asarray(values)
        array = array.astype(float, casting="unsafe" if array.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        raise SegmenterError(f"{name} must be real numbers, in rows of one length.") from None
    if not array.size:
        raise SegmenterError(f"{name} is empty. Pass at least one value.")
    if may_be_infinite and np.isnan(array).any():
        raise SegmenterError(f"{name} holds NaN. Remove or replace those values.")
    if not may_be_infinite and not np.isfinite(array).all():
        raise SegmenterError(f"{name} holds NaN or infinity. Remove or replace those values.")
    return array


def checked_points(points: ArrayLike, weights: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    """Return points (N, D) and weights (N,)."""
    array = numbers(points, "points")
    if array.ndim not in (1, 2):
        raise SegmenterError(f"points has shape {array.shape}. Pass (N, D), or (N,) for one dimension.")
    return array.reshape(len(array), -1), checked_weights(weights, len(array))


def checked_weights(weights: ArrayLike | None, count: int) -> np.ndarray:
    masses = np.ones(count) if weights is None else numbers(weights, "weights")
    if masses.shape != (count,):
        raise SegmenterError(f"There are {count} points but weights has shape {masses.shape}. Pass one for each.")
    if masses.min() < 0 or not masses.max():
        raise SegmenterError("weights must not be negative, nor all zero.")
    with np.errstate(over="ignore"):
        if not np.isfinite(masses.sum()):
            raise SegmenterError("weights add up to more than a float holds. Divide them by the largest.")
    return masses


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


def single_bandwidth(bandwidth: ArrayLike, metric: str) -> float:
    """For a metric that knows no axes."""
    array = numbers(bandwidth, "bandwidth")
    if array.size > 1:
        raise SettingError(f"bandwidth has shape {array.shape}. With the metric {metric}, pass one number.")
    return float(checked_bandwidth(array.item(), (1, 1))[0][0])


def shared_bandwidth(bandwidth: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    """Return a bandwidth for each axis, where the points cannot each have their own."""
    scale, widths = checked_bandwidth(bandwidth, shape)
    if widths is not None:
        raise SettingError(f"bandwidth has one value for each point. Pass one number, or {shape[1]} for the axes.")
    return scale


def nearest_by_scale(points: np.ndarray, queries: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Return the point nearest to each query, on as many axes as `scale` has and in its units."""
    from scipy.spatial import KDTree

    axes = len(scale)
    with np.errstate(over="ignore"):
        scaled = [((one[:, :axes] - points[0, :axes]) / scale).clip(-_FARTHEST, _FARTHEST) for one in (points, queries)]
    return KDTree(scaled[0]).query(scaled[1])[1]


def distinct(
    points: np.ndarray, weights: np.ndarray, scale: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the distinct points with weight in a fixed order, their weights, and where each point went.

    So neither the order of the points, nor giving one twice instead of with weight 2, can change a result.
    A point without weight goes with the nearest that has some, by `scale`: the bandwidth of each axis.
    """
    heavy = weights > 0
    unique, inverse = np.unique(points[heavy], axis=0, return_inverse=True)
    places = np.empty(len(points), np.intp)
    places[heavy] = inverse.ravel()
    if not heavy.all():
        places[~heavy] = nearest_by_scale(unique, points[~heavy], np.ones(points.shape[1]) if scale is None else scale)
    return unique, np.bincount(places, weights), places


def unit_of(values: np.ndarray) -> float:
    """Return a unit in which the values' squares neither overflow nor vanish. As a power of 4, it rounds nothing."""
    _, exponent = np.frexp(np.abs(values).max() or 1.0)
    return 4.0 ** ((int(exponent) - 1) // 2)


def in_unit(bandwidths: ArrayLike, unit: float) -> np.ndarray:
    """Convert bandwidths, holding them where a wider or a narrower one would change nothing."""
    with np.errstate(over="ignore"):
        return np.clip(np.divide(bandwidths, unit), 1 / _FARTHEST, _FARTHEST)


def shares_of(weights: np.ndarray) -> np.ndarray:
    """Return shares that sum to 1, none too small to divide by."""
    return np.maximum(weights / weights.sum(), 1 / _FARTHEST)
