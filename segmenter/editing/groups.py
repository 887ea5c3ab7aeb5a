"""Merge and split segments by regrouping their superpixels. The borders are then smoothed like any others."""

from collections.abc import Iterable

import numpy as np

from segmenter.result import Segmentation, origin_of
from segmenter.runtime.arrays import renumbered


def superpixels_of(result: Segmentation, labels: Iterable[int]) -> np.ndarray:
    """Mark the superpixels that make up some segments. Unlike labels, they keep their numbers through an edit."""
    return np.isin(origin_of(result).groups, list(labels))


def merged(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    """Return the superpixels' groups with some segments made one."""
    groups = np.where(superpixels_of(result, labels), min(labels), origin_of(result).groups)
    return renumbered(groups).astype(np.int32)


def split(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    """Return the superpixels' groups with each of some segments split one step down the tree."""
    origin = origin_of(result)
    groups = origin.groups.astype(np.int64)
    for label in sorted(labels):
        members = superpixels_of(result, [label])
        groups[members] = groups.max() + origin.analysis.tree.halves(members)[members]
    return renumbered(groups).astype(np.int32)
