"""Mean shift on the unit sphere (Carreira-Perpiñán 2015, section 2.5), for points that count only by direction.

The kernel is von Mises and Fisher's, exp((cos(angle) - 1) / bandwidth²). That is a Gaussian of the chord, so the
shared sum gives the weighted mean, and a step ends where that mean points to on the sphere.
"""

import math
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError, SettingError
from segmenter.modes.climbing import ARRIVED, POLISHED, SAME_END, SAME_MODE
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, estimate, step
from segmenter.modes.nearby import coalesce
from segmenter.runtime import progress

_NO_DIRECTION = 1e-6
"""The length of a mean whose pulls cancel out."""


def directions(points: np.ndarray) -> np.ndarray:
    """Return checked points at unit length."""
    if points.shape[1] < 2:
        raise SegmenterError(f"points has shape {points.shape}, but a direction needs two axes or more. Pass (N, D).")
    largest = np.abs(points).max(axis=1, keepdims=True)
    if not largest.all():
        raise SegmenterError(f"Row {largest.argmin()} of points is all zeros, and has no direction. Remove such rows.")
    scaled = points / largest  # So that no square overflows or vanishes.
    return scaled / np.linalg.norm(scaled, axis=1, keepdims=True)


def check_angle(bandwidth: float) -> None:
    if bandwidth > math.pi:
        raise SettingError(f"On the sphere, bandwidth is an angle of at most π, not {bandwidth:g}. Pass it in radians.")


def _on_sphere(cloud: Cloud, means: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """Push positions in the cloud's units out onto the sphere."""
    vectors = cloud.restore(means)
    lengths = np.linalg.norm(vectors, axis=1)
    pointing = lengths > _NO_DIRECTION
    pushed = otherwise.copy()
    pushed[pointing, : len(cloud.origin)] = (
        vectors[pointing] / lengths[pointing, None] - cloud.origin
    ) / cloud.bandwidth
    return pushed


def _climb(
    cloud: Cloud, density: Density, starts: np.ndarray, tolerance: float, most: int, traced: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """Return where each trajectory ends, how many steps it took, and the paths of those that are traced."""
    places, steps = starts.copy(), np.zeros(len(starts), np.int64)
    moving, visited = np.arange(len(starts)), [starts[traced]]
    for _ in range(most):
        before = places[moving]
        places[moving] = _on_sphere(cloud, step(density, before)[0], before)
        steps[moving] += 1
        visited.append(places[traced])
        moving = moving[np.linalg.norm(places[moving] - before, axis=1) > tolerance]
        if not len(moving):
            break
        progress.report(1 - len(moving) / len(starts))
    paths = [path[: count + 1] for path, count in zip(np.stack(visited, axis=1), steps[traced], strict=True)]
    return places, steps, paths


def find(cloud: Cloud, *, kernel: str, max_iterations: int, **others: Any) -> Found:
    """The cloud is one of unit vectors. The options are those of the method exact."""
    for name in filter(others.get, others):
        raise SettingError(f"{name} does not work on the sphere. Leave it out with the metric cosine.")
    flat = kernel == "epanechnikov"
    density = estimate(cloud.points, cloud.weights, 1.0 if flat else cloud.reach, flat=flat)
    ends, steps, paths = _climb(cloud, density, cloud.points, ARRIVED, max_iterations, cloud.traced)
    ends, weights, first = coalesce(ends, cloud.weights, SAME_END)
    with progress.stage(1, 1):
        polished = _climb(cloud, density, ends, POLISHED, max_iterations, cloud.traced[:0])[0]
    modes, _, second = coalesce(polished, weights, SAME_MODE)
    return Found(second[first], modes, float(steps.mean()), paths)
