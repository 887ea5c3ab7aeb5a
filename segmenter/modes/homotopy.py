"""K-modes by homotopy (Carreira-Perpiñán 2015, section 3).

Start from k-means, which is K-modes with an infinite bandwidth, and narrow the bandwidth in stages. At each, points
go to their nearest centre, and each centre climbs the density of its own points.
"""

import math
from typing import Any

import numpy as np

from segmenter.modes.climbing import ARRIVED
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, in_order, scratch, shift_within
from segmenter.modes.nearby import centroids, nearest
from segmenter.modes.seeding import kmeans_plus_plus
from segmenter.runtime import progress
from segmenter.runtime.jit import kernel

USUAL_CLUSTERS = 8
NARROWING = 0.75
ROUNDS = 3
"""Of assigning and climbing, at each bandwidth but the last."""
FEW_CLUSTERS, TRIALS, ATTEMPTS = 64, 8, 4
"""Up to so many clusters, each seed is the best of so many trials, and the seeding the best of so many attempts."""
MOST_END_ROUNDS = 20
"""Of k-means at the start, and of K-modes at the final bandwidth."""
STEPS_ON_THE_WAY = 10
"""At a wider bandwidth a centre takes at most so many, since it will move again."""


def _seeds(points: np.ndarray, weights: np.ndarray, count: int, seed: int) -> tuple[float, np.ndarray]:
    """Greedy k-means++. Return the squared error, and the seeds."""
    first = int(weights.argmax())
    draws = np.random.default_rng(seed).random((count - 1, TRIALS if count <= FEW_CLUSTERS else 1))
    chosen, errors = kmeans_plus_plus(np.ascontiguousarray(points.T), weights.astype(float), points[[first]], draws)
    return float(errors[-1]), points[[first, *chosen[errors[:-1] > 0]]]


def _assign(points: np.ndarray, centres: np.ndarray, labels: np.ndarray | None) -> np.ndarray:
    """Return each point's nearest centre. A centre left with none moves to the worst-served point that is spare."""
    labels = nearest(centres, points, labels)
    for empty in np.flatnonzero(np.bincount(labels, minlength=len(centres)) == 0):
        spare = np.bincount(labels)[labels] > 1
        errors = ((points - centres[labels]) ** 2).sum(axis=1)
        worst = ((errors + 1) * spare).argmax()
        centres[empty], labels[worst] = points[worst], empty
    return labels


@kernel
def _climb_own(density: Density, starts: Any, centres: Any, most: int, shift: Any) -> None:
    for k in range(len(centres)):
        for _ in range(most):
            shift_within(density, starts[k], starts[k + 1], centres[k], shift)
            longest = 0.0
            for axis in range(centres.shape[1]):
                centres[k, axis] += shift[axis]
                longest = max(longest, abs(shift[axis]))
            if longest < ARRIVED / 10:
                break


def climb_own(
    points: np.ndarray, weights: np.ndarray, owners: np.ndarray, centres: np.ndarray, bandwidth: float, most: int
) -> None:
    """Move each centre, in place, up the density of the points that it owns."""
    order = np.argsort(owners, kind="stable")
    starts = np.append(0, np.bincount(owners, None, len(centres)).cumsum())
    _climb_own(in_order(points[order], weights[order], bandwidth), starts, centres, most, scratch(points))


def k_modes(cloud: Cloud, clusters: int | None, max_iterations: int) -> Found:
    points, weights = cloud.points, cloud.weights
    count = clusters or USUAL_CLUSTERS
    attempts = [_seeds(points, weights, count, seed) for seed in range(ATTEMPTS if count <= FEW_CLUSTERS else 1)]
    centres = min(attempts, key=lambda attempt: attempt[0])[1]
    labels, history = _assign(points, centres, None), []

    def alternate(bandwidth: float, rounds: int) -> None:
        nonlocal centres, labels
        for _ in range(rounds):
            progress.report()
            if bandwidth == math.inf:
                centres = centroids(points, weights, labels)[0]
            else:
                climb_own(
                    points, weights, labels, centres, bandwidth, max_iterations if bandwidth == 1 else STEPS_ON_THE_WAY
                )
            labels, before = _assign(points, centres, labels), labels
            history.append(centres[labels[cloud.traced]])
            if (labels == before).all():
                break

    alternate(math.inf, min(max_iterations, MOST_END_ROUNDS))
    bandwidth = 2 * math.sqrt(np.average(((points - centres[labels]) ** 2).sum(axis=1), weights=weights))
    while bandwidth > 1:
        alternate(bandwidth, ROUNDS)
        bandwidth *= NARROWING
    alternate(1.0, min(max_iterations, MOST_END_ROUNDS))
    return Found(labels, centres, len(history), list(np.stack([points[cloud.traced], *history], axis=1)))
