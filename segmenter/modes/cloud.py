"""What a method takes and what it returns. Here lengths are in bandwidths, about the middle of the data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.modes.density import FUSED

PRECISE_REACH = 6.0
"""The kernel has fallen to 2e-8 here, which float32 cannot tell from nothing."""
WIDEST = 1e6
"""Farther than this from the middle, float32 cannot resolve a tenth of a bandwidth."""
LIGHTEST = 1e-20
"""As a share of the mean weight. A lighter point's pull would underflow."""
MOST_COUNTED = 1e30
"""Options that count points take the mean weight as at most this, and at least its inverse."""
MEDIAN_POINTS = 256
FULL_CELL_AXES = 16
"""Beyond so many dimensions a cell's side shrinks, so that its diagonal stays that of four sides."""


@dataclass(frozen=True)
class Cloud:
    """Weighted points, ready for the kernel sum."""

    points: np.ndarray
    """float32 (N, at least FUSED), padded with zeros."""
    weights: np.ndarray
    """float32 (N,), positive, with a mean of 1."""
    unit_weight: float
    """What the caller's weight of 1 became, for options that count points."""
    origin: np.ndarray
    bandwidth: np.ndarray
    reach: float = PRECISE_REACH
    widths: np.ndarray | None = None
    """Each point's own bandwidth, at most 1."""
    traced: np.ndarray = field(default_factory=lambda: np.empty(0, np.intp))
    """The points whose trajectories are wanted."""

    def restore(self, positions: np.ndarray) -> np.ndarray:
        """Return positions in the caller's units."""
        return positions[..., : len(self.origin)] * self.bandwidth + self.origin


def make_cloud(points: np.ndarray, weights: np.ndarray, bandwidth: np.ndarray, **more: Any) -> Cloud:
    """Centre and scale points (N, D) by a bandwidth for each axis. `more` sets other fields of the cloud."""
    scaled = np.zeros((len(points), max(FUSED, points.shape[1])), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        origin = np.median(points[:: len(points) // MEDIAN_POINTS + 1], axis=0).astype(float)
        scaled[:, : points.shape[1]] = (points - origin) / bandwidth
    if not -WIDEST <= scaled.min() <= scaled.max() <= WIDEST:  # A NaN fails this too.
        raise SegmenterError(
            "The points spread over more than a million bandwidths. Raise the bandwidth, or remove the far outliers."
        )
    mean = max(float(weights.mean()), np.finfo(float).smallest_subnormal)
    relative = np.maximum(weights / mean, LIGHTEST).astype(np.float32)
    unit = 1 / min(max(mean, 1 / MOST_COUNTED), MOST_COUNTED)
    return Cloud(scaled, relative, unit, origin, bandwidth, **more)


@dataclass(frozen=True)
class Found:
    """A method's answer, with clusters in any order."""

    labels: np.ndarray
    modes: np.ndarray
    iterations: float
    trajectories: list[np.ndarray]
    explain: Callable[[np.ndarray, np.ndarray], Any] | None = None
    """Makes the hierarchy, given the clusters in their final order and the place of each of the caller's points."""
    share: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    """Makes soft assignments, given the same."""


def cell_side(side: float, dimensions: int) -> float:
    """A cell's diagonal grows with the root of the dimensions, until one cell would hold groups that lie far apart."""
    return side * min(1.0, (FULL_CELL_AXES / dimensions) ** 0.5)


def falling_weight(totals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the clusters that have weight, heaviest first, and the int32 place of each in that order."""
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    rank = np.zeros(len(totals), np.int32)
    rank[order] = np.arange(len(order))
    return order, rank
