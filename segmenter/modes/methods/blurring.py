"""Accelerated blurring mean shift (Carreira-Perpiñán 2015, sections 2.1 and 2.7), with Grillenzoni's variants.

Every point takes a mean shift step on the density of the moved points, and points that meet become one. Clusters
collapse within a few steps and then drift together slowly, so the art is to stop in between.
"""

from collections.abc import Iterator

import numpy as np

from segmenter.errors import SettingError
from segmenter.modes.climbing import LEAP, climb
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import coalesce, group_by_leaders, nearest
from segmenter.runtime import progress
from segmenter.runtime.arrays import row_lengths

TIGHT = 0.1
"""When the steps end, points this close are one cluster."""
SETTLED = 0.1
"""Two equal clusters 2.5 bandwidths apart move by this in a step. Nearer ones are still collapsing, farther ones only
drift. The limit shrinks with the root of the density, so that stray points get time to reach their cluster."""
APART = 0.5
STRAY_SHARE = 0.02
"""Waiting for the last of the weight to settle would give whole clusters the time to drift together."""
MOST_STRAY_STEPS = 200
STANDSTILL = 1e-5
"""Without far pulls, close clusters may come to rest side by side, and would otherwise count as strays for ever."""
COINCIDENT = 1e-4
RULE_TOLERANCE = 1e-3
BINS_PER_POINT = 0.9
"""Of the histogram of step lengths, whose entropy the stopping rule watches."""
SAME_ENTROPY = 1e-8
NARROWEST = 0.01
"""A shrinking bandwidth stops here, where only points that are one cluster anyway still pull on each other."""
MOST_QUERIED = 2**20
"""Neighbours that are looked up at a time, which bounds the memory."""


def _shrunk(taken: int, halving_steps: float) -> float:
    """Return the bandwidth after so many steps, which falls at a cubic rate (Grillenzoni, section 2.2)."""
    return max(1 / (1 + (taken / halving_steps) ** 3), NARROWEST)


def _nearest(points: np.ndarray, counts: np.ndarray, wanted: float) -> Iterator[tuple[np.ndarray, ...]]:
    """Yield, for chunks of points, the nearest `wanted` points (themselves too): distances, indices and counts."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    start = 0
    k = min(len(points), int(wanted) + 1)
    while start < len(points):
        progress.report()
        distances, indices = tree.query(points[start : start + MOST_QUERIED // k + 1], np.arange(1, k + 1))
        running = counts[indices].cumsum(axis=1)
        if k < len(points) and running[:, -1].min() < wanted:
            k = min(len(points), 2 * k)
            continue
        yield distances, indices, np.diff(np.minimum(running, wanted), prepend=0)
        start += len(indices)


def _neighbour_step(
    points: np.ndarray, counts: np.ndarray, neighbours: int, local_mean: bool, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Grillenzoni's nBMS (eq. 6) or local mean (eq. 7). Returns what `step` does."""
    moved, heights = [], []
    for distances, indices, shares in _nearest(points, counts, neighbours + local_mean):
        pull = shares if local_mean else shares * np.exp(-0.5 * distances**2) * (distances <= reach)
        moved.append(np.einsum("ij,ijk->ik", pull, points[indices]) / pull.sum(axis=1, keepdims=True))
        heights.append(pull.sum(axis=1))
    return np.concatenate(moved).astype(np.float32), np.concatenate(heights)


def _neighbour_gap(points: np.ndarray, counts: np.ndarray) -> float:
    """Return the mean distance from a point to its nearest neighbour (Grillenzoni, eq. 8)."""
    gaps = [(distances * shares).sum(axis=1) for distances, _, shares in _nearest(points, counts, 2)]
    return float(np.average(np.concatenate(gaps), weights=counts))


def _entropy(lengths: np.ndarray, counts: np.ndarray, bins: int) -> float:
    """Collapsed clusters move as one, so from then on the histogram of step lengths only trades places."""
    shares = np.bincount((lengths * (bins / max(lengths.max(), 1e-30))).astype(np.int64), counts) / counts.sum()
    return float(-(shares[shares > 0] * np.log(shares[shares > 0])).sum())


