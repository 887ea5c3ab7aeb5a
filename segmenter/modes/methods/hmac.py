"""Hierarchical mode association clustering (Li, Ray and Lindsay 2007, sections 3, 4 and 6.3).

k-center reduces the data to a few weighted centres. These climb to their modes by Modal EM, which for Gaussian
kernels is mean shift, and the modes climb again at each wider bandwidth. Then weakly separated clusters merge.
"""

from typing import NamedTuple

import numpy as np

from segmenter.modes.climbing import climb, distinct_modes
from segmenter.modes.cloud import Cloud, Found, falling_weight
from segmenter.modes.cluster_merging import Merger
from segmenter.modes.density import estimate
from segmenter.modes.hierarchy import Hierarchy, Level
from segmenter.modes.nearby import centroids, nearest, nearest_so_far
from segmenter.modes.ridgelines import make_mixture, valley_depths
from segmenter.runtime import progress

_MOST_STEPS = 1000


class _Level(NamedTuple):
    scale: float
    labels: np.ndarray  # of the centres
    modes: np.ndarray


def _k_center(cloud: Cloud, count: int) -> np.ndarray:
    """Pick the point farthest from those picked, again and again. Return the group of each point."""
    chosen = [int(cloud.weights.argmax())]
    gaps = np.full(len(cloud.points), 1e30, np.float32)
    while nearest_so_far(cloud.points, chosen[-1], gaps) > 0 and len(chosen) < count:
        progress.report()
        chosen.append(int(gaps.argmax()))
    return nearest(cloud.points[chosen], cloud.points)


def _climb_levels(
    centres: np.ndarray, weights: np.ndarray, scales: np.ndarray, reach: float
) -> tuple[list[_Level], int]:
    """Return the levels at which the clustering changes, and the number of steps taken."""
    levels: list[_Level] = []
    labels = np.arange(len(centres))
    modes = centres
    steps = 0
    for scale in scales.tolist():
        density = estimate(centres / np.float32(scale), weights, reach)
        ends, taken = climb(density, modes / np.float32(scale), _MOST_STEPS)
        groups, modes, _ = distinct_modes(density, ends, _MOST_STEPS)
        order, rank = falling_weight(np.bincount(groups[labels], weights))
        labels = rank[groups[labels]]
        modes = modes[order] * np.float32(scale)
        steps = steps + int(taken.sum())
        if not levels or len(modes) < len(levels[-1].modes):
            levels.append(_Level(scale, labels, modes))
        if len(modes) == 1:
            break
    return levels, steps


def find(
    cloud: Cloud,
    *,
    clusters: int | None,
    centres: int,
    levels: int,
    growth: float,
    level: int | None,
    separability: float,
    coverage: float,
) -> Found:
    groups = _k_center(cloud, max(centres, 2 * (clusters or 0)))
    points, weights = centroids(cloud.points, cloud.weights, groups)
    tower, steps = _climb_levels(points, weights, 1 + growth * np.arange(levels), cloud.reach)

    first = min(level or 1, len(tower)) - 1
    for index, (scale, labels, modes) in enumerate(tower[first:], first):
        mixture = make_mixture(points / scale, weights, labels, modes / scale)
        merger = Merger(valley_depths(mixture), mixture.log_heights, np.bincount(labels, weights), clusters or 1)
        merger.by_separability(separability)
        merger.by_coverage(coverage)
        if not clusters or merger.count <= clusters:
            break
        # The paper would go on to a level with too few clusters. Linkage, its other way, meets the count exactly.
        if level or index + 1 == len(tower) or len(tower[index + 1].modes) < clusters:
            merger.down_to_fewest()
            break
    heads, merged = np.unique(merger.heads, return_inverse=True)

    def explain(order: np.ndarray, places: np.ndarray) -> Hierarchy:
        final = make_mixture(points / scale, weights, np.argsort(order)[merged[labels]], modes[heads[order]] / scale)
        public = tuple(Level(one.scale, one.labels[groups[places]], cloud.restore(one.modes)) for one in tower)
        return Hierarchy(public, index + 1, cloud, places, final)

    own = groups[cloud.traced]
    stops = [cloud.points[cloud.traced], *(one.modes[one.labels[own]] for one in tower[: index + 1])]
    trails = list(np.stack([*stops, modes[merger.heads[labels[own]]]], axis=1))
    return Found(merged[labels][groups], modes[heads], steps / len(points), trails, explain)
