"""Laplacian K-modes (Wang and Carreira-Perpiñán, as told in Carreira-Perpiñán 2015, section 3, eq. 7).

Each point is shared softly among the clusters. It is drawn to the modes near it, and by `smoothness` (the paper's
lambda, times N) to the shares of its neighbours, so a cluster can take any shape. Shares and modes improve in turn.
"""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate, step
from segmenter.modes.homotopy import climb_own, k_modes
from segmenter.modes.nearby import nearest
from segmenter.modes.neighbour_graph import neighbour_graph, weakly_tied_parts
from segmenter.runtime import progress
from segmenter.runtime.arrays import first_of_each, ranks_of
from segmenter.runtime.jit import helper, kernel

MOST_SHARES = 8
"""A point is shared among at most so many clusters."""
MOST_CUT = 64
"""For up to so many clusters, a cut of the graph is tried as a start beside plain K-modes."""
SMOOTHNESSES = (1000.0, 100.0, 10.0, 1.0, 0.1, 0.01)
FIRM = 0.75
"""Left open, the smoothness is the first of those at which every cluster has such a share of some point."""
ROUNDS, SWEEPS, SETTLED = 10, 100, 1e-3
OVERSHOOT = 1.7
"""Each update goes this many times as far as is best for its point alone, which spreads a change much sooner."""
MODES_SETTLED = 10 * SETTLED
"""In bandwidths: the rounds end when no mode moves this far along any axis."""


class _Shares(NamedTuple):
    """(points, up to MOST_SHARES), largest first."""

    clusters: np.ndarray
    amounts: np.ndarray

    def matrix(self, count: int) -> Any:
        points = np.arange(len(self.amounts)).repeat(self.amounts.shape[1])
        return sparse.csr_array((self.amounts.ravel(), (points, self.clusters.ravel())), (len(self.amounts), count))


class _Fit(NamedTuple):
    cost: float
    shares: _Shares
    modes: np.ndarray
    visited: list[np.ndarray]  # each traced point's mode, after each round


@helper
def _add(clusters: Any, amounts: Any, factor: float, sums: Any, listed: Any, count: int) -> int:
    """Add to the sums of some clusters. `listed` has the `count` whose sums are in use, and after them who is."""
    for i in range(len(clusters)):
        if amounts[i] > 0:
            if not listed[len(sums) + clusters[i]]:
                listed[len(sums) + clusters[i]] = 1
                listed[count] = clusters[i]
                sums[clusters[i]] = 0
                count += 1
            sums[clusters[i]] += factor * amounts[i]
    return count


@helper
def _project(sums: Any, listed: Any, count: int, clusters: Any, amounts: Any) -> None:
    """Write the nearest shares to the sums that are not negative and add up to 1."""
    kept, total = 0, 0.0
    while kept < min(count, len(clusters)):
        best = kept
        for i in range(kept + 1, count):
            best = i if sums[listed[i]] > sums[listed[best]] else best
        listed[kept], listed[best] = listed[best], listed[kept]
        lead = sums[listed[kept]] - sums[listed[0]]
        if kept and lead <= (total - 1) / kept:
            break
        kept, total = kept + 1, total + lead
    for i in range(len(clusters)):
        clusters[i] = listed[min(i, kept - 1)]
        amounts[i] = sums[listed[i]] - sums[listed[0]] - (total - 1) / kept if i < kept else 0
    for i in range(count):
        listed[len(sums) + listed[i]] = 0


@kernel
def _sweep(starts: Any, others: Any, ties: Any, pulls: _Shares, shares: _Shares, sums: Any, listed: Any) -> float:
    """Improve each point's shares in turn. `ties` sum to 1 for each point. Return the largest change of a lead."""
    change = 0.0
    for point in range(len(starts) - 1):
        clusters, amounts = shares.clusters[point], shares.amounts[point]
        count = _add(clusters, amounts, 1 - OVERSHOOT, sums, listed, 0)
        before = amounts[0]
        count = _add(pulls.clusters[point], pulls.amounts[point], OVERSHOOT, sums, listed, count)
        for link in range(starts[point], starts[point + 1]):
            other = others[link]
            count = _add(shares.clusters[other], shares.amounts[other], OVERSHOOT * ties[link], sums, listed, count)
        _project(sums, listed, count, clusters, amounts)
        change = max(change, abs(amounts[0] - before))
    return change