def _strays(points: np.ndarray, weights: np.ndarray, lengths: np.ndarray, heights: np.ndarray) -> np.ndarray | None:
    """Mark the points that still move, or lie beside a heavier tight cluster. Return None while they weigh too much."""
    strays = lengths**2 * heights.max() > SETTLED**2 * heights
    allowed = STRAY_SHARE * weights.sum()
    if weights[strays].sum() > allowed:
        return None
    _, totals, tight = coalesce(points, weights, TIGHT)
    loose, count = group_by_leaders(points, APART)
    heaviest = np.zeros(count, np.intp)
    rising = np.argsort(totals[tight], kind="stable")
    heaviest[loose[rising]] = tight[rising]
    strays |= tight != heaviest[loose]
    return strays if weights[strays].sum() <= allowed else None


def _bring_home(points: np.ndarray, weights: np.ndarray, strays: np.ndarray, reach: float) -> np.ndarray:
    """Let the strays climb while all else stands still. Put each that ends beside a settled point onto that."""
    ends = climb(estimate(points, weights, reach), points[strays], MOST_STRAY_STEPS, leap=LEAP)[0]
    hosts = points[~strays][nearest(points[~strays], ends)]
    points = points.copy()
    points[strays] = np.where((np.linalg.norm(hosts - ends, axis=1) < APART)[:, None], hosts, ends)
    return points


def find(
    cloud: Cloud,
    *,
    merge_radius: float,
    truncate: float | None,
    neighbours: int | None,
    local_mean: bool,
    stop: str,
    relaxation: float,
    shrink: float | None,
    max_iterations: int,
) -> Found:
    if local_mean and not neighbours:
        raise SettingError(
            "local_mean needs a number of neighbours. Set neighbours to about the smallest cluster's size."
        )
    if stop in ("neighbours", "entropy"):
        merge_radius = min(merge_radius, COINCIDENT)  # These rules read the very gaps that merging would close.
    points = cloud.points
    weights = cloud.weights
    reach = min(cloud.reach, truncate or cloud.reach)
    labels = np.arange(len(points), dtype=np.int32)
    visited = [points[cloud.traced]]
    entropy = np.inf
    for iteration in range(1, max_iterations + 1):
        counts = weights.astype(float) / cloud.unit_weight
        width = np.float32(_shrunk(iteration - 1, shrink) if shrink else 1)
        scaled = points / width
        if neighbours:
            moved, heights = _neighbour_step(scaled, counts, neighbours, local_mean, reach)
        else:
            moved, heights = step(estimate(scaled, weights, reach), scaled)
        moves = (moved - scaled) * width
        points = points + np.float32(relaxation) * moves
        lengths = row_lengths(moves)
        if stop == "entropy":
            before = entropy
            entropy = _entropy(lengths, counts, int(BINS_PER_POINT * len(labels)) + 1)
            done = abs(entropy - before) < SAME_ENTROPY or np.average(lengths, weights=counts) < RULE_TOLERANCE
        elif stop == "neighbours":
            done = _neighbour_gap(points, counts) < RULE_TOLERANCE or lengths.max() < RULE_TOLERANCE
        else:
            strays = _strays(points, weights, lengths, heights) if stop == "settled" else None
            done = strays is not None or (stop == "settled" and lengths.max() < STANDSTILL)
            if strays is not None and strays.any():
                points = _bring_home(points, weights, strays, reach)
        if merge_radius:
            points, weights, groups = coalesce(points, weights, merge_radius)
            labels = groups[labels]
        visited.append(points[labels[cloud.traced]])
        progress.report(1 - 0.6**iteration)
        if done:
            break
    modes, _, groups = coalesce(points, weights, max(TIGHT, merge_radius))
    return Found(groups[labels], modes, iteration, list(np.stack(visited, axis=1)))
