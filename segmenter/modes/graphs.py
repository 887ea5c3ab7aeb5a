"""Medoid shift on a matrix of distances (Sheikh, Khan and Kanade, as told in Carreira-Perpiñán 2015, section 2.5).

It is the method medoid for data that has no coordinates. Each point moves to the one with the least kernel-weighted sum
of squared distances. Every tree of such moves contracts to its root, and the roots go again with its weight.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components, csgraph_from_dense, shortest_path

from segmenter.errors import SegmenterError
from segmenter.modes.checks import numbers
from segmenter.modes.cloud import PRECISE_REACH, Found
from segmenter.modes.pointers import Forest, contract, forest_of
from segmenter.runtime.threads import for_chunks

ROUNDING = 1e-3
"""A matrix may miss symmetry, or zeros on its diagonal, by this share of its longest distance, as float32 ones do."""
FAR = 1e3
"""In bandwidths. No point ever moves so far, so all longer distances may count as this."""
_ROWS_PER_CHUNK = 64


def _with_detours(matrix: np.ndarray) -> np.ndarray:
    """Where there is no direct way but one through other points, fill in the shortest."""
    is_way = np.isfinite(matrix)
    parts = connected_components(is_way, directed=False)[1]
    if (is_way == (parts == parts[:, None])).all():
        return matrix
    return np.where(is_way, matrix, shortest_path(csgraph_from_dense(matrix, null_value=np.inf), directed=False))


def checked_distances(distances: ArrayLike) -> np.ndarray:
    """Return a symmetric (N, N) matrix, which is infinite only between parts that no way joins."""
    matrix = numbers(distances, "distances", may_be_infinite=True)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1]:
        raise SegmenterError(f"distances has shape {matrix.shape}. Pass (N, N): one row for each point.")
    slack = ROUNDING * matrix.max(initial=0, where=np.isfinite(matrix))
    if matrix.min() < -slack:
        raise SegmenterError(f"distances holds {matrix.min():g}. Pass none below 0, and inf where there is no way.")
    if matrix.diagonal().max() > slack:
        raise SegmenterError("distances must have zeros on its diagonal. Pass distances, and not similarities.")
    if not np.allclose(matrix, matrix.T, rtol=0, atol=slack):
        raise SegmenterError("distances is not symmetric. Pass np.minimum(distances, distances.T), or their mean.")
    matrix = np.minimum(matrix, matrix.T).clip(0)
    np.fill_diagonal(matrix, 0)
    return _with_detours(matrix)


def _grow_forest(squared: np.ndarray, weights: np.ndarray) -> Forest:
    pointers, heights = np.empty(len(weights), np.intp), np.empty(len(weights))

    def work(start: int, stop: int) -> None:
        rows = squared[start:stop]
        pulls = weights * np.exp(-rows / 2) * (rows <= PRECISE_REACH**2)
        heights[start:stop] = pulls.sum(axis=1)
        pointers[start:stop] = (sparse.csr_array(pulls) @ squared).argmin(axis=1)

    for_chunks(work, len(weights), _ROWS_PER_CHUNK)
    return forest_of(pointers, heights)


def _merge_close_roots(forest: Forest, squared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each root to the nearest higher mode within a bandwidth, if any. Return the labels and the modes."""
    roots = np.unique(forest.roots)
    labels, modes = np.empty(len(squared), np.int32), np.empty(0, np.intp)
    for root in roots[np.argsort(-forest.heights[roots], kind="stable")]:
        if not (squared[root, modes] <= 1).any():
            modes = np.append(modes, root)
        labels[root] = squared[root, modes].argmin()
    return labels[forest.roots], modes


def medoid_shift(distances: np.ndarray, weights: np.ndarray, traced: np.ndarray, max_iterations: int) -> Found:
    """`distances` are in bandwidths, and `weights` positive. Modes and paths are indices of points."""
    squared = np.square(np.minimum(distances, FAR))

    def among(kept: np.ndarray) -> np.ndarray:
        return squared if len(kept) == len(squared) else squared[np.ix_(kept, kept)]

    def grow(kept: np.ndarray, masses: np.ndarray) -> Forest:
        return _grow_forest(among(kept), masses)

    kept, forest, places, paths, steps = contract(grow, weights, traced, max_iterations)
    labels, modes = _merge_close_roots(forest, among(kept))
    return Found(labels[places], kept[modes], steps, paths)
