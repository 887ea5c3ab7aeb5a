"""Choose what to draw of HMAC's hierarchy: its largest branches, and two clusters with a valley between them."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from segmenter.modes.hierarchy import Hierarchy, Level
from segmenter.runtime.arrays import first_of_each, renumbered

NEIGHBOURS_TRIED = 4
FLOOR_SHARE = 0.0001
"""Keeps a valley that falls to nothing above no valley at all."""


class TreeTop(NamedTuple):
    """The drawn leaves, from left to right. Each stands for a branch of clusters of the first level."""

    lines: np.ndarray  # (2 * segments, 2): pairs of ends
    folded: np.ndarray  # how many of those clusters each holds
    means: np.ndarray  # of their modes, by weight


def _branches(ancestors: Sequence[np.ndarray], weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where branches meet, the heaviest goes on and the others end.

    Return the weight of each leaf's branch where it ends, and the leaf whose branch it joins there, or itself.
    """
    sizes, heirs = weights.astype(float), np.arange(len(weights))
    alive = heirs.copy()
    for labels in ancestors[1:]:
        alive = alive[np.argsort(-sizes[alive], kind="stable")]
        winners = alive[first_of_each(labels[alive])]
        heirs[alive] = winners[labels[alive]]
        sizes[winners] = np.bincount(labels, weights)
        alive = winners
    return sizes, heirs


def _lines(ancestors: Sequence[np.ndarray]) -> np.ndarray:
    """A branch goes straight up until it meets another, and they go on from their middle."""
    places = first_of_each(ancestors[0]).astype(float)
    lines = [(x, y) for x in places for y in (0, 1)]
    for height, (below, above) in enumerate(itertools.pairwise(ancestors), 1):
        parents = above[first_of_each(below)]
        joints = np.bincount(parents, places) / np.bincount(parents)
        for x, joint in zip(places, joints[parents], strict=True):
            lines += [(x, height), (x, height + 1), (x, height + 1), (joint, height + 1)]
        places = joints
    return np.array(lines)


def tree_top(levels: Sequence[Level], weights: np.ndarray, most_leaves: int) -> TreeTop:
    """Keep the heaviest branches, and fold each other one into the branch that it joins. `weights` are the points'."""
    first = levels[0]
    members = first_of_each(first.labels)
    ancestors = [level.labels[members] for level in levels]
    leaf_weights = np.bincount(first.labels, weights)
    sizes, heirs = _branches(ancestors, leaf_weights)

    kept = np.argsort(-sizes, kind="stable")[:most_leaves]
    kept = kept[np.lexsort([labels[kept] for labels in ancestors])]
    heirs[kept] = kept
    for _ in levels:
        heirs = heirs[heirs]
    holds = heirs == kept[:, None]
    held = holds @ leaf_weights
    means = (holds * leaf_weights) @ first.modes / held[:, None]
    lines = _lines([renumbered(labels[kept]) for labels in ancestors])
    return TreeTop(lines, holds.sum(axis=1), means)


def _valley_worth(heights: np.ndarray) -> float:
    """It is greatest for two peaks of one height, with a floor halfway down. A slope or a flat gap is worth little."""
    lower_peak, floor = min(heights[0], heights[-1]), heights.min()
    if lower_peak <= floor:
        return 0.0
    return float((lower_peak - floor) * np.sqrt(floor / lower_peak + FLOOR_SHARE))


def telling_pair(hierarchy: Hierarchy, modes: np.ndarray, weights: np.ndarray) -> tuple[int, int]:
    """Return two large neighbours whose ridgeline has a clear valley. The clusters' `modes` are in bandwidths."""
    gaps = np.linalg.norm(modes[:, None] - modes, axis=2)
    nearest = np.argsort(gaps, axis=1, kind="stable")[:, 1 : 1 + NEIGHBOURS_TRIED].tolist()
    pairs = sorted({(min(one, other), max(one, other)) for one, others in enumerate(nearest) for other in others})

    def worth(pair: tuple[int, int]) -> float:
        return _valley_worth(hierarchy.ridgeline(*pair)[1]) * float(np.sqrt(weights[list(pair)].min()))

    return max(pairs, key=worth, default=(0, 0))
