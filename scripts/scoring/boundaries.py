"""Score borders against BSDS500's annotators, by the F-measure of Martin, Fowlkes and Malik 2004.

Found and drawn pixels are paired one to one. The benchmark's own code pairs them by another algorithm, so the figure
is close to the benchmark's but not equal to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import cKDTree
from skimage.morphology import thin

from scoring import bsds
from scoring.files import ALL

REACH = 0.0075
"""How far apart two paired pixels may lie, as a share of the diagonal."""


class Counts(NamedTuple):
    drawn_paired: int
    drawn: int
    found_paired: int
    found: int


class Accuracy(NamedTuple):
    f: float
    precision: float
    recall: float


def cases(split: str, chosen: slice = ALL) -> Iterator[tuple[np.ndarray, list[np.ndarray]]]:
    """Yield each photograph with its annotators' border maps."""
    return bsds.cases(split, chosen, "Boundaries")


def borders(labels: np.ndarray) -> np.ndarray:
    padded = np.pad(labels, ((0, 1), (0, 1)), mode="edge")
    return (labels != padded[1:, :-1]) | (labels != padded[:-1, 1:]) | (labels != padded[1:, 1:])


def _paired(found: np.ndarray, drawn: np.ndarray, reach: float) -> np.ndarray:
    """Return which found pixels are paired. The matching must be full, so each has a costly spare partner."""
    near = cKDTree(found).sparse_distance_matrix(cKDTree(drawn), reach, output_type="ndarray")
    own = np.arange(len(found))
    costs = np.append(np.rint(10 * near["v"]) + 1, np.full(len(own), np.rint(1000 * reach)))
    graph = csr_array((costs, (np.append(near["i"], own), np.append(near["j"], len(drawn) + own))))
    return min_weight_full_bipartite_matching(graph)[1] < len(drawn)


def counts(border: np.ndarray, truths: list[np.ndarray]) -> Counts:
    found, drawn = np.argwhere(thin(border)), sum(int(truth.sum()) for truth in truths)
    if not len(found):
        return Counts(0, drawn, 0, 0)
    paired = np.array([_paired(found, np.argwhere(truth), REACH * np.hypot(*border.shape)) for truth in truths])
    return Counts(paired.sum(), drawn, paired.any(axis=0).sum(), len(found))


def measure(by_photograph: list[Counts]) -> Accuracy:
    total = Counts(*np.sum(by_photograph, axis=0))
    recall, precision = total.drawn_paired / total.drawn, total.found_paired / max(total.found, 1)
    return Accuracy(2 * precision * recall / max(precision + recall, 1e-9), precision, recall)


def score(segment: bsds.Segment, split: str, chosen: slice = ALL) -> Accuracy:
    return measure([counts(borders(segment(rgb)), truths) for rgb, truths in cases(split, chosen)])
