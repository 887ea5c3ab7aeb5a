"""Slow, obviously right versions of the fast paths."""

from collections import Counter

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist


def mean_shift_step(queries, points, weights, bandwidth, reach=np.inf, flat=False):
    """Return the moved queries and their density. `bandwidth` may hold one for each point."""
    squared = cdist(queries, points, "sqeuclidean") / bandwidth**2
    pull = weights * (squared <= reach**2) * (1 if flat else np.exp(-squared / 2))
    scaled = pull * (bandwidth / np.max(bandwidth)) ** -(points.shape[1] + 2)
    return scaled @ points / scaled.sum(axis=1, keepdims=True), pull.sum(axis=1)


def linked(points, radius):
    return connected_components(cdist(points, points) < radius)[1]


def mean_shift(points, bandwidth, weights=1.0, **kernel):
    """Return the basin of each point, and where it ends."""
    x = points
    for _ in range(3000):
        x, before = mean_shift_step(x, points, weights, bandwidth, **kernel)[0], x
        if np.abs(x - before).max() < 1e-7 * np.min(bandwidth):
            break
    return linked(x, 0.05 * np.min(bandwidth)), x


def blurring_mean_shift(points, bandwidth, steps):
    for _ in range(steps):
        points = mean_shift_step(points, points, 1.0, bandwidth)[0]
    return linked(points, 0.1 * bandwidth), points


def mode_filter(labels, radius=1):
    out = labels.copy()
    for y, x in np.ndindex(labels.shape):
        rows, columns = np.ogrid[: labels.shape[0], : labels.shape[1]]
        votes = Counter(labels[(rows - y) ** 2 + (columns - x) ** 2 <= radius**2].tolist()).most_common(2)
        if len(votes) == 1 or votes[0][1] > votes[1][1]:
            out[y, x] = votes[0][0]
    return out


def plain_outputs(network, values):
    for layer in network:
        outputs = values @ layer[:, :-1].T + layer[:, -1]
        values = outputs.clip(0)
    return outputs
