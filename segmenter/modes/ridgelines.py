"""Ridgeline EM and separability (Li, Ray and Lindsay 2007, section 4.1).

Far from a cluster its density underflows, so these sums run in float64 and in logarithms. Lengths are in bandwidths.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.nearby import squared_distances
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

RIDGE_POINTS = 21
APART = 8.0
"""Clusters whose nearest members are farther apart than this have a valley below 0.1%, which needs no ridgeline."""
MOST_STEPS, ON_RIDGE = 200, 1e-3
"""A point of a ridgeline is found after so many steps, or when one is shorter than that many bandwidths."""
_LEAST_POWER = -700.0
"""Not far below this, the exponential underflows in float64."""


class Mixture(NamedTuple):
    """Clusters as sums of Gaussians, sorted by cluster."""

    centres: np.ndarray
    log_weights: np.ndarray
    starts: np.ndarray
    peaks: np.ndarray  # the mode of each cluster's own density
    log_heights: np.ndarray  # its weighted density there: the significance


@helper
def _expect(mixture: Mixture, cluster: int, x: Any, mean: Any) -> float:
    """Write the posterior mean of a cluster's centres at `x`. Return the log of its weighted density."""
    top, total = -1e300, 0.0
    for axis in range(len(x)):
        mean[axis] = 0
    for i in range(mixture.starts[cluster], mixture.starts[cluster + 1]):
        power = mixture.log_weights[i]
        for axis in range(len(x)):
            power -= (mixture.centres[i, axis] - x[axis]) ** 2 / 2
        if power > top:
            old, new = np.exp(max(top - power, _LEAST_POWER)), 1.0
        else:
            old, new = 1.0, np.exp(max(power - top, _LEAST_POWER))
        top, total = max(top, power), total * old + new
        for axis in range(len(x)):
            mean[axis] = mean[axis] * old + new * mixture.centres[i, axis]
    for axis in range(len(x)):
        mean[axis] /= total
    return top + np.log(total)


@kernel
def _solve(mixture: Mixture, first: int, second: int, alpha: float, x: Any, means: Any) -> float:
    """Move `x` to the ridgeline's point at `alpha`. Return the log of the two clusters' joint density there."""
    one = other = 0.0
    for _ in range(MOST_STEPS):
        one = _expect(mixture, first, x, means[0])
        other = _expect(mixture, second, x, means[1])
        longest = 0.0
        for axis in range(len(x)):
            moved = (1 - alpha) * means[0, axis] + alpha * means[1, axis]
            longest = max(longest, abs(moved - x[axis]))
            x[axis] = moved
        if longest < ON_RIDGE:
            break
    return max(one, other) + np.log1p(np.exp(max(-abs(one - other), _LEAST_POWER)))


@kernel
def _follow(mixture: Mixture, pairs: Any, points: Any, logs: Any, means: Any) -> None:
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        for i in range(RIDGE_POINTS):
            for axis in range(points.shape[2]):
                points[pair, i, axis] = points[pair, i - 1, axis] if i else mixture.peaks[first, axis]
            logs[pair, i] = _solve(mixture, first, second, i / (RIDGE_POINTS - 1), points[pair, i], means)


def make_mixture(centres: np.ndarray, weights: np.ndarray, labels: np.ndarray, modes: np.ndarray) -> Mixture:
    order = np.argsort(labels, kind="stable")
    starts = np.append(0, np.bincount(labels).cumsum())
    log_weights = np.log(weights[order] / weights.sum(dtype=float))
    mixture = Mixture(centres[order].astype(float), log_weights, starts, modes.astype(float), np.empty(len(modes)))
    means = np.empty((2, centres.shape[1]))
    for cluster, peak in enumerate(mixture.peaks):
        mixture.log_heights[cluster] = _solve(mixture, cluster, cluster, 0.0, peak, means) - np.log(2)
    return mixture


def ridgelines(mixture: Mixture, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the points (pairs, RIDGE_POINTS, D) from each first cluster's peak to the second's, and log densities."""
    pairs = np.ascontiguousarray(pairs, np.int64)
    dimensions = mixture.centres.shape[1]
    points = np.empty((len(pairs), RIDGE_POINTS, dimensions))
    logs = np.empty((len(pairs), RIDGE_POINTS))
    for_chunks(
        lambda a, b: _follow(mixture, pairs[a:b], points[a:b], logs[a:b], np.empty((2, dimensions))), len(pairs), 64
    )
    return points, logs


def valley_depths(mixture: Mixture) -> np.ndarray:
    """Return log(peak i / the lowest point on its way to j). Separability (eq. 4) is 1 - exp(-depth).

    Unlike separability, depths still tell the nearest of several distant clusters.
    """
    squared = squared_distances(mixture.centres, mixture.centres)
    squared = np.minimum.reduceat(np.minimum.reduceat(squared, mixture.starts[:-1]), mixture.starts[:-1], axis=1)
    depths = squared / 8 - np.log(2)
    pairs = np.argwhere(np.triu(squared < APART**2, 1))
    logs = ridgelines(mixture, pairs)[1]
    depths[pairs[:, 0], pairs[:, 1]] = logs[:, 0] - logs.min(axis=1)
    depths[pairs[:, 1], pairs[:, 0]] = logs[:, -1] - logs.min(axis=1)
    np.fill_diagonal(depths, np.inf)
    return depths
