"""The plane in which clusters look most apart (Li, Ray and Lindsay 2007, section 5)."""

import numpy as np

from segmenter.modes.nearby import squared_distances

MAJOR_CLUSTERS = 8
"""Only so many of the heaviest are told apart."""
_NOTHING = 1e-9


def _log_density(points: np.ndarray, members: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Other clusters lie far out in the kernel's tails, where the shared sum is 0."""
    return np.logaddexp.reduce(np.log(weights / weights.sum()) - squared_distances(points, members) / 2, axis=1)


def _principal_axes(values: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """Return those along which centred values vary at all, as columns."""
    _, sizes, axes = np.linalg.svd(roots * values, full_matrices=False)
    return axes[sizes > _NOTHING * sizes[0]].T


def discriminant_plane(points: np.ndarray, weights: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return two orthonormal columns (D, 2) for points in bandwidths, of which there should be a few thousand at most.

    A linear regression stands for each discriminant function, and the principal components of those give the plane
    (eq. 5). Where fewer than three clusters leave it open, the points' own principal components fill in.
    """
    totals = np.bincount(labels, weights)
    major = np.argsort(-totals, kind="stable")[: min(MAJOR_CLUSTERS, np.count_nonzero(totals))]
    inside = np.isin(labels, major)
    points = points[inside].astype(float)
    weights = weights[inside]
    labels = labels[inside]
    centred = points - np.average(points, axis=0, weights=weights)
    roots = np.sqrt(weights)[:, None]
    directions = [_principal_axes(centred, roots), np.eye(points.shape[1])]
    if len(major) > 1:
        logs = np.column_stack([_log_density(points, points[labels == k], weights[labels == k]) for k in major])
        slopes = np.linalg.lstsq(roots * centred, roots * (logs[:, :-1] - logs[:, -1:]))[0]
        directions.insert(0, slopes @ _principal_axes(centred @ slopes, roots))
    plane: list[np.ndarray] = []
    for direction in np.hstack(directions).T:
        rest = direction - sum(axis * (axis @ direction) for axis in plane)
        if len(plane) < 2 and np.linalg.norm(rest) > 1e-6 * np.linalg.norm(direction):
            plane.append(rest / np.linalg.norm(rest))
    return np.column_stack(plane)
