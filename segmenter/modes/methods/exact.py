"""Plain mean shift (Carreira-Perpiñán 2015, section 2.1, figure 2A): the reference for the other methods.

Every point climbs the fixed density, and points that reach the same mode are a cluster.
"""

import time

import numpy as np

from segmenter.modes.climbing import ARRIVED, climb, distinct_modes, paths
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, estimate
from segmenter.runtime import progress

_TRIAL_POINTS = 24
_STAGES = 100


def _expected_time(density: Density, points: np.ndarray, max_iterations: int) -> str:
    trial = points[:: len(points) // _TRIAL_POINTS + 1]
    climb(density, trial[:1], 1)  # Compiling must not count.
    start = time.perf_counter()
    climb(density, trial, max_iterations)
    seconds = (time.perf_counter() - start) * len(points) / len(trial)
    return f"{seconds / 60:.0f} minutes" if seconds > 100 else f"{max(2, seconds):.0f} seconds"


def _density(cloud: Cloud, kernel: str) -> Density:
    weights, flat = cloud.weights, kernel == "epanechnikov"
    if cloud.widths is not None:  # Eq. 4: each kernel is normalised, and counts by its inverse variance.
        scaled = weights * (cloud.widths.min() / cloud.widths) ** (len(cloud.origin) + 2)
        weights = np.maximum(scaled, 1e-25).astype(np.float32)
    return estimate(cloud.points, weights, 1.0 if flat else cloud.reach, flat=flat, widths=cloud.widths)


def trajectories(cloud: Cloud, *, kernel: str, max_iterations: int) -> list[np.ndarray]:
    """Return the traced points' paths alone, without the wait for all the others."""
    return paths(_density(cloud, kernel), cloud, max_iterations)


def find(cloud: Cloud, *, kernel: str, max_iterations: int) -> Found:
    density, narrowest = _density(cloud, kernel), 1.0 if cloud.widths is None else float(cloud.widths.min())
    expected = _expected_time(density, cloud.points, max_iterations)
    message = f"Exact mean shift from {len(cloud.points):,} points will take up to about {expected}."
    progress.notices.info(message)
    parts = np.array_split(cloud.points, min(_STAGES, len(cloud.points) // 500 + 1))
    climbed = []
    for done, part in enumerate(parts):
        with progress.stage(done / len(parts), (done + 1) / len(parts), message):
            climbed.append(climb(density, part, max_iterations, ARRIVED * narrowest))
    ends, steps = map(np.concatenate, zip(*climbed, strict=True))
    labels, modes = distinct_modes(density, ends, max_iterations, narrowest)
    return Found(labels, modes, float(steps.mean()), paths(density, cloud, max_iterations))
