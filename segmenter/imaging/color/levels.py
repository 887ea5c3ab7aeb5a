"""Which values of deep or measured samples become black and white."""

import math
from typing import NamedTuple

import numpy as np

OUTLYING_SHARE = 0.005
FENCE = 0.5
"""A value is an outlier if it lies beyond all but that share of the others, by more than this share of their span."""
HEADROOM = 0.06
"""Outliers become black or white, and this share of the span keeps the rest apart from them."""
JUST_NOISE, NOISE_SPAN = 12, 40
"""In standard deviations of the noise. Where the rest spans less than the first, the outliers are all that there is to
see, and the span is widened towards them up to the second."""
MOST_SAMPLED = 250_000
_MEDIAN_STEP = 0.954
"""The median gap between two normal values, in their standard deviation."""
_BAND_VALUES = 2**21


class Extent(NamedTuple):
    low: float
    high: float
    """Without outliers."""
    lowest: float
    highest: float


def sampled(values: np.ndarray, seen: np.ndarray | None) -> np.ndarray:
    """Return float64 (pixels, channels) of evenly spaced rows, where `seen` is true."""
    rows = slice(None, None, math.ceil(values[..., 0].size / MOST_SAMPLED))
    if seen is not None and not seen[rows].any():
        rows = slice(None)
    return (values[rows].reshape(-1, values.shape[2]) if seen is None else values[rows][seen[rows]]).astype(float)


def _noise(some: np.ndarray) -> float:
    return float(np.median(abs(np.diff(some, axis=0)))) / _MEDIAN_STEP if len(some) > 1 else 0.0


def _extremes(values: np.ndarray, where: np.ndarray | bool, start: float) -> tuple[float, float]:
    """`start` is one of the values."""
    initial = values.dtype.type(start)
    return float(values.min(where=where, initial=initial)), float(values.max(where=where, initial=initial))


def extent_of(values: np.ndarray, seen: np.ndarray | None) -> Extent:
    """`values` is (H, W, channels), and finite where `seen` is true."""
    some = sampled(values, seen)
    counted = True if seen is None else seen[..., None]
    first, middle, last = np.quantile(some, [OUTLYING_SHARE, 0.5, 1 - OUTLYING_SHARE], method="nearest")
    lowest, highest = _extremes(values, counted, middle)
    floor, ceiling = first - FENCE * (last - first), last + FENCE * (last - first)
    if first == last or (floor <= lowest and highest <= ceiling):
        return Extent(lowest, highest, lowest, highest)
    low, high = _extremes(values, (values >= floor) & (values <= ceiling) & counted, middle)
    noise = _noise(some)
    margin = NOISE_SPAN * noise if high - low < JUST_NOISE * noise else HEADROOM * (high - low)
    return Extent(max(low - margin, lowest), min(high + margin, highest), lowest, highest)


def rescale(values: np.ndarray, low: float, high: float, dtype: type[np.unsignedinteger]) -> np.ndarray:
    """Map `low`..`high` to the whole of `dtype`, in bands so that a large scan needs no float copy."""
    top = np.iinfo(dtype).max
    if values.dtype == dtype and (low, high) == (0, top):
        return values
    out = np.empty(values.shape, dtype)
    rows = max(1, _BAND_VALUES // values[0].size)
    for start in range(0, len(values), rows):
        band = np.nan_to_num(values[start : start + rows].astype(np.float64), copy=False).clip(low, high)
        out[start : start + rows] = np.rint((band - low) / (high - low) * top)
    return out
