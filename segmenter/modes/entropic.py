"""A bandwidth for each point, by entropic affinities (Carreira-Perpiñán 2015, section 2.1).

Each point takes the bandwidth at which its distribution over the others has a given perplexity: that of so many
equally likely neighbours.
"""

import math

import numpy as np

from segmenter.modes.cloud import WIDEST, Cloud
from segmenter.runtime import progress

NEIGHBOURS_FOR_EACH = 10
"""So many times the perplexity are looked at, which in a few dimensions leaves out nothing that counts."""
NARROWEST = 0.25
"""In distances to the nearest other point. Many others at that one distance would leave no bandwidth narrow enough."""
_HALVINGS = 24
_MOST_NUMBERS = 2**20


def _solve(distances: np.ndarray, counts: np.ndarray, perplexity: float) -> np.ndarray:
    """Each row is a point's neighbours, nearest first. The entropy rises with the bandwidth, so bisection finds it."""
    low, high = np.log(NARROWEST * distances[:, :1]), np.log(distances[:, -1:])
    beyond_nearest = distances**2 - distances[:, :1] ** 2
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        powers = beyond_nearest / (2 * np.exp(2 * middle))
        pulls = counts * np.exp(-powers)
        total = pulls.sum(axis=1, keepdims=True)
        too_wide = np.log(total) + (pulls * powers).sum(axis=1, keepdims=True) / total > math.log(perplexity)
        low, high = np.where(too_wide, low, middle), np.where(too_wide, middle, high)
    return np.exp((low + high) / 2)[:, 0]


def entropic_widths(cloud: Cloud, perplexity: float) -> tuple[np.ndarray | None, float]:
    """Return each point's bandwidth as a share of the widest, and that one."""
    from scipy.spatial import KDTree

    points = cloud.points
    counts = cloud.weights.astype(float) / cloud.unit_weight
    others = min(len(points) - 1, math.ceil(NEIGHBOURS_FOR_EACH * perplexity))
    if not others:
        return None, 1.0
    tree = KDTree(points)
    least = max(float(abs(points).max()), 1e-20) / WIDEST
    parts = []
    for some in np.array_split(points, len(points) * others // _MOST_NUMBERS + 1):
        progress.report()
        distances, neighbours = tree.query(some, np.arange(2, others + 2))
        parts.append(_solve(np.maximum(distances, least), counts[neighbours], perplexity))
    bandwidths = np.maximum(np.concatenate(parts), least)
    return bandwidths / bandwidths.max(), float(bandwidths.max())
