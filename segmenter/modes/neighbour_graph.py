"""The graph that links each point to its nearest others, and a first cut of it into parts."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from segmenter.runtime import progress
from segmenter.runtime.arrays import first_of_each

LEAST_TIE = 1e-6


def neighbour_graph(points: np.ndarray, weights: np.ndarray, links: int) -> Any:
    """Return symmetric, sparse ties: a Gaussian of each link's length, as wide as the spacing at its two ends."""
    links = min(links, len(points) - 1)
    distances, others = KDTree(points).query(points, np.arange(2, links + 2))
    spacing = np.maximum(distances.mean(axis=1), 1e-20)
    ties = np.maximum(np.exp(-0.5 * distances**2 / (spacing[:, None] * spacing[others])), LEAST_TIE)
    ties *= np.sqrt(weights[:, None].astype(float) * weights[others])
    own = np.arange(len(points)).repeat(links)
    graph = sparse.csr_array((ties.ravel() * (own != others.ravel()), (own, others.ravel())), shape=(len(points),) * 2)
    return ((graph + graph.T) / 2).tocsr()


def _mutual_favourites(graph: Any, volumes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of parts that are each other's closest, and how close: their tie, for their volumes."""
    upper = sparse.triu(graph, 1).tocoo()
    closeness = upper.data / (volumes[upper.row] * volumes[upper.col])
    order = np.argsort(-closeness, kind="stable")
    ends = np.column_stack([upper.row, upper.col])[order]
    best = np.full(len(volumes), len(ends))
    np.minimum.at(best, ends.ravel(), np.arange(len(ends)).repeat(2))
    mutual = (best[ends] == np.arange(len(ends))[:, None]).all(axis=1)
    return ends[mutual], closeness[order][mutual]


def _joined(pairs: np.ndarray, count: int) -> np.ndarray:
    return connected_components(sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count)), False)[1]


def weakly_tied_parts(graph: Any, count: int) -> np.ndarray:
    """Label the points by average linkage on the graph: in `count` parts, or more if it falls apart into more."""
    total = graph.shape[0]
    volumes = np.maximum(graph.sum(axis=1), 1e-100)
    members = np.arange(graph.shape[0])
    pairs, closeness = [np.empty((0, 2), np.intp)], [np.empty(0)]
    while len((found := _mutual_favourites(graph, volumes))[0]):
        progress.report()
        pairs.append(members[found[0]])
        closeness.append(found[1])
        parts = _joined(found[0], len(volumes))
        pooling = sparse.csr_array((np.ones(len(parts)), (parts, np.arange(len(parts)))))
        graph, volumes = pooling @ graph @ pooling.T, pooling @ volumes
        members = members[first_of_each(parts)]
    closest = np.argsort(-np.concatenate(closeness), kind="stable")[: max(total - count, 0)]
    return _joined(np.concatenate(pairs)[closest], total)
