"""Manifold blurring mean shift (Wang and Carreira-Perpiñán, as told in Carreira-Perpiñán 2015, section 2.6)."""

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SettingError
from segmenter.modes.checks import checked_points, distinct, shared_bandwidth
from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import estimate, step
from segmenter.runtime import progress as reporting
from segmenter.settings.options import Option

_DIMENSIONS = Option("dimensions", "Dimensions", int, 1, "Of the manifold.")
_NEIGHBOURS = Option("neighbours", "Neighbours", int, 20, "For the tangents.", 2, 10_000)
_STEPS = Option("steps", "Steps", int, None, "How many to take.", 1, 1000)
MOST_STEPS = 10
FLAT, LEAST_GAIN = 0.01, 0.1
"""Left to itself it stops once the variance across the manifold is that share of all, or falls by less than this."""
_MOST_NUMBERS = 2**22


def _tangents(points: np.ndarray, weights: np.ndarray, dimensions: int, neighbours: int) -> tuple[np.ndarray, float]:
    """Return (N, dimensions, D) by local principal components, and the usual share of the variance that they leave."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    ranks = np.arange(1, min(neighbours, len(points)) + 1)
    directions = []
    left = []
    for some in np.array_split(points, points.size * len(ranks) // _MOST_NUMBERS + 1):
        reporting.report()
        near = tree.query(some, ranks)[1]
        shares = (weights[near] / weights[near].sum(axis=1, keepdims=True))[..., None]
        offsets = points[near] - (shares * points[near]).sum(axis=1, keepdims=True)
        _, sizes, axes = np.linalg.svd(np.sqrt(shares) * offsets, full_matrices=False)
        directions.append(axes[:, :dimensions])
        left.append(np.square(sizes[:, dimensions:]).sum(axis=1) / np.maximum(np.square(sizes).sum(axis=1), 1e-300))
    return np.concatenate(directions), float(np.median(np.concatenate(left)))


def manifold_blurring(
    points: ArrayLike,
    bandwidth: ArrayLike,
    dimensions: int = 1,
    weights: ArrayLike | None = None,
    *,
    neighbours: int = 20,
    steps: int | None = None,
    progress: reporting.Listener | None = None,
) -> np.ndarray:
    """Take the noise off points that lie along a curve or a surface, without shrinking it along itself.

    Each point takes a blurring mean shift step, less its part along the manifold (Carreira-Perpiñán 2015, 2.6).

    Args:
        points: (N, D).
        bandwidth: The Gaussian's sigma: one number, or one for each axis. Take a little more than the noise.
        dimensions: Of the manifold, below D: 1 for a curve, 2 for a surface. 0 is plain blurring.
        weights: As for `cluster`. A point of weight 0 goes where the nearest other does.
        neighbours: So many nearest points give each tangent. They must reach further than the noise does.
        steps: How many to take. None goes on, up to 10, while the points get flatter.
        progress: As for `segmenter.segment`.

    Returns:
        The moved points, as float64 in the same shape.

    Example:
        >>> import numpy as np
        >>> from segmenter import modes
        >>> zigzag = np.column_stack([np.arange(40), 0.2 * (-1) ** np.arange(40)])
        >>> abs(modes.manifold_blurring(zigzag, 2)[20]).round(1).tolist()
        [20.0, 0.0]
    """
    given, masses = checked_points(points, weights)
    scale = shared_bandwidth(bandwidth, given.shape)
    axes = given.shape[1]
    dimensions = _DIMENSIONS.check(dimensions)
    neighbours = _NEIGHBOURS.check(neighbours)
    steps = _STEPS.check(steps)
    if dimensions >= min(axes, neighbours):
        raise SettingError(f"dimensions must be below the points' {axes} and below neighbours, not {dimensions}.")
    unique, masses, places = distinct(given, masses, scale)
    cloud = make_cloud(unique, masses, scale)
    moved, roughness = cloud.points.copy(), np.inf
    with reporting.watched_by(progress):
        for taken in range(steps or MOST_STEPS):
            reporting.report(taken / (steps or MOST_STEPS))
            before = roughness
            tangents, roughness = _tangents(moved[:, :axes].astype(float), cloud.weights, dimensions, neighbours)
            if taken and not steps and not FLAT < roughness < (1 - LEAST_GAIN) * before:
                break
            shifts = (step(estimate(moved, cloud.weights, cloud.reach), moved)[0] - moved)[:, :axes]
            moved[:, :axes] += shifts - np.einsum("nkd,nk->nd", tangents, np.einsum("nkd,nd->nk", tangents, shifts))
    return cloud.restore(moved)[places].reshape(np.shape(points))