def _kernels(points: np.ndarray, modes: np.ndarray, clusters: np.ndarray) -> np.ndarray:
    return np.exp(
        -0.5 * np.column_stack([np.square(points - modes[one], dtype=float).sum(axis=1) for one in clusters.T])
    )


def _fit(cloud: Cloud, graph: Any, labels: np.ndarray, modes: np.ndarray, smoothness: float, most: int) -> _Fit:
    points = cloud.points
    weights = cloud.weights
    modes = modes.copy()
    count = len(modes)
    width = min(len(modes), MOST_SHARES)
    shares = _Shares(
        labels.astype(np.int64)[:, None].repeat(width, axis=1), np.eye(1, width).repeat(len(points), axis=0)
    )
    degrees = np.maximum(graph.sum(axis=1), 1e-100)
    links = (
        graph.indptr.astype(np.int64),
        graph.indices.astype(np.int64),
        graph.data / degrees.repeat(np.diff(graph.indptr)),
    )
    visited = []
    for _ in range(min(ROUNDS, most)):
        progress.report()
        near = KDTree(modes).query(points, np.arange(1, width + 1))[1].astype(np.int64)
        pulls = _Shares(near, _kernels(points, modes, near) * (weights / (2 * smoothness * degrees))[:, None])
        for _ in range(SWEEPS):
            if _sweep(*links, pulls, shares, np.zeros(count), np.zeros(2 * count, np.int64)) < SETTLED:
                break
        before = modes.copy()
        (members, ranks) = np.nonzero(shares.amounts)
        owned = (weights[members] * shares.amounts[members, ranks]).astype(np.float32)
        climb_own(points[members], owned, shares.clusters[members, ranks], modes, 1.0, most)
        visited.append(modes[shares.clusters[cloud.traced, 0]])
        if abs(modes - before).max() < MODES_SETTLED:
            break
    matrix = shares.matrix(count)
    roughness = (matrix * (sparse.diags_array(degrees) @ matrix - graph @ matrix)).sum()
    nearness = (weights[:, None] * shares.amounts * _kernels(points, modes, shares.clusters)).sum()
    return _Fit(smoothness * roughness - nearness, shares, modes, visited)


def _graph_start(cloud: Cloud, graph: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the labels of the graph's heaviest parts, and the densest point of each. Other parts join the nearest."""
    parts = weakly_tied_parts(graph, count)
    ranks = ranks_of(-np.bincount(parts, cloud.weights))[parts]
    inside = ranks < count
    ranks[~inside] = ranks[inside][nearest(cloud.points[inside], cloud.points[~inside])]
    falling = np.argsort(-step(estimate(cloud.points, cloud.weights, cloud.reach), cloud.points)[1], kind="stable")
    densest = falling[first_of_each(ranks[falling])]
    return ranks, cloud.points[densest]


def _is_firm(fit: _Fit) -> bool:
    return len(np.unique(fit.shares.clusters[fit.shares.amounts >= FIRM])) == len(fit.modes)


def find(cloud: Cloud, *, clusters: int | None, smoothness: float | None, links: int, max_iterations: int) -> Found:
    hard = k_modes(cloud, clusters, max_iterations)
    count = len(hard.modes)
    if count == 1:
        return dataclasses.replace(hard, share=lambda _, places: np.ones((len(places), 1)))
    graph = neighbour_graph(cloud.points, cloud.weights, links)
    starts = [(hard.labels, hard.modes)]
    if count <= MOST_CUT:
        starts.append(_graph_start(cloud, graph, count))
    for tried in [smoothness] if smoothness else SMOOTHNESSES:
        fits = [_fit(cloud, graph, *start, tried, max_iterations) for start in starts]
        fit = min(fits, key=lambda one: (not _is_firm(one), one.cost))
        if _is_firm(fit):
            break

    def share(order: np.ndarray, places: np.ndarray) -> np.ndarray:
        amounts = fit.shares.matrix(count)[places][:, order].toarray()
        return amounts / amounts.sum(axis=1, keepdims=True)

    paths = list(np.stack([cloud.points[cloud.traced], *fit.visited], axis=1))
    return Found(fit.shares.clusters[:, 0], fit.modes, len(fit.visited), paths, share=share)
